using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>The ideal point, the Pareto optimal plans that attain it, and the scales that follow from them.</summary>
/// <remarks>
/// A plan that minimises one objective, or meets caps on the others, need not be efficient: a tie may hide a plan that
/// is as good in everything and better in something. A second solve settles it (Haimes, Lasdon and Wismer, 1971;
/// Benson, 1978):
///   minimise Σ fₖ/scaleₖ   subject to   f ≤ f(plan).
/// </remarks>
internal sealed class PayoffTable<TPlan>
    where TPlan : class
{
    /// <summary>Efficiency is settled no more finely than this, as caps that nearly meet magnify errors.</summary>
    private const double UsualGap = 1e-6;

    /// <summary>An objective that hardly varies is weighed as if its range were this share of its size.</summary>
    private const double LeastRange = 1e-3;

    private readonly IMultiObjectiveProblem<TPlan> _problem;
    private readonly SolveContext _context;
    private readonly double[] _magnitudes = [];

    public PayoffTable(IMultiObjectiveProblem<TPlan> problem, SolveContext context)
    {
        _problem = problem;
        _context = context;
        int count = problem.ObjectiveCount;
        var alone = new List<TradeOff<TPlan>>();
        for (int k = 0; k < count; k++)
        {
            alone.Add(problem.Minimize(Scalarization.Only(k, count), null, context));
            if (!alone[k].IsSolved)
            {
                Failure = alone[k];
                return;
            }
        }

        Ideal = [.. Enumerable.Range(0, count).Select(k => alone.Min(best => best.Values[k]))];
        _magnitudes = [.. Ideal.Select((ideal, k) => Math.Max(problem.UnitOf(k), Math.Abs(ideal)))];
        double resolution = Math.Max(10 * context.Options.Gap, UsualGap);
        Resolutions = [.. _magnitudes.Select(magnitude => resolution * magnitude)];
        Ranges = RangesOf(alone);
        Anchors = [.. alone.Select(MakeEfficient)];
        Failure = Anchors.FirstOrDefault(anchor => !anchor.IsSolved);
        Ranges = RangesOf(Anchors);
    }

    /// <summary>The first solve that gave no optimum, if one did not. The table is then incomplete.</summary>
    public TradeOff<TPlan>? Failure { get; }

    /// <summary>The minimum of each objective.</summary>
    public double[] Ideal { get; } = [];

    /// <summary>For each objective, an efficient plan that minimises it.</summary>
    public TradeOff<TPlan>[] Anchors { get; } = [];

    /// <summary>How far each objective is from its minimum at the worst anchor; at least the resolution.</summary>
    public double[] Ranges { get; } = [];

    /// <summary>The difference in each objective below which two values count as the same.</summary>
    public double[] Resolutions { get; } = [];

    /// <summary>An objective's range; or its size, if the other objectives never pull it from its minimum.</summary>
    public double ScaleOf(int k) => Ranges[k] > Resolutions[k] ? Ranges[k] : _magnitudes[k];

    /// <summary>An efficient plan that is no worse than a solved one in any objective, to within the gap.</summary>
    public TradeOff<TPlan> MakeEfficient(TradeOff<TPlan> start)
    {
        if (!start.IsSolved || start.Values.Length == 1)
        {
            return start;
        }

        // Exact caps would often leave a single point, on which no solver is at its best. So they are eased, more on a
        // second try.
        double[] weights = [.. Ranges.Select((range, k) => 1 / Math.Max(range, LeastRange * _magnitudes[k]))];
        double gap = Math.Max(_context.Options.Gap, UsualGap);
        foreach (double ease in (ReadOnlySpan<double>)[0.01, 0.5])
        {
            double share = ease * UsualGap;
            double[] caps = [.. start.Values.Zip(_magnitudes, (f, size) => f + share * Math.Max(size, Math.Abs(f)))];
            var better = _problem.Minimize(new Scalarization(weights, caps), start.Plan, _context.WithGap(gap));
            if (better.IsSolved)
            {
                return start.Status == SolveStatus.Optimal ? better : better with { Status = start.Status };
            }
        }

        return start with { Status = SolveStatus.Limit, Limit = _context.ReasonOr(LimitReason.Numerical) };
    }

    /// <summary>Whether the first values weakly dominate the second, to within the resolutions.</summary>
    public bool Covers(double[] first, double[] second) =>
        first.Select((value, k) => value <= second[k] + Resolutions[k]).All(met => met);

    private double[] RangesOf(IReadOnlyList<TradeOff<TPlan>> plans) =>
        [.. Ideal.Select((ideal, k) => Math.Max(Resolutions[k], plans.Max(plan => plan.Values[k]) - ideal))];
}
