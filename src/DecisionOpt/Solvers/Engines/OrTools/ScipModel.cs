using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>One run of the SCIP that OR-Tools ships, through SCIP's own C interface.</summary>
/// <remarks>
/// OR-Tools' wrapper can interrupt neither an LP nor the copies that SCIP's heuristics solve, so a cancelled search
/// could hold a core for minutes. Here an event handler, which every copy inherits, keeps a list of the live instances,
/// and a stop interrupts them all.
/// </remarks>
internal sealed unsafe class ScipModel : IDisposable
{
    private const int Okay = 1, Integer = 1, Continuous = 3;

    private static readonly BundledLibrary Scip = new("libscip.so.10.0", "libscip.10.0.dylib", "libscip.dll");

    private readonly HashSet<nint> _running = [];
    private readonly nint _scip;
    private GCHandle _self;

    private ScipModel()
    {
        nint scip;
        Check(((delegate* unmanaged<nint*, int>)Scip["SCIPcreate"])(&scip));
        _scip = scip;
        _self = GCHandle.Alloc(this);
    }

    public static bool IsAvailable { get; } = Scip.Ask("SCIPmajorVersion") == 10;

    /// <summary>SCIP's best point and its bound, which is +∞ if it found the problem infeasible.</summary>
    public static (double[]? Point, double Bound) Solve(LinearProblem problem, double costUnit, SolveContext context)
    {
        using var model = new ScipModel();
        try
        {
            model.Configure(costUnit, context);
            return model.Run(model.Load(problem, costUnit, context), costUnit, context);
        }
        catch (SolveStoppedException)
        {
            return (null, double.NegativeInfinity);
        }
    }

    public void Dispose()
    {
        nint scip = _scip;
        ((delegate* unmanaged<nint*, int>)Scip["SCIPfree"])(&scip);
        _self.Free();
    }

    private static void Check(int code)
    {
        if (code != Okay)
        {
            throw new SolveStoppedException(LimitReason.Numerical);
        }
    }

    private static double Finite(double bound) => Math.Clamp(bound, -Tolerance.Infinity, Tolerance.Infinity);

    private static int IncludeWatcher(nint scip, nint model)
    {
        delegate* unmanaged[Cdecl]<nint, nint, int> copy = &OnCopy, start = &OnStart, end = &OnEnd;
        var include = (delegate* unmanaged<
            nint, byte*, byte*, void*, void*, void*, void*, void*, void*, void*, void*, nint, int>)
            Scip["SCIPincludeEventhdlr"];
        fixed (byte* name = "watcher\0"u8)
        {
            // It catches no event, so the last callback, which SCIP demands, is never called.
            return include(scip, name, name, copy, null, start, end, null, null, null, end, model);
        }
    }

    private static nint ModelOf(nint handler) =>
        ((delegate* unmanaged<nint, nint>)Scip["SCIPeventhdlrGetData"])(handler);

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static int OnCopy(nint scip, nint handler) => IncludeWatcher(scip, ModelOf(handler));

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static int OnStart(nint scip, nint handler) => SetRunning(scip, handler, isRunning: true);

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static int OnEnd(nint scip, nint handler) => SetRunning(scip, handler, isRunning: false);

    /// <summary>An instance has its LP solver from its start to its end, and only then may it be interrupted.</summary>
    private static int SetRunning(nint scip, nint handler, bool isRunning)
    {
        var running = ((ScipModel)GCHandle.FromIntPtr(ModelOf(handler)).Target!)._running;
        lock (running)
        {
            _ = isRunning ? running.Add(scip) : running.Remove(scip);
        }

        return Okay;
    }

    private void Interrupt()
    {
        lock (_running)
        {
            foreach (nint scip in _running)
            {
                ((delegate* unmanaged<nint, int>)Scip["SCIPinterruptSolve"])(scip);
                ((delegate* unmanaged<nint, int, int>)Scip["SCIPinterruptLP"])(scip, 1);
            }
        }
    }

    private void Configure(double costUnit, SolveContext context)
    {
        ((delegate* unmanaged<nint, int, void>)Scip["SCIPsetMessagehdlrQuiet"])(_scip, 1);
        Check(((delegate* unmanaged<nint, int>)Scip["SCIPincludeDefaultPlugins"])(_scip));
        Check(IncludeWatcher(_scip, GCHandle.ToIntPtr(_self)));
        foreach (string option in (string[])["misc/catchctrlc", "misc/usevartable", "misc/useconstable"])
        {
            fixed (byte* name = Encoding.ASCII.GetBytes(option + '\0'))
            {
                Check(((delegate* unmanaged<nint, byte*, int, int>)Scip["SCIPsetBoolParam"])(_scip, name, 0));
            }
        }

        Set("numerics/feastol", Tolerance.Integrality);
        Set("limits/gap", context.Gap.Relative);
        Set("limits/absgap", context.Gap.ForSize(1 / costUnit).Absolute);
    }

