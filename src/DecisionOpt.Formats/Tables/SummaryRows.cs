namespace DecisionOpt.Formats;

/// <summary>Keeps a spreadsheet's totals, subtotals, means and the like from being taken for observations.</summary>
/// <remarks>
/// A row is a summary if it equals a statistic of other rows and   chance × trials ≤ significance,   where the chance
/// is that of a match by luck, and the trials allow for having tested many rows. A label that suggests a summary raises
/// the significance level.
///   1. Scan down. Test each row against its group, which began at the last summary, and against all data above it.
///   2. Scan up, for totals that stand above their terms.
///   3. Look for groups that each end in their sum and fill the table, which convince together when none does alone.
/// </remarks>
internal sealed class SummaryRows
{
    private const string Remedy = "If it is data, set \"keepAllRows\" to true.";

    /// <summary>How many rows at the edge of a table may be a block of statistics.</summary>
    private const int FooterRows = 8;

    /// <summary>The most rows that every row is tested against, which keeps the time linear.</summary>
    private const int LongestGroup = 100;

    /// <summary>
    /// How much rarer a summary is, with no label, inside a table or at its top than in its last row.
    /// </summary>
    private const double InsidePenalty = 10;

    private static readonly Statistic[] Statistics = Enum.GetValues<Statistic>();

    private static readonly Significance Unlabelled = new(Sum: 1e-3, Other: 1e-4);
    private static readonly Significance OddlyLabelled = new(Sum: 0.05, Other: 0.05);
    private static readonly Significance Labelled = new(Sum: 0.25, Other: 0.05);

    /// <summary>A last row that is kept in spite of a match this good gets a note.</summary>
    private static readonly Significance Doubtful = new(Sum: 0.02, Other: 0.002);

    private readonly Grid _grid;
    private readonly double[][] _numbers;
    private readonly RowLabels _labels;
    private readonly SummaryTest _test;
    private readonly int _labelledCount;

    /// <summary>The best match of the last row, if it was not good enough.</summary>
    private SummaryMatch? _doubt;

    public SummaryRows(Grid grid, double[][] numbers, CellNumbers cells)
    {
        _grid = grid;
        _numbers = numbers;
        _labels = new RowLabels(grid);
        _labelledCount = Enumerable.Range(0, numbers.Length).Count(_labels.IsMarked);
        var wanted = grid.Columns.Select((_, k) => new FixedPointColumn(Array.ConvertAll(numbers, row => row[k])));
        var others = grid.OtherColumns
            .Where(column => grid.Rows.TrueForAll(row => cells.TryRead(row, column) is not null))
            .Select(column => new FixedPointColumn([.. grid.Rows.Select(row => cells.TryRead(row, column) ?? 0)]));
        _test = new SummaryTest([.. wanted], [.. others], _labels);
    }

    private int Last => _numbers.Length - 1;

    /// <summary>Whether the last row is the total of all others, and so is to be left out.</summary>
    /// <exception cref="ModelFileException">There is any other summary row.</exception>
    public bool EndsInTotal(Mistakes mistakes, List<string> notes)
    {
        int[] rows = [.. Enumerable.Range(0, _numbers.Length)];
        var found = Scan(rows, Statistics, (match, toEnd) => IsSignificant(match, toEnd, penalty: 1));
        bool isOneTotal = found is [{ Statistic: Statistic.Sum, IsPartial: false } only] && only.TermCount == Last;
        var total = isOneTotal ? found[0] : null;
        if (found.Count == 0 || total is not null)
        {
            int[] upward = [.. rows.SkipLast(found.Count).Reverse()];
            found = Scan(upward, Statistics, (match, toEnd) => IsSignificant(match, toEnd, InsidePenalty));
        }

        if (found.Count == 0)
        {
            found = FindGroups(rows);
        }

        Refuse(found, total, mistakes);
        string line = $"Line {_grid.Rows[^1].Line} of {Path.GetFileName(mistakes.Path)}";
        if (total is not null)
        {
            notes.Add($"{line} holds the totals of the rows above it, and was left out. {Remedy}");
        }
        else if (_doubt is { } doubt && (HintOf(doubt) != Hint.None || doubt.Chance <= Doubtful.Of(doubt)))
        {
            notes.Add($"{line} was read as data, though it equals the {NameOf(doubt.Statistic)} of the rows above it. "
                + "If it is a summary, remove it.");
        }

        return total is not null;
    }

