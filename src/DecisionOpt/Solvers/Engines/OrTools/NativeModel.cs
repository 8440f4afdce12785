using System.Runtime.InteropServices;
using DecisionOpt.Numerics;
using Google.OrTools.LinearSolver;
using Native = Google.OrTools.LinearSolver;

namespace DecisionOpt.Solvers;

/// <summary>Owns one OR-Tools solver and all of its wrappers, and takes and gives unscaled numbers.</summary>
/// <remarks>
/// A wrapper does not keep its solver alive, so none leaves this class. Nothing is named, since duplicate names abort
/// some back ends. Rows and the objective are divided by powers of two, so that absolute tolerances mean the same in
/// any units.
/// </remarks>
internal sealed class NativeModel : IDisposable
{
    private readonly Solver _solver;
    private readonly Native.Objective _objective;
    private readonly List<Native.Variable> _columns = [];
    private readonly List<Native.Constraint> _rows = [];
    private readonly List<double> _rowSizes = [];
    private readonly List<double> _scaledCosts = [];
    private string? _settings;

    public NativeModel(string backEnd, LinearProblem problem)
    {
        _solver = Create(backEnd);
        _objective = _solver.Objective();
        for (int j = 0; j < problem.ColumnCount; j++)
        {
            AddColumn(problem.Lower[j], problem.Upper[j]);
        }

        foreach (int j in problem.IntegerColumns)
        {
            _columns[j].SetInteger(true);
        }

        for (int i = 0; i < problem.RowCount; i++)
        {
            AddRow(problem.Matrix.ColumnsOf(i), problem.Matrix.ValuesOf(i), problem.RowLower[i], problem.RowUpper[i]);
        }
    }

    /// <summary>What the objective is divided by.</summary>
    public double CostSize { get; private set; } = 1;

    /// <summary>
    /// Whether the last solve found a point. Only then may anything be read; otherwise OR-Tools writes to standard
    /// error.
    /// </summary>
    public bool HasPoint { get; private set; }

    public void AddColumn(double lower, double upper)
    {
        _columns.Add(Unowned(_solver.MakeNumVar(lower, upper, "")));
        _scaledCosts.Add(0);
    }

    public void AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> values, double lower, double upper)
    {
        double size = Magnitude.Geometric(values);
        var row = Unowned(_solver.MakeConstraint(lower / size, upper / size));
        for (int k = 0; k < columns.Length; k++)
        {
            row.SetCoefficient(_columns[columns[k]], values[k] / size);
        }

        _rows.Add(row);
        _rowSizes.Add(size);
    }

    public void SetBounds(int column, double lower, double upper) => _columns[column].SetBounds(lower, upper);

    public void SetRowBounds(int row, double lower, double upper) =>
        _rows[row].SetBounds(lower / _rowSizes[row], upper / _rowSizes[row]);

    public void SetCoefficient(int row, int column, double value) =>
        _rows[row].SetCoefficient(_columns[column], value / _rowSizes[row]);

    /// <summary>Passes on the costs that differ from those the solver has.</summary>
    public void SetObjective(double[] cost, double offset, double unit)
    {
        CostSize = unit;
        for (int j = 0; j < cost.Length; j++)
        {
            if (_scaledCosts[j] != cost[j] / CostSize)
            {
                _objective.SetCoefficient(_columns[j], _scaledCosts[j] = cost[j] / CostSize);
            }
        }

        _objective.SetOffset(offset / CostSize);
    }

    public Solver.ResultStatus Solve(string settings, SolveContext context, MPSolverParameters? parameters = null)
    {
        if (settings != _settings)
        {
            _solver.SetSolverSpecificParametersAsString(_settings = settings);
        }

        // Zero means no limit to OR-Tools.
        double? milliseconds = context.Remaining.TimeLimit?.TotalMilliseconds;
        _solver.SetTimeLimit(milliseconds is { } left ? (long)Math.Min(left + 2, uint.MaxValue) : 0);
        using var interrupter = Interrupter.Watch(() => _solver.InterruptSolve(), context);
        var status = parameters is null ? _solver.Solve() : _solver.Solve(parameters);
        HasPoint = status is Solver.ResultStatus.OPTIMAL or Solver.ResultStatus.FEASIBLE;
        return status;
    }

    public double[] ReadPoint()
    {
        var point = new double[_columns.Count];
        for (int j = 0; j < point.Length; j++)
        {
            point[j] = _columns[j].SolutionValue();
        }

        GC.KeepAlive(_solver);
        return point;
    }

    public double[] ReadRowDuals()
    {
        var duals = new double[_rows.Count];
        for (int i = 0; i < duals.Length; i++)
        {
            duals[i] = _rows[i].DualValue() * CostSize / _rowSizes[i];
        }

        GC.KeepAlive(_solver);
        return duals;
    }

    public double ReadBound() => Tolerance.AsLower(_objective.BestBound()) * CostSize;

    public long ReadIterations() => _solver.Iterations();

    public LinearBasis ReadBasis() =>
        new(
            [.. _columns.Select(column => Translate(column.BasisStatus()))],
            [.. _rows.Select(row => Translate(row.BasisStatus()))]);

    public void Dispose() => _solver.Dispose();

    internal static PlatformNotSupportedException MissingLibrary(Exception? cause) => new(
        $"The native OR-Tools library could not be loaded on {RuntimeInformation.RuntimeIdentifier}. It exists for "
        + "linux-x64, linux-arm64 (with glibc), osx-x64, osx-arm64 and win-x64 (with the Visual C++ runtime). On one "
        + "of those, deploy the application with its 'runtimes' folder or publish it for that runtime identifier. "
        + "Elsewhere, set SolveOptions.LinearSolver to another engine, such as a SimplexSolver.",
        cause);

    private static Solver Create(string backEnd)
    {
        try
        {
            return Solver.CreateSolver(backEnd) ?? throw MissingLibrary(null);
        }
        catch (Exception error)
            when (error is TypeInitializationException or DllNotFoundException or BadImageFormatException)
        {
            throw MissingLibrary(error);
        }
    }

    /// <summary>The solver frees what a wrapper points to, so its finaliser would only slow the collector.</summary>
    private static T Unowned<T>(T wrapper)
        where T : class
    {
#pragma warning disable CA1816
        GC.SuppressFinalize(wrapper);
#pragma warning restore CA1816
        return wrapper;
    }

    private static BasisStatus Translate(Solver.BasisStatus status) => status switch
    {
        Solver.BasisStatus.BASIC => BasisStatus.Basic,
        Solver.BasisStatus.AT_UPPER_BOUND => BasisStatus.AtUpper,
        Solver.BasisStatus.FREE => BasisStatus.Free,
        _ => BasisStatus.AtLower,
    };
}
