using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>
/// Solves one large LP with the interior-point method and crossover of the HiGHS that OR-Tools ships.
/// </summary>
/// <remarks>
/// On programs with many thousands of rows it is several times faster than the simplex method. It is called through its
/// own C interface, because OR-Tools' wrapper returns wrong multipliers and cannot interrupt it. OR-Tools does not
/// promise that interface, so this is only ever a short cut: with another version, or any answer short of a certified
/// optimum, GLOP takes over.
/// </remarks>
internal static unsafe class HighsBarrier
{
    private const int FewestRows = 5000;
    private const int RowWise = 2;
    private const int Minimize = 1;
    private const int OptimalModel = 7;
    private const int SimplexInterrupt = 1;
    private const int BarrierInterrupt = 2;

    private static readonly Lazy<BundledLibrary?> Library = new(Load);

    private static bool Suits(LinearProblem problem) =>
        Math.Min(problem.RowCount, problem.ColumnCount) >= FewestRows && !problem.HasCrossedBounds;

    /// <summary>A certified optimum, or null.</summary>
    public static SolverResult? TrySolve(LinearProblem problem, SolveContext context) =>
        Suits(problem) && Library.Value is not null && !context.ShouldStop
            ? NativeThread.Run(() => Solve(problem, context), context)
            : null;

    private static BundledLibrary? Load()
    {
        var highs = new BundledLibrary("libhighs.so.1", "libhighs.1.dylib", "highs.dll");
        bool isKnown = highs.Ask("Highs_versionMajor") == 1 && highs.Ask("Highs_versionMinor") == 12;
        return isKnown && highs.Ask("Highs_getSizeofHighsInt") == sizeof(int) ? highs : null;
    }

    private static nint Export(string function) => Library.Value!["Highs_" + function];

    private static SolverResult? Solve(LinearProblem problem, SolveContext context)
    {
        context.Tally.AddEngine("HiGHS");
        nint highs = ((delegate* unmanaged<nint>)Export("create"))();
        var handle = GCHandle.Alloc(context);
        try
        {
            SetOption(highs, "output_flag\0"u8, "false\0"u8);
            SetOption(highs, "solver\0"u8, "ipm\0"u8);
            SetOption(highs, "threads\0"u8, "1\0"u8);
            delegate* unmanaged[Cdecl]<int, nint, nint, int*, nint, void> callback = &OnIteration;
            var setCallback = (delegate* unmanaged<nint, void*, nint, int>)Export("setCallback");
            setCallback(highs, callback, GCHandle.ToIntPtr(handle));
            var start = (delegate* unmanaged<nint, int, int>)Export("startCallback");
            start(highs, SimplexInterrupt);
            start(highs, BarrierInterrupt);

            double costSize = Magnitude.Geometric(problem.Cost);
            bool solved = Pass(highs, problem, costSize) && ((delegate* unmanaged<nint, int>)Export("run"))(highs) >= 0
                && ((delegate* unmanaged<nint, int>)Export("getModelStatus"))(highs) == OptimalModel;
            return solved ? Certify(highs, problem, costSize, context) : null;
        }
        finally
        {
            ((delegate* unmanaged<nint, void>)Export("destroy"))(highs);
            handle.Free();
        }
    }

    /// <summary>The input's first field asks for an interrupt. No exception may cross into native code.</summary>
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnIteration(int kind, nint message, nint output, int* input, nint state)
    {
        if (input is not null && GCHandle.FromIntPtr(state).Target is SolveContext context && context.IsInterrupted)
        {
            *input = 1;
        }
    }

    private static void SetOption(nint highs, ReadOnlySpan<byte> option, ReadOnlySpan<byte> value)
    {
        fixed (byte* name = option, text = value)
        {
            ((delegate* unmanaged<nint, byte*, byte*, int>)Export("setStringOptionValue"))(highs, name, text);
        }
    }

    private static bool Pass(nint highs, LinearProblem problem, double costSize)
    {
        var pass = (delegate* unmanaged<nint, int, int, int, int, int, double, double*,
            double*, double*, double*, double*, int*, int*, double*, int>)Export("passLp");
        var matrix = problem.Matrix;
        double[] costs = Array.ConvertAll(problem.Cost, value => value / costSize);
        fixed (double* cost = costs, lower = problem.Lower, upper = problem.Upper)
        fixed (double* rowLower = problem.RowLower, rowUpper = problem.RowUpper, values = matrix.Values)
        fixed (int* starts = matrix.RowStarts, columns = matrix.Columns)
        {
            return pass(
                highs, problem.ColumnCount, problem.RowCount, matrix.Values.Length, RowWise, Minimize, 0,
                cost, lower, upper, rowLower, rowUpper, starts, columns, values) >= 0;
        }
    }

    private static SolverResult? Certify(nint highs, LinearProblem problem, double costSize, SolveContext context)
    {
        double[] point = new double[problem.ColumnCount], duals = new double[problem.RowCount];
        fixed (double* x = point, y = duals)
        {
            var read = (delegate* unmanaged<nint, double*, double*, double*, double*, int>)Export("getSolution");
            read(highs, x, null, null, y);
        }

        return LinearCertificate.Certify(problem, point, Array.ConvertAll(duals, dual => dual * costSize), context);
    }
}
