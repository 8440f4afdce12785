using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>A minimisation written in expressions, and its translation for the linear, conic or nonlinear engine.</summary>
/// <param name="Variables">All variables of one model, by index. They become the first columns.</param>
/// <param name="Objective">What to minimise.</param>
/// <param name="Constraints">The constraints. A result's row duals hold one multiplier for each, whichever engine gave it.</param>
internal sealed record SmoothProgram(IReadOnlyList<Variable> Variables, Expression Objective, IReadOnlyList<Constraint> Constraints)
{
    public IReadOnlyDictionary<Variable, double>? Start { get; init; }

    /// <summary>Bounds and integer columns to use in place of the variables' own.</summary>
    public LinearProblem? Box { get; init; }

    public SolverResult Solve(SolveContext context)
    {
        var rows = Constraints.Select(constraint => AffineForm.TryFrom(constraint.Relation.Body)).ToArray();
        var cost = AffineForm.TryFrom(Objective);
        if (cost is not null && Array.TrueForAll(rows, row => row is not null))
        {
            var linear = LinearPart(rows);
            cost.AddToObjective(linear);
            return context.Solve(linear.Build());
        }

        // Cones prove more, and take the kink of a norm in their stride; the smooth engine is the second opinion.
        var conic = context.Options is { NonlinearSolver: not null, ConicSolver: null } ? null : SolveAsCones(rows, context);
        if (conic is not null && (conic.Limit != LimitReason.Numerical || context.ShouldStop))
        {
            return conic;
        }

        var smooth = SolveAsSmooth(rows, context);
        if (smooth.Status == SolveStatus.Limit && !context.ShouldStop && !Variables.Any(variable => variable.IsInteger))
        {
            smooth = new DomainLift(this).Solve(context) ?? smooth;
        }

        // Where cones found no certificate of infeasibility the scaling is bad, and that verdict is not taken from tangents either.
        bool doubtful = smooth.Status == SolveStatus.Infeasible;
        return conic is not null && (doubtful || (smooth.Status == SolveStatus.Limit && conic.Objective < smooth.Objective))
            ? conic
            : smooth;
    }

    public SolverResult SolveAsSmooth(SolveContext context) =>
        SolveAsSmooth([.. Constraints.Select(constraint => AffineForm.TryFrom(constraint.Relation.Body))], context);

    public Interval RangeOf(Variable variable) => variable.Index < Box?.Lower.Length
        ? new(Box.Lower[variable.Index], Box.Upper[variable.Index])
        : new(variable.Lower, variable.Upper);

    /// <summary>The conflict of a program that is known to be infeasible.</summary>
    public Conflict FindConflict(SolveContext context)
    {
        var rows = Constraints.Select(constraint => AffineForm.TryFrom(constraint.Relation.Body)).ToArray();
        var linear = LinearPart(rows).Build();
        var linearConstraints = Constraints.Where((_, i) => rows[i] is not null).ToList();
        string NameOf(int column) => Variables[column].ToString();
        if (linearConstraints.Count == rows.Length || context.Solve(linear).Status == SolveStatus.Infeasible)
        {
            return ConflictSearch.OfLinear(linear, row => linearConstraints[row].Name, NameOf, context);
        }

        var feasibility = this with { Objective = 0 };
        var (core, irreducible) =
            ConflictSearch.Narrow(Constraints, kept => (feasibility with { Constraints = kept }).Status(context), context);
        var (bounds, fewest) = ConflictSearch.NarrowBounds(
            linear, NameOf, box => (feasibility with { Constraints = core, Box = box }).Status(context), context);
        return new Conflict(core.Select(constraint => constraint.Name), bounds, irreducible && fewest);
    }

    /// <summary>The multipliers in the order of the constraints, from those of the linear rows and those of the rest.</summary>
    private static SolverResult Interleave(SolverResult result, AffineForm?[] rows, double[] nonlinearDuals)
    {
        int linear = 0, nonlinear = 0;
        bool complete = nonlinearDuals.Length == rows.Count(row => row is null)
            && result.RowDuals.Length >= rows.Length - nonlinearDuals.Length;
        return result with
        {
            RowDuals = complete
            ? [.. rows.Select(row => row is null ? nonlinearDuals[nonlinear++] : result.RowDuals[linear++])] : []
        };
    }

    private SolveStatus Status(SolveContext context) => Solve(context).Status;

    private LinearProblemBuilder LinearPart(AffineForm?[] rows)
    {
        var problem = new LinearProblemBuilder();
        problem.Reserve(rows.Sum(row => row?.Columns.Length ?? 0));
        foreach (var variable in Variables)
        {
            var (lower, upper) = RangeOf(variable);
            problem.AddColumn(lower, upper, integer: variable.IsInteger && Box?.IntegerColumns is not []);
        }

        for (int i = 0; i < rows.Length; i++)
        {
            rows[i]?.AddAsRow(problem, Constraints[i].Relation.Lower, Constraints[i].Relation.Upper);
        }

        return problem;
    }

    private List<Constraint> NonlinearConstraints(AffineForm?[] rows) => [.. Constraints.Where((_, i) => rows[i] is null)];

    private SolverResult? SolveAsCones(AffineForm?[] rows, SolveContext context)
    {
        var cones = new ConeTranslation(LinearPart(rows), context);
        if (!cones.TryTranslate(Objective, NonlinearConstraints(rows).ConvertAll(constraint => constraint.Relation)))
        {
            return null;
        }

        var result = context.Solve(cones.Build());
        return Interleave(result, rows, cones.DualsOf(result));
    }

    private SolverResult SolveAsSmooth(AffineForm?[] rows, SolveContext context)
    {
        var linear = LinearPart(rows);
        AffineForm.Split(Objective, out var curved).AddToObjective(linear);
        var nonlinear = NonlinearConstraints(rows);
        var convexity = new Convexity(RangeOf, context);
        string? doubt = !convexity.IsConvex(Objective)
            ? "the objective"
            : nonlinear.Find(constraint => !convexity.IsConvex(constraint.Relation))?.Label;
        if (doubt is not null && context.ShouldStop)
        {
            // The analysis may have been cut short, so the doubt says nothing about the model.
            return SolverResult.Stopped(context.StopReason);
        }

        if (doubt is not null && linear.IntegerColumns is [var column, ..])
        {
            const string Remedy = "Bound its variables, or make them all continuous.";
            throw ModelException.Of(
                $"'{Variables[column].Name}' is an integer, which needs a convex model, but {doubt} is not proven convex. {Remedy}");
        }

        var result = context.Solve(new NonlinearProblem
        {
            Linear = linear.Build(),
            Objective = curved.Count == 0 ? null : new SmoothExpression(curved.Sum(term => term.Weight * term.Atom), context),
            Constraints =
                nonlinear.ConvertAll(c => new SmoothConstraint(new SmoothExpression(c.Relation.Body, context), c.Relation.Lower, c.Relation.Upper)),
            IsConvex = doubt is null,
            Start = Start is { Count: > 0 } given
                ? [.. Variables.Select(v => given.GetValueOrDefault(v, Math.Clamp(1, v.Lower, v.Upper)))]
                : null,
        });
        return Interleave(result, rows, result.ConstraintDuals);
    }
}
