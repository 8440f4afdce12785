using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using MathNet.Numerics.Statistics;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// The relaxation in which each group may blend its corners, taking at each the cheapest option that it is still allowed.
/// </summary>
/// <remarks>
///   min  c·x + (the pieces with known probabilities, in full) + Σ over groups g and corners k of μ(g, k)·cost(g, k)
///   subject to  tenders of g at x = Σ μ(g, k)·corner k,  and  Σ over vertices of μ(g, k) = 1.
/// Forbidding options changes only costs, so the last basis stays feasible and a few primal pivots finish the next solve.
/// </remarks>
internal sealed class HullProgram
{
    private readonly LinearProblem _base, _problem;
    private readonly PlanCosts _target;
    private readonly SolveContext _context;
    private readonly LegacySimplex _simplex;
    private readonly int[] _firstColumns;
    private readonly int[][] _allowed, _cheapest;
    private readonly double[][] _columnCosts;

    /// <summary>By group, option and corner: the expected cost less the target's.</summary>
    private readonly double[][][] _costs;

    /// <summary>The weights μ are held multiplied by this typical size of a tender, which keeps their columns' entries near 1.</summary>
    private readonly double _size;

    /// <summary>
    /// Builds the relaxation on the first stage and the pieces with known probabilities, for the regret of a target plan.
    /// </summary>
    public HullProgram(LinearProblem certain, IEnumerable<Landscape> groups, PlanCosts target, SolveContext context)
    {
        var priced = groups.Select(group => group.Against(target)).ToList();
        (_base, _target, _context) = (certain, target, context);
        (Groups, _costs) = ([.. priced.Select(entry => entry.Group)], [.. priced.Select(entry => entry.Costs)]);
        _size = Magnitude.Geometric(
            [Groups.SelectMany(group => group.Facets.Corners).Select(corner => Dense.MaxNorm(corner)).Median()]);
        var problem = new LinearProblemBuilder(certain);
        _firstColumns = [.. Groups.Select(group => AddGroup(problem, group))];
        _simplex = NewSimplex(_problem = problem.Build());
        (_allowed, _cheapest) = (new int[Groups.Length][], [.. Groups.Select(group => new int[group.Facets.Corners.Length])]);
        _columnCosts = [.. Groups.Select(group => new double[group.Facets.Corners.Length])];
    }

    /// <summary>The groups, with only the options that can matter against the target.</summary>
    public Landscape[] Groups { get; }

    public int[][] AllOptions => [.. Groups.Select(group => Enumerable.Range(0, group.Options.Length).ToArray())];

    public double Objective => _base.Offset + _simplex.Objective;

    public double PlanValue(int column) => _simplex.ValueOf(column);

    public void SetPlanBounds(int column, double lower, double upper) => _simplex.SetBounds(column, lower, upper);

    /// <summary>
    /// The relaxation on the least boxes of tenders that hold every point where this one's objective is at most a cutoff.
    /// </summary>
    /// <remarks>
    /// An envelope is the tighter the smaller its box, and a tighter one shrinks the boxes again. Some such point must exist.
    /// </remarks>
    public HullProgram Tighten(double cutoff)
    {
        var problem = new LinearProblemBuilder(_problem with { Cost = new double[_problem.ColumnCount] });
        double[] costs =
            [.. _base.Cost, .. _costs.SelectMany(options => options[0].Select((_, k) => options.Min(option => option[k]) / _size))];
        problem.AddRow([.. Enumerable.Range(0, costs.Length)], costs, double.NegativeInfinity, cutoff - _base.Offset);
        var simplex = NewSimplex(problem.Build());
        var known = new Dictionary<double[], double>(SequenceComparer<double>.Instance);
        double Least(double[] form)
        {
            if (!known.TryGetValue(form, out double least))
            {
                EarlyEnd.ThrowIfStopped(_context);
                for (int j = 0; j < form.Length; j++)
                {
                    simplex.SetCost(j, form[j]);
                }

                known[form] = least = simplex.Solve() == SolveStatus.Optimal ? simplex.Objective - 1e-6 * _size : double.NegativeInfinity;
            }

            return least;
        }

        // All the lower ends first and then all the upper, since each solve starts from the last one's basis.
        double[][] lowers = [.. Groups.Select(group => Array.ConvertAll(group.Tenders.Forms, Least))];
        double[][] uppers =
            [.. Groups.Select(group => Array.ConvertAll(group.Tenders.Forms, form => -Least([.. form.Select(value => -value)])))];
        return new HullProgram(
            _base, Groups.Select((group, g) => group with { Facets = group.Facets.Within(lowers[g], uppers[g]) }), _target, _context);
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

        return _simplex.Solve();
    }

