using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Rewrites convex quadratics and norms for the conic engine. The problem's own columns and rows keep their places.</summary>
/// <remarks>
/// It takes functions of the form  affine + Σ wₖ·‖uₖ‖ + ‖v‖²  with wₖ > 0 and uₖ, v affine:
///   ‖u‖                     becomes a column t with (t, u) in a cone
///   ‖v‖² in the objective   becomes Σ yᵢ² with rows y = v, which keeps Q diagonal however long the sums in v are
///   ‖v‖² in a constraint    becomes a column s with (s + 1, s − 1, 2v) in a cone
/// </remarks>
internal sealed class ConeTranslation(LinearProblemBuilder problem, SolveContext context)
{
    private readonly SparseMatrixBuilder _coneRows = new();
    private readonly List<double> _offsets = [];
    private readonly List<int> _sizes = [];
    private readonly HashSet<int> _squared = [];
    private readonly List<(int Row, double Sign)> _constraints = [];

    /// <summary>Adds the objective and the nonlinear constraints; false if the smooth engine should have them instead.</summary>
    public bool TryTranslate(Expression objective, List<Relation> relations)
    {
        var goal = Parse(objective);
        var sides = relations.TakeWhile(_ => goal is not null)
            .Select(relation => double.IsInfinity(relation.Lower) ? Parse(relation.Body)
                : double.IsInfinity(relation.Upper) ? Parse(-relation.Body)
                : null)
            .TakeWhile(side => side is not null)
            .OfType<Parts>()
            .ToList();

        // A cone for a square loses digits when the square is far from 1, so it is used only where a norm needs cones anyway.
        if (goal is null || sides.Count < relations.Count || (sides.Count > 0 && sides.Append(goal).All(parts => parts.Norms.Count == 0)))
        {
            return false;
        }

        WithNorms(goal).AddToObjective(problem);
        foreach (var root in goal.Quadratic.Squares)
        {
            int column = problem.AddColumn(double.NegativeInfinity, double.PositiveInfinity);
            _squared.Add(column);
            problem.Add(column, -1);
            root.AddAsRow(problem, 0, 0);
        }

        foreach (var (relation, parts) in relations.Zip(sides))
        {
            var (sign, upper) = double.IsInfinity(relation.Lower) ? (1, relation.Upper) : (-1, -relation.Lower);
            var form = parts.Quadratic.Squares.Count == 0 ? WithNorms(parts) : WithNorms(parts) + BoundSquares(parts.Quadratic.Squares);
            _constraints.Add((form.AddAsRow(problem, double.NegativeInfinity, upper), sign));
        }

        return true;
    }

    public ConicProblem Build()
    {
        var quadratic = new SparseMatrixBuilder();
        for (int j = 0; j < problem.ColumnCount; j++)
        {
            quadratic.AddRow([j], [_squared.Contains(j) ? 2 : 0]);
        }

        return new ConicProblem
        {
            Linear = problem.Build(),
            Quadratic = _squared.Count == 0 ? null : quadratic.Build(problem.ColumnCount),
            ConeMatrix = _sizes.Count == 0 ? null : _coneRows.Build(problem.ColumnCount),
            ConeOffsets = [.. _offsets],
            ConeSizes = [.. _sizes],
        };
    }

    /// <summary>The multiplier of each translated constraint, or none if the engine gave none.</summary>
    public double[] DualsOf(SolverResult result) =>
        result.RowDuals.Length == problem.RowCount ? [.. _constraints.Select(entry => entry.Sign * result.RowDuals[entry.Row])] : [];

    private Parts? Parse(Expression expression)
    {
        var terms = Terms.Of(expression);
        var norms = new List<(double, List<AffineForm>)>();
        Expression rest = terms.Constant;
        foreach (var (weight, atom) in terms.Items)
        {
            if (weight > 0 && atom is Power { Exponent: 0.5 } root
                && SumOfSquares.TryNormOf(root.Operand, context) is { } entries)
            {
                norms.Add((weight, entries));
            }
            else
            {
                rest += weight * atom;
            }
        }

        return SumOfSquares.TryFrom(rest, context) is { } quadratic ? new Parts(quadratic, norms) : null;
    }

    /// <summary>The affine part of a function, with a new column in place of each norm.</summary>
    private AffineForm WithNorms(Parts parts)
    {
        var (columns, weights) = (new List<int>(parts.Quadratic.Rest.Columns), new List<double>(parts.Quadratic.Rest.Coefficients));
        foreach (var (weight, entries) in parts.Norms)
        {
            var (length, size) = (NewColumn(), SizeOf(entries));
            AddCone([length, .. entries.Select(entry => 1 / size * entry)]);
            columns.Add(length.Columns[0]);
            weights.Add(weight * size);
        }

        return new AffineForm([.. columns], [.. weights], parts.Quadratic.Rest.Constant);
    }

    private AffineForm BoundSquares(List<AffineForm> roots)
    {
        var (sum, size) = (NewColumn(), SizeOf(roots));
        AddCone([sum with { Constant = 1 }, sum with { Constant = -1 }, .. roots.Select(root => 2 / size * root)]);
        return size * size * sum;
    }

    /// <summary>The unit of a new column. In a row of small coefficients, one of 1 would set the scale and excuse any miss.</summary>
    private static double SizeOf(List<AffineForm> entries) =>
        entries.Select(entry => Dense.MaxNorm(entry.Coefficients)).DefaultIfEmpty().Max() is var size and > 0 ? size : 1;

    private AffineForm NewColumn() => new([problem.AddColumn(double.NegativeInfinity, double.PositiveInfinity)], [1], 0);

    private void AddCone(List<AffineForm> entries)
    {
        _sizes.Add(entries.Count);
        foreach (var entry in entries)
        {
            _coneRows.AddRow(entry.Columns, entry.Coefficients);
            _offsets.Add(entry.Constant);
        }
    }

    private sealed record Parts(SumOfSquares Quadratic, List<(double Weight, List<AffineForm> Entries)> Norms);
}
