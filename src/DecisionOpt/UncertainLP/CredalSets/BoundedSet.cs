using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The distributions that respect a list of bounds on the probabilities of sets. Its extremes need a linear program.</summary>
/// <remarks>A long list enters that program a few violated bounds at a time, since at most one for each outcome can bind.</remarks>
internal sealed class BoundedSet(int count, (int[] Outcomes, double Lower, double Upper)[] bounds) : CredalSet(count)
{
    private const int BoundsPerRound = 32;

    public override bool IsSolvedBySorting => false;

    public override double Maximize(ReadOnlySpan<double> values, Span<double> distribution)
    {
        double[] best = Solve(values, out _) ?? throw new InvalidOperationException("No distribution satisfies the evidence.");
        best.AsSpan().TryCopyTo(distribution);
        return Dense.Dot(best, values);
    }

    /// <summary>Some of the bounds that cannot all hold; empty if a distribution satisfies every one.</summary>
    public int[] Conflict() => Solve(new double[Count], out int[] conflict) is null ? conflict : [];

    public override CredalSet Select(int[] outcomes)
    {
        var renumber = Renumbering(outcomes);
        return new BoundedSet(outcomes.Length, [.. bounds.Select(bound => bound with { Outcomes = renumber(bound.Outcomes) })]);
    }

    public override List<double[]>? Extremes(int limit)
    {
        // The pair test behind each cut is cubic in the number of vertices.
        limit = Math.Min(limit, 2000);
        var polytope = Count > limit ? null : VertexPolyhedron.Orthant(new double[Count], [.. Enumerable.Repeat(1.0, Count)]);
        foreach (var (outcomes, lower, upper) in bounds.Prepend(([.. Enumerable.Range(0, Count)], 1, 1)))
        {
            polytope = polytope?.Below(Plane(outcomes, 1, upper));
            polytope = polytope?.Count <= limit ? polytope.Below(Plane(outcomes, -1, lower)) : null;
            polytope = polytope?.Count <= limit ? polytope : null;
        }

        return polytope is null ? null : [.. Enumerable.Range(0, polytope.Count).Select(vertex => polytope[vertex][..Count].ToArray())];
    }

    private double[] Plane(int[] outcomes, double sign, double bound)
    {
        var plane = new double[Count + 1];
        Array.ForEach(outcomes, j => plane[j] = sign);
        plane[Count] = -sign * bound;
        return plane;
    }

    private double[]? Solve(ReadOnlySpan<double> values, out int[] conflict)
    {
        var program = new LinearProblemBuilder();
        double size = Math.Max(Dense.MaxNorm(values), double.Epsilon);
        for (int j = 0; j < Count; j++)
        {
            program.Add(program.AddColumn(0, double.PositiveInfinity, -values[j] / size), 1);
        }

        program.EndRow(1, 1);
        List<int> entered = [];
        for (int[] entering = [.. Enumerable.Range(0, Math.Min(bounds.Length, BoundsPerRound))]; ;)
        {
            foreach (int k in entering)
            {
                Array.ForEach(bounds[k].Outcomes, j => program.Add(j, 1));
                program.EndRow(bounds[k].Lower, bounds[k].Upper);
                entered.Add(k);
            }

            var simplex = new LegacySimplex(program.Build());
            if (simplex.Solve() != SolveStatus.Optimal)
            {
                conflict = [.. entered.Where((_, row) => simplex.Farkas[row + 1] != 0)];
                return null;
            }

            double[] best = [.. Enumerable.Range(0, Count).Select(j => simplex.ValueOf(j) is var p and > Negligible ? p : 0)];
            entering = entered.Count == bounds.Length ? [] : [.. Violated(best).Except(entered).Take(BoundsPerRound)];
            if (entering.Length == 0)
            {
                conflict = [];
                return best;
            }
        }
    }

    private IEnumerable<int> Violated(double[] distribution) =>
        from k in Enumerable.Range(0, bounds.Length)
        let probability = bounds[k].Outcomes.Sum(j => distribution[j])
        let miss = Math.Max(bounds[k].Lower - probability, probability - bounds[k].Upper)
        where miss > Negligible
        orderby miss descending
        select k;
}
