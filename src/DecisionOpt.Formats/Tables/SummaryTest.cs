namespace DecisionOpt.Formats;

/// <summary>A row that equals a statistic of some other rows.</summary>
/// <param name="Row">The row's place in the table.</param>
/// <param name="Statistic">What it holds.</param>
/// <param name="Chance">The chance that a row of data would match so well.</param>
/// <param name="TermCount">How many rows it summarises.</param>
/// <param name="IsPartial">Whether only some columns hold sums, as when a price is averaged beside them.</param>
internal sealed record SummaryMatch(int Row, Statistic Statistic, double Chance, int TermCount, bool IsPartial);

/// <summary>Tests one row against others, in all columns at once.</summary>
/// <remarks>
/// The columns' chances multiply. Proportional columns, as in a low, a middle and a high scenario, have equal chances
/// and count once. Numeric columns that were not asked for add their evidence when they agree.
/// </remarks>
internal sealed class SummaryTest(FixedPointColumn[] wanted, FixedPointColumn[] others, RowLabels labels)
{
    /// <summary>How much each column that is neither a sum nor a mean counts against a row of totals.</summary>
    private const double MismatchPenalty = 30;

    /// <summary>How much a label such as the next year counts against a summary.</summary>
    private const double SeriesPenalty = 1e4;

    /// <summary>
    /// The least chance of a match that is often there by design: scenarios "A", "B" and "both", or "low", "high" and
    /// "base".
    /// </summary>
    private const double DesignChance = 0.002;

    /// <summary>
    /// The sum if the row is one, else the statistic that it matches least by luck; null if it matches none.
    /// </summary>
    public SummaryMatch? BestMatch(int row, List<int> terms, IEnumerable<Statistic> statistics)
    {
        // Most rows fail in the first column, so the others are summed up only when they are asked for.
        var samples = Array.ConvertAll(wanted, column => new Lazy<ColumnSample>(() => new(column, terms, row)));
        var matches = statistics.Select(statistic => Match(row, terms, statistic, samples))
            .OfType<SummaryMatch>()
            .ToList();

        // The total of 0, 0 and 5 is also their maximum, and is still a total.
        return matches.Find(match => match is { Statistic: Statistic.Sum, IsPartial: false })
            ?? matches.MinBy(match => match.Chance);
    }

    private static double Combine(IEnumerable<double> chances) =>
        chances.DistinctBy(chance => (float)chance).Aggregate(1.0, (product, chance) => product * chance);

    private SummaryMatch? Match(int row, List<int> terms, Statistic statistic, Lazy<ColumnSample>[] samples)
    {
        bool isLabelled = labels.HintOf(row, statistic) != Hint.None;
        var chances = new List<double>();
        int mismatches = 0;
        foreach (var sample in samples.Select(sample => sample.Value))
        {
            if (sample.ChanceOf(statistic, isLabelled) is { } own)
            {
                chances.Add(own);
            }
            else if (statistic != Statistic.Sum || !isLabelled)
            {
                return null;
            }
            else if (sample.ChanceOf(Statistic.Mean, isLabelled) is null)
            {
                mismatches++;
            }
        }

        bool isPartial = chances.Count < samples.Length;
        if (isPartial && !chances.Exists(chance => chance < 1))
        {
            return null;
        }

        // With several other columns, one of them has that many more chances to agree by luck.
        var support = others.Select(column => new ColumnSample(column, terms, row).ChanceOf(statistic, isLabelled))
            .OfType<double>()
            .Where(chance => chance * others.Length < 1)
            .ToList();
        double selection = support.Count > 0 ? others.Length : 1;
        double combined = Combine([.. chances, .. support]) * selection * Math.Pow(MismatchPenalty, mismatches);
        if (labels.ContinuesSeries(row) && support.Count == 0)
        {
            combined *= SeriesPenalty;
        }

        if (labels.Exist && !isLabelled && samples.All(sample => sample.Value.TermCount <= 2))
        {
            combined = Math.Max(combined, DesignChance);
        }

        return new SummaryMatch(row, statistic, combined, terms.Count, isPartial);
    }
}
