using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>One search's share of the gap and of the work, and how it runs on the library's branch and bound.</summary>
internal sealed record SearchSettings(SolveContext Context, GapRule Gap)
{
    /// <summary>The nodes of a probe: a short search that finds out whether a problem is easy.</summary>
    public const int ProbeNodes = 2_000;

    /// <summary>The dives of a round. It is fixed, so that the number of threads changes no answer.</summary>
    private const int Workers = 16;

    /// <summary>Rounding keeps a spatial search from closing a gap below this share of the largest term.</summary>
    private const double FinestGap = 1e-13;

    public long NodeLimit { get; init; } = long.MaxValue;

    /// <summary>Whether the search is more than a probe, so that costly preparation can pay.</summary>
    public bool IsLong => NodeLimit > ProbeNodes;

    public int Threads { get; init; } = Context.Options.Threads;

    /// <summary>Receives the node count, the best value and the bound.</summary>
    public Action<long, double, double>? Report { get; init; }

    /// <summary>The gap, or the finest that a spatial search can close if that is wider.</summary>
    public GapRule ReachableGap => Gap with { Absolute = Math.Max(Gap.Absolute, FinestGap * Magnitude) };

    private double Magnitude { get; init; }

    /// <summary>Settings for an objective whose largest term has the given size.</summary>
    public static SearchSettings For(SolveContext context, double magnitude) =>
        new(context, (GapBudget.Search * context.Gap).ForSize(magnitude)) { Magnitude = magnitude };

    /// <summary>Silent settings for one of several parts whose errors add up.</summary>
    public SearchSettings SharedAmong(double parts) =>
        parts <= 1 ? this : this with { Gap = 1 / parts * Gap, Report = null };

    /// <summary>Settings with a finer, absolute gap, for parts that may cancel down to the given total.</summary>
    public SearchSettings TightenedFor(double total) =>
        this with { Gap = new GapRule(Relative: 0, GapBudget.Subproblem * Gap.ToleranceAt(total)) };

    /// <summary>Improves on what is known of a minimum by branch and bound.</summary>
    /// <param name="known">The best point so far, and a bound.</param>
    /// <param name="route">The algorithm of the node solver.</param>
    /// <param name="root">The node that covers the whole problem.</param>
    /// <param name="createSolver">Makes the node solver of one worker.</param>
    /// <param name="diveLength">The nodes of one dive: enough to outweigh the cost of starting it.</param>
    /// <param name="openLimit">How many nodes may wait in order of their bounds.</param>
    public Minimum<double[]> Improve<TNode>(
        Minimum<double[]> known,
        Routes route,
        TNode root,
        Func<INodeSolver<TNode, double[]>> createSolver,
        int diveLength,
        int openLimit = 20_000)
    {
        var best = new Incumbent<double[]>(route == Routes.VertexEnumeration ? Gap : ReachableGap);
        best.Offer(known.Value, known.Point);
        var tree = new BranchAndBound<TNode, double[]>(createSolver, Context)
        {
            Workers = Workers,
            Threads = Threads,
            DiveLength = diveLength,
            OpenLimit = openLimit,
            NodeLimit = NodeLimit,
            AfterRound = nodes =>
            {
                Report?.Invoke(nodes, best.Value, best.Bound);
                return true;
            },
        };
        var limit = tree.Run(root, known.Bound, best);
        var routes = tree.Nodes > 0 ? known.Routes | route : known.Routes;
        return new(best.Value, Math.Min(best.Value, best.Bound), best.Solution ?? known.Point, routes, limit);
    }
}
