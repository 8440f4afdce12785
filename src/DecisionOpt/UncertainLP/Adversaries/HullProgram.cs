using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The relaxation in which each group blends its corners, each at its cheapest option still allowed.</summary>
/// <remarks>
///   min  c·x + (the pieces with known probabilities, in full) + Σ over groups g and corners k of μ(g, k)·cost(g, k)
///   subject to  tenders of g at x = Σ μ(g, k)·corner k,  and  Σ over vertices of μ(g, k) = 1.
/// Forbidding options changes only costs, so the last basis stays feasible and a few primal pivots finish a solve.
/// </remarks>
internal sealed class HullProgram : IDisposable
{
    /// <summary>A tightened box keeps this share of a tender's size to spare, so that it is never flat.</summary>
    private const double BoxMargin = 1e-6;

    /// <summary>The weight of a one-sided disagreement between two corners, which only breaks ties.</summary>
    private const double TieBreak = 1e-3;

    private readonly LinearProblem _certain;
    private readonly PlanCosts _target;
    private readonly int[] _firstColumns;

    // By group: the options allowed; and by corner, the cheapest of them and its cost.
    private readonly int[][] _allowed, _cheapest;
    private readonly double[][] _leastCosts;

    /// <summary>By group, option and corner: the expected cost less the target's.</summary>
    private readonly double[][][] _costs;

    /// <summary>The weights μ are held multiplied by this typical size of a tender, to keep entries near 1.</summary>
    private readonly double _size;

    /// <summary>Builds the relaxation on the first stage and the pieces with known probabilities.</summary>
    public HullProgram(LinearProblem certain, IEnumerable<ValueFunction> groups, PlanCosts target, SolveContext context)
    {
        var priced = groups.Select(group => group.Against(target)).ToList();
        _certain = certain;
        _target = target;
        Groups = [.. priced.Select(entry => entry.Group)];
        _costs = [.. priced.Select(entry => entry.Costs)];
        _size = Magnitude.Median(Groups.SelectMany(g => g.Facets.Corners).Select(corner => Dense.MaxNorm(corner)));
        var problem = new LinearProblemBuilder(certain);
        _firstColumns = [.. Groups.Select(group => AddGroup(problem, group))];
        Lp = Open(problem, context);
        _allowed = new int[Groups.Length][];
        _cheapest = [.. Groups.Select(group => new int[group.Facets.Corners.Length])];
        _leastCosts = [.. Groups.Select(group => new double[group.Facets.Corners.Length])];
    }

    /// <summary>The linear program, whose first columns are the plan's.</summary>
    public WarmLp Lp { get; }

    /// <summary>The groups, with only the options that can matter against the target.</summary>
    public ValueFunction[] Groups { get; }

    public int[][] AllOptions => [.. Groups.Select(group => Enumerable.Range(0, group.Options.Length).ToArray())];

    public static (int[] First, int[] Second) Halves(int[] options) =>
        (options[..(options.Length / 2)], options[(options.Length / 2)..]);

    /// <summary>
    /// Optimality-based bound tightening: the relaxation on the least boxes of tenders that hold every point whose
    /// objective is at most a cutoff. It must just have been solved with all options.
    /// </summary>
    public HullProgram Tighten(double cutoff)
    {
        var current = Lp.Problem;
        var problem = new LinearProblemBuilder(current with { Cost = new double[current.ColumnCount], Offset = 0 });
        double most = cutoff - current.Offset + Tolerance.Noise * (1 + Math.Abs(current.Offset));
        problem.AddRow([.. Enumerable.Range(0, current.ColumnCount)], current.Cost, double.NegativeInfinity, most);
        using var lp = Open(problem, Lp.Context);
        var known = new Dictionary<double[], double>(SequenceComparer<double>.Instance);
        double Least(double[] form)
        {
            if (!known.TryGetValue(form, out double least))
            {
                lp.Context.Checkpoint();
                for (int j = 0; j < form.Length; j++)
                {
                    lp.SetCost(j, form[j]);
                }

                least = lp.Solve() == SolveStatus.Optimal ? lp.Bound - BoxMargin * _size : double.NegativeInfinity;
                known[form] = least;
            }

            return least;
        }

        // All the lower ends first and then all the upper, since each solve starts from the last one's basis.
        double Most(double[] form) => -Least([.. form.Select(value => -value)]);
        double[][] lowers = [.. Groups.Select(group => Array.ConvertAll(group.Tenders.Forms, Least))];
        double[][] uppers = [.. Groups.Select(group => Array.ConvertAll(group.Tenders.Forms, Most))];
        var boxed = Groups.Select((group, g) => group with { Facets = group.Facets.Within(lowers[g], uppers[g]) });
        return new HullProgram(_certain, boxed, _target, Lp.Context);
    }

    public SolveStatus Solve(int[][] allowed)
    {
        for (int group = 0; group < allowed.Length; group++)
        {
            if (allowed[group] != _allowed[group])
            {
                Allow(group, allowed[group]);
            }
        }

        return Lp.Solve();
    }

