namespace DecisionOpt.Formats;

/// <summary>
/// Which of the core's columns wait for the outcome. A row needs no stage: it follows from what the row holds.
/// </summary>
internal sealed record SmpsStages(bool[] IsRecourse, string[] Periods);

/// <summary>
/// Reads a time file: the first column and row of each period, or in the explicit form the period of every one.
/// </summary>
internal sealed class TimeParser(MpsData core, string path) : SmpsParser(core, path)
{
    private readonly List<string> _periods = [];
    private readonly List<int> _firstColumns = [];
    private readonly Dictionary<int, int> _periodOfColumn = [];

    public SmpsStages Parse(string text, List<string> notes)
    {
        ReadLines(text, notes, "TIME", "NAME", "PERIODS", "ROWS", "COLUMNS");
        if (_periods.Count != 2)
        {
            Mistakes.Add(
                0, 0, $"The number of stages is {_periods.Count}, but only problems with two stages can be solved.");
        }
        else if (_firstColumns.Count == 2 && _firstColumns[0] >= _firstColumns[1])
        {
            Mistakes.Add(0, 0, "The second stage's first column must come after the first stage's in the core file. "
                + "Swap the two periods.");
        }
        else if (_firstColumns.Count < 2 && Core.Columns.Where(IsInNoPeriod).FirstOrDefault() is { } stray)
        {
            Mistakes.Add(0, 0,
                $"The column '{Spelling.Excerpt(stray.Name)}' is in no period. List every column under COLUMNS.");
        }

        Mistakes.ThrowIfAny();
        return new SmpsStages([.. Core.Columns.Select(IsRecourse)], [.. _periods]);

        bool IsInNoPeriod(MpsColumn _, int j) => !_periodOfColumn.ContainsKey(j);
        bool IsRecourse(MpsColumn _, int j) =>
            _periodOfColumn.TryGetValue(j, out int period) ? period == 1 : j >= _firstColumns[1];
    }

    protected override void ReadData(string[] words)
    {
        switch (Section, words)
        {
            case ("PERIODS", [var column, var row, var period]):
                FindRow(row);
                _firstColumns.Add(FindColumn(column) ?? 0);
                _periods.Add(period);
                break;
            case ("PERIODS", [var period]):
                _periods.Add(period);
                break;
            case ("ROWS", [var row, var period]):
                FindRow(row);
                FindPeriod(period);
                break;
            case ("COLUMNS", [var column, var period]):
                _periodOfColumn[FindColumn(column) ?? -1] = FindPeriod(period);
                break;
            default:
                ReportShape(Section is "ROWS" or "COLUMNS"
                    ? "a line here is a name and its period"
                    : "under PERIODS, a line is a column, a row and a period");
                break;
        }
    }

    private int FindPeriod(string name)
    {
        int period = _periods.IndexOf(name);
        if (period < 0)
        {
            Report(name, $"There is no period '{Spelling.Excerpt(name)}'.{Spelling.Suggest(name, _periods)}");
        }

        return period;
    }
}
