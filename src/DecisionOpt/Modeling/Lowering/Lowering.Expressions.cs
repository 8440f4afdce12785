using DecisionOpt.Solvers;

namespace DecisionOpt;

// Lowers whole expressions. An affine constraint becomes a row. The others go either to cones, if they have the form
//   affine + Σ wₖ·‖uₖ‖ + ‖v‖²   with wₖ > 0 and uₖ, v affine,
// or to smooth functions. Each constraint's place is recorded, so that its multiplier can be found again.
internal sealed partial class Lowering
{
    private readonly List<Constraint> _constraints = [];
    private readonly List<Placement> _placements = [];
    private readonly List<int> _pending = [];

    /// <summary>The constraints that are not affine, and wait for cones or smooth functions.</summary>
    public IEnumerable<Constraint> NonlinearConstraints => _pending.Select(index => _constraints[index]);

    /// <summary>Adds a row for each constraint, in order, for a method that takes only linear ones.</summary>
    /// <exception cref="ModelException">One is not linear, or has a coefficient that no engine can take.</exception>
    public Lowering AddLinearConstraints(IReadOnlyList<Constraint> constraints)
    {
        foreach (var constraint in constraints)
        {
            Relation relation = constraint.Relation;
            AffineForm form = AffineForm.TryFrom(relation.Body) ?? AffineForm.From(relation.Body, constraint.Label);
            LinearProblem.CheckCoefficients(form.Coefficients);
            AddRow(form, relation.Lower, relation.Upper);
        }

        return this;
    }

    /// <summary>Adds a row for each affine constraint, in order, and keeps the others waiting.</summary>
    public Lowering AddConstraints(IReadOnlyList<Constraint> constraints)
    {
        AffineForm?[] forms = [.. constraints.Select(constraint => AffineForm.TryFrom(constraint.Relation.Body))];
        Linear.Reserve(forms.Sum(form => form?.Columns.Length ?? 0));
        foreach (var (constraint, form) in constraints.Zip(forms))
        {
            if (form is null)
            {
                _pending.Add(_constraints.Count);
            }

            _constraints.Add(constraint);
            int row = form is null ? -1 : AddRow(form, constraint.Relation.Lower, constraint.Relation.Upper);
            _placements.Add(new Placement(row));
        }

        return this;
    }

    /// <summary>The problem with all that is nonlinear as cones; null, with nothing added, if that cannot be.</summary>
    public ConicProblem? TryToConic(Expression objective, SolveContext context)
    {
        if (ConicParts.TryFrom(objective, context) is not { } goal)
        {
            return null;
        }

        List<ConicParts> sides =
        [
            .. NonlinearConstraints.Select(constraint => ConicParts.TryFrom(constraint.Relation, context))
                .TakeWhile(side => side is not null).OfType<ConicParts>(),
        ];

        // A cone for a square loses digits when the square is far from 1, so it serves only where a norm needs cones
        // anyway.
        bool hasOnlySquares = sides.Count > 0 && sides.Append(goal).All(parts => parts.Norms.Count == 0);
        if (sides.Count < _pending.Count || hasOnlySquares)
        {
            return null;
        }

        AddNorms(goal).AddToObjective(Linear);
        goal.Quadratic.Squares.ForEach(AddSquareToObjective);
        foreach (var (index, parts) in _pending.Zip(sides))
        {
            Relation relation = _constraints[index].Relation;
            int sign = double.IsInfinity(relation.Lower) ? 1 : -1;
            AffineForm form = AddNorms(parts);
            form = parts.Quadratic.Squares.Count == 0 ? form : form + AddSquares(parts.Quadratic.Squares);
            int row = AddRow(form, double.NegativeInfinity, sign > 0 ? relation.Upper : -relation.Lower);
            _placements[index] = new Placement(row, sign);
        }

        return ToConic();
    }

    /// <summary>The problem with its objective and waiting constraints as smooth functions.</summary>
    public NonlinearProblem ToNonlinear(Expression objective, SolveContext context)
    {
        AffineForm.Split(objective, out var curved).AddToObjective(Linear);
        var smooth = new List<SmoothConstraint>();
        foreach (int index in _pending)
        {
            _placements[index] = new Placement(smooth.Count, IsSmooth: true);
            smooth.Add(ToSmooth(_constraints[index].Relation, context));
        }

        return new NonlinearProblem
        {
            Linear = Linear.Build(),
            Objective = curved.Count == 0 ? null : new SmoothExpression(SumOf(curved), context),
            Constraints = smooth,
        };
    }

    /// <summary>The name of the affine constraint that became a row.</summary>
    public Func<int, string?> RowNames()
    {
        var byRow = _placements.Zip(_constraints).Where(entry => entry.First is { Index: >= 0, IsSmooth: false })
            .ToDictionary(entry => entry.First.Index, entry => entry.Second);
        return row => byRow.GetValueOrDefault(row)?.Name;
    }

    /// <summary>An engine's answer in the model's terms: its variables, and each constraint's multiplier.</summary>
    public SolverResult Restore(SolverResult result)
    {
        bool hasDuals = result.RowDuals.Length == Linear.RowCount
            && result.ConstraintDuals.Length == _placements.Count(place => place.IsSmooth);
        double DualOf(Placement at) => at.Sign * (at.IsSmooth ? result.ConstraintDuals : result.RowDuals)[at.Index];
        return result with
        {
            Point = result.Point?[.._variables.Count],
            RowDuals = hasDuals ? [.. _placements.Select(DualOf)] : [],
        };
    }

    private static Expression SumOf(List<Term> terms) => terms.Sum(term => term.Weight * term.Atom);

    private AffineForm AddNorms(ConicParts parts) =>
        parts.Norms.Aggregate(parts.Quadratic.Rest, (form, norm) => form + norm.Weight * AddNorm(norm.Entries));

    /// <summary>With a big M in its affine part, f(x) + affine ≤ b becomes f(x) + t ≤ 0 and affine − b ≤ t.</summary>
    private SmoothConstraint ToSmooth(Relation relation, SolveContext context)
    {
        AffineForm affine = AffineForm.Split(relation.Body, out var curved);
        if (!HasBigM(affine) || double.IsFinite(relation.Lower) == double.IsFinite(relation.Upper))
        {
            return new SmoothConstraint(new SmoothExpression(relation.Body, context), relation.Lower, relation.Upper);
        }

        int sign = double.IsInfinity(relation.Lower) ? 1 : -1;
        AffineForm excess = sign * (affine + new AffineForm([], [], sign > 0 ? -relation.Upper : -relation.Lower));
        int column = AddUpperBound(excess).Columns[0];
        var bound = new Variable(
            relation.Body.Owner!, column, "excess", double.NegativeInfinity, double.PositiveInfinity, integer: false);
        var function = new SmoothExpression(sign * SumOf(curved) + bound, context);
        return new SmoothConstraint(function, double.NegativeInfinity, 0);
    }

    /// <summary>The row or smooth constraint that stands for a constraint, and the sign that it was given.</summary>
    private readonly record struct Placement(int Index, int Sign = 1, bool IsSmooth = false);
}