    /// <summary>The options of a group that would not by themselves raise the minimum by a margin, judging by the reduced costs.</summary>
    /// <returns>Those options, and the least rise that any of the others would cause.</returns>
    public (int[] Kept, double LeastRise) Within(int group, double margin)
    {
        var (allowed, corners) = (_allowed[group], Groups[group].Facets.Corners);
        var reduced = _simplex.ReducedCosts.Slice(_firstColumns[group], corners.Length);
        Span<int> kept = stackalloc int[allowed.Length];
        var (count, leastRise) = (0, double.PositiveInfinity);
        foreach (int option in allowed)
        {
            double rise = double.PositiveInfinity;
            for (int k = 0; k < corners.Length && rise >= margin; k++)
            {
                rise = corners[k][^1] == 0
                    ? rise
                    : double.MinNative(rise, _size * reduced[k] + _costs[group][option][k] - _columnCosts[group][k]);
            }

            kept[count] = option;
            (count, leastRise) = rise < margin ? (count + 1, leastRise) : (count, Math.Min(leastRise, rise));
        }

        return (count == allowed.Length ? allowed : kept[..count].ToArray(), leastRise);
    }

    /// <summary>How much more a group's blend would cost under the one of some options that explains it best.</summary>
    public double Excess(int group, int[] options)
    {
        Span<int> used = stackalloc int[Groups[group].Tenders.Forms.Length + 1];
        used = used[..FindUsed(group, used)];
        double least = double.PositiveInfinity;
        foreach (int option in options)
        {
            double excess = 0;
            foreach (int k in used)
            {
                excess += _simplex.ValueOf(_firstColumns[group] + k) / _size * (_costs[group][option][k] - _columnCosts[group][k]);
            }

            least = Math.Min(least, excess);
        }

        return least;
    }

    /// <summary>Divides a group's options in two, by which of the two corners in its blend that disagree most they suit better.</summary>
    public (int[] First, int[] Second) Divide(int group, int[] options)
    {
        var (costs, cheapest) = (_costs[group], _cheapest[group]);
        Span<int> used = stackalloc int[Groups[group].Tenders.Forms.Length + 1];
        used = used[..FindUsed(group, used)];
        double Loss(int option, int k) => _simplex.ValueOf(_firstColumns[group] + k) * (costs[option][k] - _columnCosts[group][k]);
        var (first, second, worst) = (0, 0, 0.0);
        foreach (int a in used)
        {
            foreach (int b in used)
            {
                double quarrel = Math.Min(Loss(cheapest[a], b), Loss(cheapest[b], a)) + 1e-3 * Loss(cheapest[a], b);
                (first, second, worst) = quarrel > worst ? (a, b, quarrel) : (first, second, worst);
            }
        }

        bool SuitsFirst(int option) => Loss(option, first) < Loss(option, second);
        int[] suited = Array.FindAll(options, SuitsFirst);
        return suited.Length > 0 && suited.Length < options.Length
            ? (suited, Array.FindAll(options, option => !SuitsFirst(option)))
            : Halves(options);
    }

    public static (int[] First, int[] Second) Halves(int[] options) => (options[..(options.Length / 2)], options[(options.Length / 2)..]);

    private LegacySimplex NewSimplex(LinearProblem problem) => new(problem) { ShouldStop = () => _context.ShouldStop };

    /// <summary>The corners in a group's blend. A basis holds no more of them than the group has rows.</summary>
    private int FindUsed(int group, Span<int> used)
    {
        int count = 0;
        for (int k = 0; k < _cheapest[group].Length && count < used.Length; k++)
        {
            used[count] = k;
            count += _simplex.ValueOf(_firstColumns[group] + k) > 0 ? 1 : 0;
        }

        return count;
    }

    private void Allow(int group, int[] options)
    {
        var (least, cheapest) = (_columnCosts[group], _cheapest[group]);
        _allowed[group] = options;
        Array.Fill(least, double.PositiveInfinity);
        foreach (int option in options)
        {
            double[] costs = _costs[group][option];
            for (int k = 0; k < least.Length; k++)
            {
                (least[k], cheapest[k]) = costs[k] < least[k] ? (costs[k], option) : (least[k], cheapest[k]);
            }
        }

        for (int k = 0; k < least.Length; k++)
        {
            _simplex.SetCost(_firstColumns[group] + k, least[k] / _size);
        }
    }

    private int AddGroup(LinearProblemBuilder problem, Landscape group)
    {
        int first = problem.ColumnCount;
        Array.ForEach(group.Facets.Corners, _ => problem.AddColumn(0, double.PositiveInfinity));
        foreach (var (coordinate, form) in group.Tenders.Forms.Append([]).Index())
        {
            bool isTender = coordinate < group.Tenders.Forms.Length;
            foreach (var (column, value) in form.Index())
            {
                problem.Add(column, -value);
            }

            foreach (var (k, corner) in group.Facets.Corners.Index())
            {
                problem.Add(first + k, corner[coordinate] / (isTender ? _size : 1));
            }

            problem.EndRow(isTender ? 0 : _size, isTender ? 0 : _size);
        }

        return first;
    }
}
