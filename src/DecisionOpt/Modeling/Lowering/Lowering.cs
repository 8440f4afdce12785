using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>The one pass from a model to a solver's problem. It owns the auxiliary columns and the way back.</summary>
/// <remarks>
/// The model's variables are the first columns, by index. Each bridge (Legat, Dowson, Garcia and Lubin, 2022) adds what
/// it needs after them, and returns an affine form that stands for the term that it lowered. This file has the bridges
/// for affine forms, which methods call directly; Lowering.Expressions.cs chooses among them for a whole expression.
/// </remarks>
internal sealed partial class Lowering
{
    private readonly IReadOnlyList<Variable> _variables;
    private readonly SparseMatrixBuilder _coneRows = new();
    private readonly List<double> _coneOffsets = [];
    private readonly List<int> _coneSizes = [];
    private readonly HashSet<int> _squaredColumns = [];
    private int? _one;

    /// <param name="variables">All variables of one model, by index.</param>
    /// <param name="box">Bounds and integer columns to use in place of the variables' own.</param>
    public Lowering(IReadOnlyList<Variable> variables, LinearProblem? box = null)
    {
        _variables = variables;
        Linear.Cost.Capacity = Linear.Lower.Capacity = Linear.Upper.Capacity = variables.Count;
        foreach (var variable in variables)
        {
            int j = variable.Index;
            bool isBoxed = j < box?.ColumnCount;
            Linear.AddColumn(
                isBoxed ? box!.Lower[j] : variable.Lower,
                isBoxed ? box!.Upper[j] : variable.Upper,
                integer: variable.IsInteger && box?.IntegerColumns is not []);
        }
    }

    /// <summary>The linear part of the problem so far.</summary>
    public LinearProblemBuilder Linear { get; } = new();

    /// <summary>Makes an auxiliary variable for a reformulation in expressions, and appends it to the list.</summary>
    public static Variable AddVariable(
        List<Variable> variables, Model owner, string name, double lower, double upper, bool integer = false)
    {
        variables.Add(new Variable(owner, variables.Count, name, lower, upper, integer));
        return variables[^1];
    }

    /// <summary>Adds an auxiliary column, and returns it as a form.</summary>
    public AffineForm AddColumn(double lower = double.NegativeInfinity, double upper = double.PositiveInfinity) =>
        new([Linear.AddColumn(lower, upper)], [1], 0);

    /// <summary>Requires lower ≤ form ≤ upper, and returns the row.</summary>
    /// <remarks>
    /// In x ≤ 4.3 + 1e12·(1 − y), no double holds the side 1e12 + 4.3. So a big constant beside integers stays on the
    /// left, as the coefficient of an integer column fixed at 1, and cancels exactly once y is fixed too.
    /// </remarks>
    public int AddRow(AffineForm form, double lower, double upper)
    {
        if (Math.Abs(form.Constant) < AffineForm.BigConstant || Linear.IntegerColumns.Count == 0
            || (IsExact(lower, form) && IsExact(upper, form)))
        {
            return form.AddAsRow(Linear, lower, upper);
        }

        double offset = Math.Round(form.Constant);
        Linear.Add(_one ??= Linear.AddColumn(1, 1, integer: true), offset);
        return Linear.AddRow(form.Columns, form.Coefficients, SideOf(form, offset, lower), SideOf(form, offset, upper));
    }

    /// <summary>Lowers a constraint with parameters to lower ≤ terms + offset ≤ upper, for every scenario.</summary>
    /// <remarks>The offset is the whole part of a big constant beside integers, as in <see cref="AddRow"/>.</remarks>
    public static (BiaffineForm Terms, double Offset, double Lower, double Upper) ToScenarioRow(
        Constraint constraint, IReadOnlyList<Variable> variables)
    {
        var form = BiaffineForm.From(constraint.Relation.Body, constraint.Label);
        double lower = Tolerance.Saturate(constraint.Relation.Lower);
        double upper = Tolerance.Saturate(constraint.Relation.Upper);
        double whole = -Math.Round(SideOf(form.Certain, offset: 0, double.IsFinite(upper) ? upper : lower));
        var factors = form.Uncertain.Select(term => term.Factor).Prepend(form.Certain);
        bool isBig = Math.Abs(whole) is >= AffineForm.BigConstant and < Tolerance.Infinity
            && factors.Any(factor => factor.Columns.Any(j => variables[j].IsInteger));
        double offset = isBig ? whole : 0;
        return (form, offset, SideOf(form.Certain, offset, lower), SideOf(form.Certain, offset, upper));
    }

