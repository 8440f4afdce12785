namespace DecisionOpt.Solvers;

/// <summary>Runs descents until one ends well, with feasibility restoration and escape from saddle points.</summary>
/// <remarks>
/// A descent cannot tell a minimum from a saddle, and second derivatives cannot either when they vanish, as for x·y·z
/// at 0. So a stationary point of a nonconvex problem is perturbed both ways, and stands only if neither leads lower.
/// </remarks>
internal sealed class SqpSearch(SmoothSystem program, SolveContext context, bool mayRestore = true)
{
    private const int MaxRestorations = 8;
    private const int MaxEscapes = 20;

    /// <summary>The perturbation of a stationary point, as a share of each column's size.</summary>
    private const double Perturbation = 1e-2;

    /// <summary>The relative decrease that shows a saddle, and is not another approach to the same minimum.</summary>
    private const double EscapeDecrease = 1e-7;

    private readonly Random _random = new(context.Options.Seed);

    public long Iterations { get; private set; }

    /// <summary>The least violation is found to this, and a bound above it proves infeasibility.</summary>
    private double RestorationGap => GapBudget.Subproblem * context.Options.FeasibilityTolerance;

    public SolverResult Run(Linearization start)
    {
        SolverResult result = Descend(start, MaxRestorations);
        for (int escapes = 0; result.Status == SolveStatus.LocallyOptimal && Escape(result) is { } better; escapes++)
        {
            if (escapes == MaxEscapes)
            {
                return better with { Status = SolveStatus.Limit, Limit = LimitReason.Iterations };
            }

            result = better;
        }

        return result;
    }

    private SolverResult? Escape(SolverResult stationary)
    {
        double[] direction = StartingPoint.Direction(program.ColumnCount, _random);
        double lower = stationary.Objective - EscapeDecrease * Math.Max(Perturbation, Math.Abs(stationary.Objective));
        foreach (double share in (ReadOnlySpan<double>)[Perturbation, -Perturbation])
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
            bool mayGoOn = mayRestore && round < restorations && !context.ShouldStop;
            if (descent.RestorationPoint is not { } stalled || !mayGoOn)
            {
                return best with { Limit = context.ReasonOr(result.Limit) };
            }

            SolverResult least = LeastViolation(stalled);
            var restored = least.Point is null ? null : program.Evaluate(least.Point[..program.ColumnCount]);
            if (least.Bound - NeglectedSlopes(least) > RestorationGap && best.Point is null)
            {
                return SolverResult.Infeasible;
            }

            bool isFeasible = restored?.Violation <= context.Options.FeasibilityTolerance;
            at = isFeasible ? restored! : Scatter(restored ?? stalled, round);
        }
    }

    /// <summary>
    /// What the slopes that passed for noise could take off a bound across their columns' whole ranges. A column in
    /// tiny units has such a slope and a vast range, and may be all that feasibility needs.
    /// </summary>
    private double NeglectedSlopes(SolverResult least) => least.ReducedCosts.Take(program.ColumnCount)
        .Select((slope, j) => slope * (least.Point![j] - (slope > 0 ? program.Lower[j] : program.Upper[j])))
        .Where(double.IsFinite)
        .Sum();

    private SolverResult LeastViolation(Linearization from)
    {
        var elastic = new SmoothSystem(ElasticProblem.Around(program, from));
        var search = new SqpSearch(elastic, context.WithGap(RestorationGap), mayRestore: false);
        SolverResult result = elastic.Evaluate(elastic.Problem.Start!) is { } start
            ? search.Run(start)
            : SolverResult.Stopped(LimitReason.Numerical);
        Iterations += search.Iterations;
        return result;
    }

    /// <summary>Leaves a local minimum of the violation, by a random move that doubles with each failure.</summary>
    private Linearization Scatter(Linearization from, int round)
    {
        double[] direction = StartingPoint.Direction(program.ColumnCount, _random);
        return StartingPoint.Displace(program, from.Point, direction, 1 << round) ?? from;
    }
}
