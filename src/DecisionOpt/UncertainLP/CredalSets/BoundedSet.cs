using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The distributions within a list of bounds on the probabilities of sets. Maxima need an LP.</summary>
/// <remarks>A long list enters it a few violated bounds at a time, since few can bind.</remarks>
internal sealed class BoundedSet(
    int count, (int[] Outcomes, double Lower, double Upper)[] bounds, SolveContext? context = null) : CredalSet(count)
{
    private const int BoundsPerRound = 32;

    /// <summary>The pair test behind each cut of a polytope is cubic in the number of vertices.</summary>
    private const int MaxVertices = 2000;

    public override bool IsSolvedBySorting => false;

    public override double Maximize(ReadOnlySpan<double> values, Span<double> distribution)
    {
        double[] best = Solve(values, out _) ?? throw Unsettled();
        best.AsSpan().TryCopyTo(distribution);
        return Dense.Dot(best, values);
    }

    /// <summary>Some of the bounds that cannot all hold; empty if a distribution satisfies every one.</summary>
    public int[] Conflict() => Solve(new double[Count], out int[] conflict) is null ? conflict : [];

    public override CredalSet Select(int[] outcomes)
    {
        var renumber = Renumbering(outcomes);
        return new BoundedSet(
            outcomes.Length, [.. bounds.Select(bound => bound with { Outcomes = renumber(bound.Outcomes) })]);
    }

    public override CredalSet Within(SolveContext solve) => new BoundedSet(Count, bounds, solve);

    /// <summary>It belongs to the evidence, and results ask for it long after their solve's time is up.</summary>
    public override double[] EqualSplit() =>
        context is null ? base.EqualSplit() : new BoundedSet(Count, bounds).EqualSplit();

    public override List<double[]>? Extremes(int limit)
    {
        limit = Math.Min(limit, MaxVertices);
        var polytope =
            Count > limit ? null : VertexPolyhedron.Orthant(new double[Count], [.. Enumerable.Repeat(1.0, Count)]);
        foreach (var (outcomes, lower, upper) in bounds.Prepend(([.. Enumerable.Range(0, Count)], 1, 1)))
        {
            polytope = polytope?.Below(Plane(outcomes, 1, upper));
            polytope = polytope?.Count <= limit ? polytope.Below(Plane(outcomes, -1, lower)) : null;
            polytope = polytope?.Count <= limit ? polytope : null;
        }

        return polytope is null
            ? null
            : [.. Enumerable.Range(0, polytope.Count).Select(vertex => polytope[vertex][..Count].ToArray())];
    }

    private double[] Plane(int[] outcomes, double sign, double bound)
    {
        var plane = new double[Count + 1];
        Array.ForEach(outcomes, j => plane[j] = sign);
        plane[Count] = -sign * bound;
        return plane;
    }

    /// <summary>
    /// The distribution with the largest expectation; null, with a conflict, if there provably is none.
    /// </summary>
    private double[]? Solve(ReadOnlySpan<double> values, out int[] conflict)
    {
        var program = new LinearProblemBuilder();
        double size = Math.Max(Dense.MaxNorm(values), double.Epsilon);
        for (int j = 0; j < Count; j++)
        {
            program.Add(program.AddColumn(0, 1, -values[j] / size), 1);
        }

        program.EndRow(1, 1);
        using var lp = (context ?? new SolveContext()).OpenWarm(program.Build(), [.. program.Upper]);
        List<int> entered = [];
        for (int[] entering = [.. Enumerable.Range(0, Math.Min(bounds.Length, BoundsPerRound))]; ;)
        {
            foreach (var (outcomes, lower, upper) in entering.Select(k => bounds[k]))
            {
                lp.AddRow(outcomes, [.. outcomes.Select(_ => 1.0)], lower, upper);
            }

            entered.AddRange(entering);
            var status = lp.Solve();
            bool isInfeasible = status == SolveStatus.Infeasible;
            conflict = [.. entered.Where((_, row) => isInfeasible && lp.RowDuals[row + 1] != 0)];
            if (status != SolveStatus.Optimal)
            {
                return conflict is not [] ? null : throw Unsettled();
            }

            double[] best = [.. lp.Point.ToArray().Select(probability => probability > Negligible ? probability : 0)];
            entering = entered.Count == bounds.Length ? [] : [.. Violated(best).Except(entered).Take(BoundsPerRound)];
            if (entering is [])
            {
                return best;
            }
        }
    }

    /// <summary>Trouble with the numbers says nothing about the evidence. Within a solve, it is a limit.</summary>
    private Exception Unsettled() => (Exception?)context?.GaveUp() ?? new ModelException(
        "Numerical trouble kept these bounds from being solved, though they may agree. Round them to fewer digits.");

    private IEnumerable<int> Violated(double[] distribution) =>
        from k in Enumerable.Range(0, bounds.Length)
        let probability = bounds[k].Outcomes.Sum(j => distribution[j])
        let miss = Math.Max(bounds[k].Lower - probability, probability - bounds[k].Upper)
        where miss > Negligible
        orderby miss descending
        select k;
}