    /// <summary>Requires form ≤ 0, and returns the row.</summary>
    public int AddNonpositive(AffineForm form) => AddRow(form, double.NegativeInfinity, 0);

    /// <summary>Requires ‖entries‖ ≤ head, and returns the cone row of the head.</summary>
    public int AddCone(AffineForm head, IReadOnlyCollection<AffineForm> entries)
    {
        if (HasBigM(head))
        {
            head = -1 * AddUpperBound(-1 * head);
        }

        int first = _coneOffsets.Count;
        _coneRows.Reserve(head.Columns.Length + entries.Sum(entry => entry.Columns.Length));
        foreach (var form in entries.Prepend(head))
        {
            _coneRows.AddRow(form.Columns, form.Coefficients);
            _coneOffsets.Add(form.Constant);
        }

        _coneSizes.Add(1 + entries.Count);
        return first;
    }

    /// <summary>The epigraph of ‖entries‖: a form that is at least that, and equals it when minimised.</summary>
    public AffineForm AddNorm(IReadOnlyCollection<AffineForm> entries)
    {
        double unit = UnitOf(entries);
        AffineForm length = AddColumn();
        AddCone(length, [.. entries.Select(entry => 1 / unit * entry)]);
        return unit * length;
    }

    /// <summary>The epigraph of ‖roots‖²: a column s with (s + 1, s − 1, 2·roots) in a cone.</summary>
    public AffineForm AddSquares(IReadOnlyCollection<AffineForm> roots)
    {
        double unit = UnitOf(roots);
        AffineForm sum = AddColumn();
        AddCone(sum with { Constant = 1 }, [sum with { Constant = -1 }, .. roots.Select(root => 2 / unit * root)]);
        return unit * unit * sum;
    }

    /// <summary>Adds root² to the objective as y² with y = root, which keeps Q diagonal for any root.</summary>
    public void AddSquareToObjective(AffineForm root)
    {
        AffineForm column = AddColumn();
        _squaredColumns.Add(column.Columns[0]);
        AddRow(root + -1 * column, 0, 0);
    }

    public ConicProblem ToConic()
    {
        var quadratic = new SparseMatrixBuilder();
        for (int j = 0; j < Linear.ColumnCount && _squaredColumns.Count > 0; j++)
        {
            quadratic.AddRow([j], [_squaredColumns.Contains(j) ? 2 : 0]);
        }

        return new ConicProblem
        {
            Linear = Linear.Build(),
            Quadratic = _squaredColumns.Count == 0 ? null : quadratic.Build(Linear.ColumnCount),
            ConeMatrix = _coneSizes.Count == 0 ? null : _coneRows.Build(Linear.ColumnCount),
            ConeOffsets = [.. _coneOffsets],
            ConeSizes = [.. _coneSizes],
        };
    }

    /// <summary>A column's name as an expression writes it; null for an auxiliary one.</summary>
    public string? NameOf(int column) => column < _variables.Count ? _variables[column].ToString() : null;

    /// <summary>A side less the part of a form's constant that the offset does not hold, rounded once.</summary>
    private static double SideOf(AffineForm form, double offset, double side)
    {
        var constant = new CompensatedSum(form.Constant);
        constant.Add(form.Residue);
        constant.Add(-offset);
        return Tolerance.Saturate(-constant.Plus(-side));
    }

    private static bool IsExact(double side, AffineForm form)
    {
        var difference = new CompensatedSum(side);
        difference.Add(-form.Constant);
        return double.IsInfinity(side) || (difference.Error == 0 && form.Residue == 0);
    }

    /// <summary>The unit of an epigraph column. Among small coefficients, one of 1 would excuse any miss.</summary>
    private static double UnitOf(IEnumerable<AffineForm> entries) =>
        Magnitude.OrOne(entries.Select(entry => Dense.MaxNorm(entry.Coefficients)).DefaultIfEmpty().Max());

    /// <summary>Whether a form has a huge integer term, which only a linear row can tighten and keep exact.</summary>
    private bool HasBigM(AffineForm form) => form.Columns.Zip(form.Coefficients).Any(term =>
        Math.Abs(term.Second) > ScaledProblem.BigRatio
        && term.First < _variables.Count && _variables[term.First].IsInteger);

    /// <summary>A column that is at least a form.</summary>
    private AffineForm AddUpperBound(AffineForm form)
    {
        AffineForm column = AddColumn();
        AddRow(form + -1 * column, double.NegativeInfinity, 0);
        return column;
    }
}