    private void Set(string option, double value)
    {
        fixed (byte* name = Encoding.ASCII.GetBytes(option + '\0'))
        {
            Check(((delegate* unmanaged<nint, byte*, double, int>)Scip["SCIPsetRealParam"])(_scip, name, value));
        }
    }

    /// <summary>Hands over the problem, with its rows and costs scaled, and returns SCIP's variables.</summary>
    private nint[] Load(LinearProblem problem, double costUnit, SolveContext context)
    {
        var createVariable = (delegate* unmanaged<nint, nint*, byte*, double, double, double, int, int>)
            Scip["SCIPcreateVarBasic"];
        var createRow =
            (delegate* unmanaged<nint, nint*, byte*, int, nint*, double*, double, double, int>)
            Scip["SCIPcreateConsBasicLinear"];
        byte name = 0;
        nint item;
        Check(((delegate* unmanaged<nint, byte*, int>)Scip["SCIPcreateProbBasic"])(_scip, &name));
        Check(((delegate* unmanaged<nint, double, int>)Scip["SCIPaddOrigObjoffset"])(_scip, problem.Offset / costUnit));
        bool[] isInteger = problem.IntegerMask();
        var variables = new nint[problem.ColumnCount];
        for (int j = 0; j < variables.Length; j++)
        {
            double lower = Finite(problem.Lower[j]), upper = Finite(problem.Upper[j]);
            double cost = problem.Cost[j] / costUnit;
            Check(createVariable(_scip, &item, &name, lower, upper, cost, isInteger[j] ? Integer : Continuous));
            HandOver(variables[j] = item, "SCIPaddVar", "SCIPreleaseVar");
        }

        for (int i = 0; i < problem.RowCount && !context.IsInterrupted; i++)
        {
            double[] values = [.. problem.Matrix.ValuesOf(i)];
            double unit = Magnitude.Geometric(values);
            Dense.Scale(values, 1 / unit);
            double lower = Finite(problem.RowLower[i] / unit), upper = Finite(problem.RowUpper[i] / unit);
            fixed (nint* columns = Array.ConvertAll([.. problem.Matrix.ColumnsOf(i)], j => variables[j]))
            fixed (double* entries = values)
            {
                Check(createRow(_scip, &item, &name, values.Length, columns, entries, lower, upper));
            }

            HandOver(item, "SCIPaddCons", "SCIPreleaseCons");
        }

        return context.IsInterrupted ? throw new SolveStoppedException(LimitReason.Stopped) : variables;
    }

    /// <summary>Adds an item to the problem, which then holds the only reference to it.</summary>
    private void HandOver(nint item, string add, string release)
    {
        Check(((delegate* unmanaged<nint, nint, int>)Scip[add])(_scip, item));
        Check(((delegate* unmanaged<nint, nint*, int>)Scip[release])(_scip, &item));
    }

    private (double[]? Point, double Bound) Run(nint[] variables, double costUnit, SolveContext context)
    {
        Set("limits/time", context.Remaining.TimeLimit?.TotalSeconds ?? Tolerance.Infinity);
        using (Interrupter.Watch(Interrupt, context))
        {
            Check(((delegate* unmanaged<nint, int>)Scip["SCIPsolve"])(_scip));
        }

        context.Tally.AddNodes(((delegate* unmanaged<nint, long>)Scip["SCIPgetNTotalNodes"])(_scip));
        context.Tally.AddIterations(((delegate* unmanaged<nint, long>)Scip["SCIPgetNLPIterations"])(_scip));
        var dualBound = (delegate* unmanaged<nint, double>)Scip["SCIPgetDualbound"];
        double bound = costUnit * Tolerance.Saturate(dualBound(_scip));
        nint best = ((delegate* unmanaged<nint, nint>)Scip["SCIPgetBestSol"])(_scip);
        var valueOf = (delegate* unmanaged<nint, nint, nint, double>)Scip["SCIPgetSolVal"];
        return (best == 0 ? null : Array.ConvertAll(variables, variable => valueOf(_scip, best, variable)), bound);
    }
}