    /// <summary>The options allowed, less those whose reduced costs alone would lift the bound to the cutoff.</summary>
    public int[][] FixByReducedCosts(Incumbent<Candidate> best)
    {
        int[][] options = [.. _allowed];
        double margin = best.Cutoff - Lp.Bound;
        for (int group = 0; group < options.Length; group++)
        {
            options[group] = options[group].Length > 1 ? Within(group, margin, best) : options[group];
        }

        return options;
    }

    /// <summary>How much more a group's blend would cost under the one of some options that explains it best.</summary>
    public double Excess(int group, int[] options)
    {
        var used = FindUsed(group, stackalloc int[Groups[group].Tenders.Forms.Length + 1]);
        double least = double.PositiveInfinity;
        foreach (int option in options)
        {
            double excess = 0;
            foreach (int corner in used)
            {
                excess += Loss(group, option, corner);
            }

            least = Math.Min(least, excess);
        }

        return least;
    }

    /// <summary>Divides a group's options by which of the two most opposed corners of its blend they suit.</summary>
    public (int[] First, int[] Second) Divide(int group, int[] options)
    {
        var used = FindUsed(group, stackalloc int[Groups[group].Tenders.Forms.Length + 1]);
        (int First, int Second, double Disagreement) worst = default;
        foreach (int a in used)
        {
            foreach (int b in used)
            {
                double loss = Loss(group, _cheapest[group][a], b);
                double disagreement = Math.Min(loss, Loss(group, _cheapest[group][b], a)) + TieBreak * loss;
                worst = disagreement > worst.Disagreement ? (a, b, disagreement) : worst;
            }
        }

        bool SuitsFirst(int option) => Loss(group, option, worst.First) < Loss(group, option, worst.Second);
        int[] suited = Array.FindAll(options, SuitsFirst);
        return suited.Length > 0 && suited.Length < options.Length
            ? (suited, Array.FindAll(options, option => !SuitsFirst(option)))
            : Halves(options);
    }

    public void Dispose() => Lp.Dispose();

    private static WarmLp Open(LinearProblemBuilder problem, SolveContext context) =>
        context.OpenWarm(problem.Build(), [.. problem.Cost.Select(_ => 1.0)]);

    private int[] Within(int group, double margin, Incumbent<Candidate> best)
    {
        double[][] corners = Groups[group].Facets.Corners;
        var reduced = Lp.ReducedCosts.Slice(_firstColumns[group], corners.Length);
        Span<int> kept = stackalloc int[_allowed[group].Length];
        int count = 0;
        foreach (int option in _allowed[group])
        {
            double[] costs = _costs[group][option], least = _leastCosts[group];
            double rise = double.PositiveInfinity;
            for (int k = 0; k < corners.Length && rise >= margin; k++)
            {
                rise = corners[k][^1] == 0 ? rise : double.MinNative(rise, _size * reduced[k] + costs[k] - least[k]);
            }

            if (rise < margin)
            {
                kept[count++] = option;
            }
            else
            {
                best.Prune(Lp.Bound + rise);
            }
        }

        return count == kept.Length || count == 0 ? _allowed[group] : kept[..count].ToArray();
    }

    /// <summary>How much more one corner's part of the blend would cost under an option.</summary>
    private double Loss(int group, int option, int corner) =>
        Lp.Point[_firstColumns[group] + corner] / _size * (_costs[group][option][corner] - _leastCosts[group][corner]);

    /// <summary>The corners in a group's blend. A basis holds no more of them than the group has rows.</summary>
    private Span<int> FindUsed(int group, Span<int> room)
    {
        var weights = Lp.Point.Slice(_firstColumns[group], _cheapest[group].Length);
        int count = 0;
        for (int k = 0; k < weights.Length && count < room.Length; k++)
        {
            room[count] = k;
            count += weights[k] > 0 ? 1 : 0;
        }

        return room[..count];
    }

    private void Allow(int group, int[] options)
    {
        double[] least = _leastCosts[group];
        _allowed[group] = options;
        Array.Fill(least, double.PositiveInfinity);
        foreach (int option in options)
        {
            double[] costs = _costs[group][option];
            for (int k = 0; k < least.Length; k++)
            {
                if (costs[k] < least[k])
                {
                    least[k] = costs[k];
                    _cheapest[group][k] = option;
                }
            }
        }

        for (int k = 0; k < least.Length; k++)
        {
            Lp.SetCost(_firstColumns[group] + k, least[k] / _size);
        }
    }

    private int AddGroup(LinearProblemBuilder problem, ValueFunction group)
    {
        // A vertex's weight never reaches its bound, which is there so that a certificate can charge for rounding.
        double Most(double[] corner) => corner[^1] > 0 ? 2 * _size : double.PositiveInfinity;
        int[] weights = [.. group.Facets.Corners.Select(corner => problem.AddColumn(0, Most(corner)))];
        foreach (var (tender, form) in group.Tenders.Forms.Index())
        {
            double[] coefficients = [.. form, .. group.Facets.Corners.Select(corner => -corner[tender] / _size)];
            problem.AddRow([.. Enumerable.Range(0, form.Length), .. weights], coefficients, 0, 0);
        }

        problem.AddRow(weights, [.. group.Facets.Corners.Select(corner => corner[^1])], _size, _size);
        return problem.ColumnCount - weights.Length;
    }
}
