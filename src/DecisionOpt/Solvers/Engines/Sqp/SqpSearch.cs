namespace DecisionOpt.Solvers;

/// <summary>
/// Runs descents until one ends well: it restores feasibility when a descent is stranded, and shakes a point off a saddle.
/// </summary>
/// <remarks>
/// A descent cannot tell a minimum from a saddle, and second derivatives cannot either when they vanish, as for x·y·z at 0. So a
/// stationary point of a nonconvex problem is nudged in two opposite directions, and stands only if neither leads lower.
/// </remarks>
internal sealed class SqpSearch(SmoothSystem program, SolveContext context, bool mayRestore = true)
{
    private const int MaxRestorations = 8;
    private const int MaxEscapes = 20;
    private const double Nudge = 1e-2;

    private readonly Random _random = new(context.Options.Seed);

    public long Iterations { get; private set; }

    public SolverResult Run(Linearization start)
    {
        SolverResult result = Descend(start, MaxRestorations);
        for (int escapes = 0; result.Status == SolveStatus.LocallyOptimal && Escape(result) is { } better; escapes++)
        {
            result = escapes < MaxEscapes ? better : better with { Status = SolveStatus.Limit, Limit = LimitReason.Iterations };
        }

        return result;
    }

    private SolverResult? Escape(SolverResult stationary)
    {
        double[] direction = StartingPoint.Direction(program.ColumnCount, _random);
        double lower = stationary.Objective - 1e-7 * Math.Max(1e-2, Math.Abs(stationary.Objective));
        foreach (double share in (ReadOnlySpan<double>)[Nudge, -Nudge])
        {
            if (StartingPoint.Displace(program, stationary.Point!, direction, share) is { } nearby
                && Descend(nearby, restorations: 1) is var result && result.Objective < lower)
            {
                return result;
            }
        }

        return context.ShouldStop ? stationary with { Status = SolveStatus.Limit, Limit = context.StopReason } : null;
    }

    private SolverResult Descend(Linearization at, int restorations)
    {
        var best = SolverResult.Stopped(LimitReason.Numerical);
        for (int round = 0; ; round++)
        {
            var descent = new SqpDescent(program, context);
            SolverResult result = descent.Run(at);
            Iterations += descent.Iterations;
            if (result.Status != SolveStatus.Limit)
            {
                return result;
            }

            best = result.Objective <= best.Objective ? result : best;
            if (descent.Stranded is not { } stranded || !mayRestore || round == restorations || context.ShouldStop)
            {
                return best with { Limit = context.ReasonOr(result.Limit) };
            }

            SolverResult least = LeastViolation(stranded);
            Linearization? restored = least.Point is null ? null : program.Evaluate(least.Point[..program.ColumnCount]);
            if (least.Bound - Doubt(least) > context.Options.FeasibilityTolerance / 10 && best.Point is null)
            {
                return SolverResult.Infeasible;
            }

            at = restored?.Violation <= context.Options.FeasibilityTolerance ? restored : Scatter(restored ?? stranded, round);
        }
    }

    /// <summary>
    /// What the slopes that passed for noise could take off a bound across their columns' whole ranges. A column in tiny units has
    /// such a slope and a vast range, and may be all that feasibility needs.
    /// </summary>
    private double Doubt(SolverResult least) => least.ReducedCosts.Take(program.ColumnCount)
        .Select((slope, j) => slope * (least.Point![j] - (slope > 0 ? program.Lower[j] : program.Upper[j])))
        .Where(double.IsFinite)
        .Sum();

    private SolverResult LeastViolation(Linearization from)
    {
        var elastic = new SmoothSystem(ElasticProblem.Around(program, from));
        var search = new SqpSearch(elastic, context.WithGap(context.Options.FeasibilityTolerance / 10), mayRestore: false);
        SolverResult result = elastic.Evaluate(elastic.Problem.Start!) is { } start
            ? search.Run(start)
            : SolverResult.Stopped(LimitReason.Numerical);
        Iterations += search.Iterations;
        return result;
    }

    /// <summary>The violation has a local minimum here, or the objective has no value. Each failure looks farther afield.</summary>
    private Linearization Scatter(Linearization from, int round) =>
        StartingPoint.Displace(program, from.Point, StartingPoint.Direction(program.ColumnCount, _random), 1 << round) ?? from;
}