    private static string NameOf(Statistic statistic) =>
        statistic == Statistic.StandardDeviation ? "standard deviation" : statistic.ToString().ToLowerInvariant();

    /// <summary>The summaries among rows in a given order. The test is told how many rows follow a match.</summary>
    private List<SummaryMatch> Scan(int[] order, Statistic[] statistics, Func<SummaryMatch, int, bool> isSummary)
    {
        var found = new List<SummaryMatch>();
        List<int> group = [], data = [], unlabelled = [];
        bool groupHasEnded = false;
        double largest = 0;
        foreach (var (position, row) in order.Index())
        {
            int toEnd = order.Length - 1 - position;
            double size = _numbers[row].Sum(Math.Abs);

            // The sum of a long group stands far above its terms.
            bool deservesLongTest = toEnd < FooterRows || size > 2 * largest
                || (_labels.IsMarked(row) && _labelledCount <= LongestGroup);
            var matches = new[] { data, group, unlabelled }
                .Where(terms => terms.Count > 0 && (terms.Count <= LongestGroup || deservesLongTest))
                .DistinctBy(terms => terms.Count)
                .Select(terms => _test.BestMatch(row, terms, statistics))
                .OfType<SummaryMatch>()
                .OrderBy(match => match.Chance)
                .ToList();
            if (matches.Find(match => isSummary(match, toEnd)) is { } summary)
            {
                found.Add(summary);
                groupHasEnded = true;
                continue;
            }

            if (row == Last && position > 0)
            {
                _doubt ??= matches.FirstOrDefault();
            }

            if (groupHasEnded)
            {
                group.Clear();
                groupHasEnded = false;
            }

            group.Add(row);
            data.Add(row);
            largest = Math.Max(largest, size);
            if (!_labels.IsMarked(row))
            {
                unlabelled.Add(row);
            }
        }

        return found;
    }

    private Hint HintOf(SummaryMatch match) => _labels.HintOf(match.Row, match.Statistic);

    private bool IsSignificant(SummaryMatch match, int toEnd, double penalty)
    {
        double labelledTrials = match.Row == Last ? 1 : _labelledCount * penalty;
        return HintOf(match) switch
        {
            Hint.Certain => match.Chance <= 1,
            Hint.Strong => match.Chance * labelledTrials <= Labelled.Of(match),
            Hint.Weak => match.Chance * labelledTrials <= OddlyLabelled.Of(match),
            _ => match.Chance * penalty * Math.Max(1, InsidePenalty * toEnd) <= Unlabelled.Of(match),
        };
    }

    private List<SummaryMatch> FindGroups(int[] rows)
    {
        var sums = Scan(rows, [Statistic.Sum], (match, _) => match.Chance <= Labelled.Sum && !match.IsPartial);
        double chance = sums.Select(sum => (float)sum.Chance).Distinct().Aggregate(1.0, (all, own) => all * own);
        bool fillTable = sums.Count > 1 && sums[^1].Row == Last;
        return fillTable && chance <= Unlabelled.Other ? sums : [];
    }

    private void Refuse(List<SummaryMatch> found, SummaryMatch? total, Mistakes mistakes)
    {
        foreach (var match in found)
        {
            string subject = _labels.NameOf(match.Row) is { } name ? $"'{Spelling.Excerpt(name)}'" : "This row";
            mistakes.Add(_grid.Rows[match.Row].Line, (_labels.ColumnOfTotal(match.Row) ?? -1) + 1,
                $"{subject} holds the {NameOf(match.Statistic)} of {match.TermCount} other rows, so it is a summary "
                + $"and not an observation. Remove the row. {Remedy}");
        }

        var explained = found.Select(match => match.Row).Append(total?.Row ?? -1);
        foreach (int row in Enumerable.Range(0, _numbers.Length).Except(explained))
        {
            if (_labels.ColumnOfTotal(row) is { } column)
            {
                mistakes.Add(_grid.Rows[row].Line, column + 1,
                    $"'{_grid.Rows[row][column]}' marks this row as a total, not as data. Remove the row. {Remedy}");
            }
        }

        mistakes.ThrowIfAny();
    }

    /// <summary>Significance levels. Totals are far commoner than other statistics, and do more harm.</summary>
    private sealed record Significance(double Sum, double Other)
    {
        public double Of(SummaryMatch match) => match.Statistic == Statistic.Sum ? Sum : Other;
    }
}
