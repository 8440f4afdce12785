using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>A minimisation written in expressions, solved by the linear, conic or nonlinear engine that fits.</summary>
/// <param name="Variables">All variables of one model, by index.</param>
/// <param name="Objective">What to minimise.</param>
/// <param name="Constraints">The constraints. A result's row duals hold one multiplier for each.</param>
internal sealed record SmoothProgram(
    IReadOnlyList<Variable> Variables, Expression Objective, IReadOnlyList<Constraint> Constraints)
{
    public IReadOnlyDictionary<Variable, double>? Start { get; init; }

    /// <summary>Bounds and integer columns to use in place of the variables' own.</summary>
    public LinearProblem? Box { get; init; }

    public SolverResult Solve(SolveContext context) => Solve(context, out _);

    /// <summary>Solves it, and names the kind of problem that it was solved as.</summary>
    public SolverResult Solve(SolveContext context, out string route)
    {
        Lowering lowering = Lower();
        string kind = lowering.Linear.IntegerColumns.Count > 0 ? "mixed-integer " : "";
        if (!lowering.NonlinearConstraints.Any() && AffineForm.TryFrom(Objective) is { } cost)
        {
            route = kind + "linear program";
            cost.AddToObjective(lowering.Linear);
            return WithSafeBound(lowering.Restore(context.Solve(lowering.Linear.Build())), cost.Constant, context);
        }

        // Cones prove more, and take the kink of a norm in their stride; the smooth engine is the second opinion.
        SolverResult? conic = null;
        if (context.Options is not { NonlinearSolver: not null, ConicSolver: null }
            && lowering.TryToConic(Objective, context) is { } cones)
        {
            route = kind + (cones.ConeSizes is [] ? "quadratic program" : "second-order cone program");
            conic = Repair(lowering.Restore(context.Solve(cones)), isConvex: true, context);
            if (conic.Limit != LimitReason.Numerical || context.ShouldStop)
            {
                return conic;
            }
        }

        route = kind + "nonlinear program";
        var smooth = SolveAsSmooth(context);
        if (smooth.Status == SolveStatus.Limit && !context.ShouldStop && kind == "")
        {
            smooth = new DomainLift(this).Solve(context) ?? smooth;
        }

        // Where cones found no certificate of infeasibility the scaling is bad, and tangents are not believed either.
        bool prefersConic = smooth.Status == SolveStatus.Infeasible
            || (smooth.Status == SolveStatus.Limit && conic?.Objective < smooth.Objective);
        return prefersConic ? conic ?? smooth : smooth;
    }

    public SolverResult SolveAsSmooth(SolveContext context)
    {
        Lowering lowering = Lower();
        var convexity = new Convexity(RangeOf, context);
        string? doubt = !convexity.IsConvex(Objective)
            ? "the objective"
            : lowering.NonlinearConstraints.FirstOrDefault(row => !convexity.IsConvex(row.Relation))?.Label;
        if (doubt is not null && context.ShouldStop)
        {
            // The analysis may have been cut short, so the doubt says nothing about the model.
            return SolverResult.Stopped(context.StopReason);
        }

        if (doubt is not null && lowering.Linear.IntegerColumns is [var column, ..])
        {
            string need = $"'{Variables[column].Name}' is an integer, which needs a convex model";
            throw ModelException.Of(
                $"{need}, but {doubt} is not proven convex. Bound its variables, or make them all continuous.");
        }

        NonlinearProblem problem = lowering.ToNonlinear(Objective, context) with { IsConvex = doubt is null };
        if (Start is { Count: > 0 } given)
        {
            var start = Variables.Select(v => given.GetValueOrDefault(v, Math.Clamp(1, v.Lower, v.Upper)));
            problem = problem with { Start = [.. start, .. new double[problem.Linear.ColumnCount - Variables.Count]] };
        }

        return Repair(lowering.Restore(context.Solve(problem)), problem.IsConvex, context);
    }

    public Interval RangeOf(Variable variable) => variable.Index < Box?.Lower.Length
        ? new(Box.Lower[variable.Index], Box.Upper[variable.Index])
        : new(variable.Lower, variable.Upper);

    /// <summary>An irreducible infeasible subsystem (IIS) of a program that is known to be infeasible.</summary>
    public Conflict FindConflict(SolveContext context)
    {
        Lowering lowering = Lower();
        LinearProblem linear = lowering.Linear.Build();
        if (!lowering.NonlinearConstraints.Any() || context.Solve(linear).Status == SolveStatus.Infeasible)
        {
            return ConflictSearch.OfLinear(linear, lowering.RowNames(), lowering.NameOf, context);
        }

        SolveStatus StatusOf(IReadOnlyList<Constraint> kept, LinearProblem? box) =>
            (this with { Objective = 0, Constraints = kept, Box = box }).Solve(context).Status;
        var (core, irreducible) = ConflictSearch.Narrow(Constraints, kept => StatusOf(kept, Box), context);
        var (bounds, fewest) =
            ConflictSearch.NarrowBounds(linear, lowering.NameOf, box => StatusOf(core, box), context);
        return new Conflict(core.Select(constraint => constraint.Name), bounds, irreducible && fewest);
    }

    /// <summary>Makes a result's point meet the constraints as they were written, if it does not quite.</summary>
    public SolverResult Repair(SolverResult result, bool isConvex, SolveContext context)
    {
        double tolerance = context.Options.FeasibilityTolerance;
        if (result.Point is not { } point
            || Constraints.All(constraint => Recheck.MissOf(constraint.Relation, point).Scaled <= tolerance))
        {
            return result;
        }

        SmoothExpression[] functions = [.. Constraints.Select(c => new SmoothExpression(c.Relation.Body, context))];
        IEnumerable<Tangent> TangentsAt(double[] x) => Constraints.Zip(functions, (constraint, function) =>
            Tangent.Of(function, x, constraint.Relation.Lower, constraint.Relation.Upper) with
            {
                Activity = Recheck.ActivityOf(constraint.Relation.Body, x),
            });
        return new FeasibilityRepair(new Lowering(Variables, Box).Linear.Build(), TangentsAt, isConvex, context)
            .Apply(result, x => Evaluation.Of(Objective, x));
    }

    /// <summary>A big constant that cancels, as in 1e15·(1 − y), can round the other costs and so the bound.</summary>
    private SolverResult WithSafeBound(SolverResult result, double constant, SolveContext context)
    {
        if (result.Point is not { } point || Math.Abs(constant) < AffineForm.BigConstant)
        {
            return result;
        }

        double value = Evaluation.Of(Objective, point);
        double bound = result.Bound - Tolerance.Rounding * Math.Abs(constant);
        bool isProven = Math.Abs(value - result.Bound) <= context.Gap.ToleranceAt(value);
        return isProven ? result : result with
        {
            Status = SolveStatus.Limit,
            Limit = context.ReasonOr(LimitReason.Numerical),
            Objective = value,
            Bound = bound,
        };
    }

    private Lowering Lower() => new Lowering(Variables, Box).AddConstraints(Constraints);
}
