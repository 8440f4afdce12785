using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>The units' Pareto front at one allocation. It has no single plan: read <see cref="Points"/>.</summary>
[ResultJson]
public sealed class HierarchicalFrontierResult : SolveResult
{
    private const int PointsInSummary = 20;

    internal HierarchicalFrontierResult(
        HierarchicalModel model, Outcome outcome, Unit[] units, NoninferiorPoint[] points, SolveContext context)
        : base(model, outcome, context)
    {
        Units = units.AsReadOnly();
        Points = points.AsReadOnly();
    }

    /// <summary>The units that interact. Every other unit has the same value, its optimum, at every point.</summary>
    public IReadOnlyList<Unit> Units { get; }

    /// <summary>
    /// The responses, from the best for the first of <see cref="Units"/> to the worst. There is one if no units
    /// conflict.
    /// </summary>
    public IReadOnlyList<NoninferiorPoint> Points { get; }

    private protected override IEnumerable<string> Details() =>
        Points.Take(PointsInSummary).Select(point => point.ToString());
}
