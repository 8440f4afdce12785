using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Efficient plans, spread evenly over the trade-offs among several objectives.</summary>
/// <remarks>
/// Each plan comes from caps ε that slide along the diagonal of the objectives' ranges until they can just be met,
///   minimise t   subject to   f ≤ ε + t·range                  (Pascoletti and Serafini, 1984),
/// and is then made efficient. Unlike weights, this reaches every efficient plan of a problem that is not convex;
/// unlike fixed caps, it is never infeasible and does not crowd where the frontier is flat. With two objectives, ε
/// takes even steps along the chord between the anchors. With more, the frontier can bulge past the anchors' simplex,
/// so ε fills an enlarged one with spare candidates, and those farthest apart are kept.
/// </remarks>
internal sealed class Frontier<TPlan>
    where TPlan : class
{
    private const int CandidatesPerPoint = 3;
    private const double Enlargement = 1.6;

    private readonly List<TradeOff<TPlan>> _points = [];

    /// <summary>
    /// Traces at most this many plans. There are fewer if the problem has no more, and one if the objectives do not
    /// conflict.
    /// </summary>
    public Frontier(IMultiObjectiveProblem<TPlan> problem, int count, SolveContext context)
    {
        Table = new PayoffTable<TPlan>(problem, context);
        Array.ForEach(Table.Anchors, Admit);
        Failure = Table.Failure;
        if (Failure is null && _points.Count > 1)
        {
            Failure = Fill(problem, count, context);
        }

        Points = [.. Spread(count).OrderBy(point => point.Values[0])];
    }

    public PayoffTable<TPlan> Table { get; }

    /// <summary>The plans, from the best in the first objective to the worst. None is dominated by another.</summary>
    public IReadOnlyList<TradeOff<TPlan>> Points { get; }

    /// <summary>The first solve that gave no optimum, if any. The points found are still Pareto optimal.</summary>
    public TradeOff<TPlan>? Failure { get; }

    /// <summary>Optimal if every plan is proven efficient and none is missing.</summary>
    public SolveStatus Status =>
        Failure?.Status
        ?? (Points.All(one => one.Status == SolveStatus.Optimal) ? SolveStatus.Optimal : SolveStatus.LocallyOptimal);

    private TradeOff<TPlan>? Fill(IMultiObjectiveProblem<TPlan> problem, int count, SolveContext context)
    {
        double[][] corners = [.. _points.Select(point => point.Values)];
        double[][] mixtures = [.. Shares(corners.Length, count)];
        var found = new TradeOff<TPlan>?[mixtures.Length];
        ParallelLoop.For(found.Length, context.Options.Threads, index =>
        {
            context.Report("Tracing the frontier", index, double.NaN, double.NaN);
            double CapOf(int k) => mixtures[index].Select((share, corner) => share * corners[corner][k]).Sum();
            double[] caps = [.. Enumerable.Range(0, Table.Ideal.Length).Select(CapOf)];
            var sliding = new Scalarization(new double[caps.Length], caps, Table.Ranges);
            found[index] = context.ShouldStop ? null : Table.MakeEfficient(problem.Minimize(sliding, null, context));
        });

        foreach (var candidate in found.OfType<TradeOff<TPlan>>())
        {
            Admit(candidate);
        }

        // The anchors show that each of these problems has an optimum, so any other verdict is the solver's trouble.
        return found.All(candidate => candidate?.IsSolved == true)
            ? null
            : new TradeOff<TPlan>(SolveStatus.Limit, context.ReasonOr(LimitReason.Numerical), null, []);
    }

    /// <summary>Mixtures of the corners, each adding up to 1.</summary>
    private static IEnumerable<double[]> Shares(int corners, int count)
    {
        if (corners == 2)
        {
            return Enumerable.Range(1, Math.Max(0, count - 2)).Select(step => step / (count - 1.0))
                .Select(t => new[] { 1 - t, t });
        }

        // Multiples of the powers of 1/φ, with φ^corners = φ + 1, fill a cube evenly. Sorted, their gaps fill a
        // simplex.
        double phi = 2;
        for (int round = 0; round < 50; round++)
        {
            phi = Math.Pow(1 + phi, 1.0 / corners);
        }

        return Enumerable.Range(1, CandidatesPerPoint * count).Select(index =>
        {
            var coordinates = Enumerable.Range(1, corners - 1).Select(axis => (0.5 + index * Math.Pow(phi, -axis)) % 1);
            double[] cuts = [0, .. coordinates.Order(), 1];
            return cuts.Zip(cuts.Skip(1), (from, to) => Enlargement * (to - from) + (1 - Enlargement) / corners)
                .ToArray();
        });
    }

    private void Admit(TradeOff<TPlan> candidate)
    {
        if (candidate.IsSolved && !_points.Any(point => Table.Covers(point.Values, candidate.Values)))
        {
            _points.RemoveAll(point => candidate.Values.Zip(point.Values).All(pair => pair.First <= pair.Second));
            _points.Add(candidate);
        }
    }

    /// <summary>Keeps the anchors, and then again and again the plan that is farthest from all those kept.</summary>
    private List<TradeOff<TPlan>> Spread(int count)
    {
        if (_points.Count <= count)
        {
            return _points;
        }

        List<TradeOff<TPlan>> kept = [];
        double[] distances = [.. _points.Select(_ => double.MaxValue)];
        while (kept.Count < count)
        {
            bool isAnchor = Table.Anchors.Contains(_points[kept.Count]);
            int next = isAnchor ? kept.Count : Array.IndexOf(distances, distances.Max());
            kept.Add(_points[next]);
            for (int i = 0; i < distances.Length; i++)
            {
                distances[i] = Math.Min(distances[i], SquaredDistance(_points[i].Values, _points[next].Values));
            }
        }

        return kept;
    }

    private double SquaredDistance(double[] first, double[] second) =>
        Table.Ranges.Select((range, k) => Math.Pow((first[k] - second[k]) / range, 2)).Sum();
}
