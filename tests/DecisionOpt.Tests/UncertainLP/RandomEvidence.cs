using DecisionOpt.UncertainLP;
using MathNet.Numerics.LinearAlgebra;

namespace DecisionOpt.Tests.UncertainLP;

/// <summary>Seeded evidence of each kind, with all of its extreme distributions found by brute force from the definitions.</summary>
internal sealed record RandomEvidence(Evidence Evidence, double[][] Extremes)
{
    public const int Kinds = 7;

    public static RandomEvidence Of(int kind, int count, Random random)
    {
        string[] labels = [.. Enumerable.Range(0, count).Select(j => $"s{j}")];

        // Small whole numbers make ties, zeros and degenerate vertices common.
        double[] counts = [.. labels.Select((_, j) => random.Next(j == 0 ? 1 : 0, 5))];
        double[] odds = [.. counts.Select(value => value / counts.Sum())];
        var (evidence, extremes) = kind switch
        {
            0 => new RandomEvidence(ProbabilityDistribution.Of(labels.Zip(odds)), [odds]),
            1 => Masses(labels, random),
            2 => Possibility(labels, [.. counts.Select(value => value / counts.Max())]),
            3 => Intervals(labels, odds, random),
            4 => Bounds(labels, odds, random),
            5 => new RandomEvidence(Evidence.Unknown(labels), [.. labels.Select((_, j) => Mixed(odds, j, 1))]),
            _ => Contaminated(Of(random.Next(5), count, random), 0.25),
        };
        return new RandomEvidence(
            evidence, [.. extremes.DistinctBy(extreme => string.Join(' ', extreme.Select(p => Math.Round(p, 10) + 0.0)))]);
    }

    public static IEnumerable<T[]> Product<T>(IEnumerable<IEnumerable<T>> lists) =>
        lists.Aggregate((IEnumerable<T[]>)[[]], (starts, list) => starts.SelectMany(start => list.Select(item => (T[])[.. start, item])));

    private static RandomEvidence Masses(string[] labels, Random random)
    {
        (double Count, string[] Set)[] sets =
            [.. Enumerable.Range(0, random.Next(2, 5)).Select(_ => (random.Next(1, 5) + 0.0, Some(labels, random)))];
        double total = sets.Sum(set => set.Count);
        return new RandomEvidence(RandomSet.FromCounts(labels, sets), [.. Product(sets.Select(set => set.Set))
            .Select(picks => labels.Select(label => sets.Where((_, k) => picks[k] == label).Sum(set => set.Count / total)).ToArray())]);
    }

    private static RandomEvidence Possibility(string[] labels, double[] degrees) => new(
        PossibilityDistribution.Of(labels.Zip(degrees)),
        Vertices(labels, [.. degrees.Select(level => (labels.Where((_, j) => degrees[j] <= level).ToArray(), level))]));

    private static RandomEvidence Intervals(string[] labels, double[] odds, Random random)
    {
        var ranges = labels.Zip(odds, (label, p) => (label, Low: p * random.Next(3) / 2, High: Math.Min(1, p + random.Next(3) / 8.0)))
            .ToList();
        return new RandomEvidence(ProbabilityIntervals.Of(ranges), Vertices(
            labels, [.. ranges.SelectMany(
                range => new[] { ([range.label], range.High), (labels.Except([range.label]).ToArray(), 1 - range.Low) })]));
    }

    private static RandomEvidence Bounds(string[] labels, double[] odds, Random random)
    {
        var (evidence, caps) = (ProbabilityBounds.Over(labels), new List<(string[], double)>());
        for (int k = random.Next(1, 5); k > 0; k--)
        {
            string[] set = Some(labels, random), others = [.. labels.Except(set)];
            double cap = Math.Min(1, set.Sum(label => odds[Array.IndexOf(labels, label)]) + random.Next(3) / 8.0);
            evidence = k % 2 == 0 || others.Length == 0 ? evidence.WithPlausibility(cap, set) : evidence.WithBelief(1 - cap, others);
            caps.Add((set, cap));
        }

        return new RandomEvidence(evidence, Vertices(labels, caps));
    }

    private static RandomEvidence Contaminated(RandomEvidence trusted, double share) =>
        new(trusted.Evidence.Contaminate(share),
            [.. trusted.Extremes.SelectMany(extreme => extreme.Select((_, j) => Mixed(extreme, j, share)))]);

    private static double[] Mixed(double[] odds, int outcome, double share) =>
        [.. odds.Select((p, j) => (1 - share) * p + (j == outcome ? share : 0))];

    private static string[] Some(string[] labels, Random random) =>
        [.. labels.OrderBy(_ => random.Next()).Take(random.Next(1, labels.Length + 1))];

    /// <summary>The distributions under some caps at which as many caps or signs bind as there are free dimensions.</summary>
    private static double[][] Vertices(string[] labels, List<(string[] Set, double Cap)> caps)
    {
        (double[] Row, double Side)[] rows =
        [
            .. caps.Select(cap => (labels.Select(label => cap.Set.Contains(label) ? 1.0 : 0).ToArray(), cap.Cap)),
            .. labels.Select(own => (labels.Select(label => label == own ? -1.0 : 0).ToArray(), 0.0)),
        ];
        IEnumerable<int[]> Subsets(int size, int from) => size == 0 ? [[]]
            : Enumerable.Range(from, rows.Length - from)
                .SelectMany(first => Subsets(size - 1, first + 1).Select(rest => (int[])[first, .. rest]));
        return
        [
            .. from binding in Subsets(labels.Length - 1, 0)
               let matrix = Matrix<double>.Build.DenseOfRowArrays(binding.Select(i => rows[i].Row).Append([.. labels.Select(_ => 1.0)]))
               where Math.Abs(matrix.Determinant()) > 0.5
               let point = matrix.Solve(Vector<double>.Build.DenseOfEnumerable(binding.Select(i => rows[i].Side).Append(1))).ToArray()
               where rows.All(row => row.Row.Zip(point, (a, p) => a * p).Sum() <= row.Side + 1e-12)
               select point.Select(p => p > 1e-12 ? p : 0).ToArray(),
        ];
    }
}
