using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Builds a <see cref="ConicProblem"/> from affine forms. Its first columns are the model's variables.</summary>
internal sealed class ConeProgram
{
    private readonly SparseMatrixBuilder _coneRows = new();
    private readonly List<double> _offsets = [];
    private readonly List<int> _sizes = [];

    public ConeProgram(IEnumerable<Variable> variables)
    {
        foreach (var variable in variables)
        {
            Linear.AddColumn(variable.Lower, variable.Upper, integer: variable.IsInteger);
        }
    }

    public LinearProblemBuilder Linear { get; } = new();

    public static AffineForm Constant(double value) => new([], [], value);

    /// <summary>Adds a column, and returns it as a form.</summary>
    public AffineForm NewColumn(double lower, double upper = double.PositiveInfinity) => new([Linear.AddColumn(lower, upper)], [1], 0);

    /// <summary>Requires form ≤ 0, and returns the row.</summary>
    public int AddAtMostZero(AffineForm form) => form.AddAsRow(Linear, double.NegativeInfinity, 0);

    /// <summary>Requires factor · spread ≤ head, and returns the cone row of the head.</summary>
    public int AddCone(AffineForm head, double factor, Spread spread)
    {
        int first = _offsets.Count;
        _coneRows.Reserve(head.Columns.Length + spread.Rows.Sum(row => row.Columns.Length));
        AddConeRow(head);
        foreach (var row in spread.Rows)
        {
            AddConeRow(factor * row);
        }

        if (spread.Noise > 0)
        {
            AddConeRow(Constant(factor * spread.Noise));
        }

        _sizes.Add(_offsets.Count - first);
        return first;
    }

    /// <summary>A new form that is at least a spread, and equals it wherever the objective presses on it.</summary>
    public AffineForm AddUpperBound(Spread spread)
    {
        AffineForm bound = spread.Size * NewColumn(double.NegativeInfinity);
        AddCone(bound, 1, spread);
        return bound;
    }

    /// <summary>The problem, with its objective divided by <paramref name="unit"/>.</summary>
    /// <param name="unit">
    /// 1, or the largest cost if that is smaller. Engines measure a gap against max(1, |objective|), which small costs would hide in.
    /// </param>
    public ConicProblem Build(out double unit)
    {
        LinearProblem linear = Linear.Build();
        unit = Dense.MaxNorm(linear.Cost) is var largest and > 1e-15 and < 1 ? largest : 1;
        Dense.Scale(linear.Cost, 1 / unit);
        return new ConicProblem
        {
            Linear = linear with { Offset = linear.Offset / unit },
            ConeMatrix = _sizes.Count > 0 ? _coneRows.Build(linear.ColumnCount) : null,
            ConeOffsets = [.. _offsets],
            ConeSizes = [.. _sizes],
        };
    }

    private void AddConeRow(AffineForm form)
    {
        _coneRows.AddRow(form.Columns, form.Coefficients);
        _offsets.Add(form.Constant);
    }
}
