namespace DecisionOpt.Formats;

/// <summary>Applies the entries of BOUNDS, and then the conventions for what they leave unsaid.</summary>
internal sealed class MpsBounds
{
    private readonly Dictionary<MpsColumn, int> _lastLines = [];
    private readonly HashSet<MpsColumn> _lowerGiven = [];

    public static string[] Types { get; } = ["UP", "LO", "FX", "LI", "UI", "FR", "MI", "PL", "BV"];

    public static bool TakesValue(string type) => type is "UP" or "LO" or "FX" or "LI" or "UI";

    public void Set(MpsColumn column, string type, double value, int line)
    {
        bool isFinite = TakesValue(type) && Math.Abs(value) < NumberText.InfiniteBound;
        if (type is not ("UP" or "UI" or "PL"))
        {
            column.Lower = isFinite ? value : double.NegativeInfinity;
            _lowerGiven.Add(column);
        }

        if (type is not ("LO" or "LI" or "MI"))
        {
            column.Upper = isFinite ? value : double.PositiveInfinity;
        }

        if (type == "BV")
        {
            column.Lower = 0;
            column.Upper = 1;
        }

        column.IsInteger |= type is "BV" or "LI" or "UI";
        _lastLines[column] = line;
    }

    public void Finish(List<MpsColumn> columns, ReadOptions options, Mistakes mistakes, List<string> notes)
    {
        foreach (var (column, line) in _lastLines.Where(entry => entry.Key.Lower > entry.Key.Upper))
        {
            if (_lowerGiven.Contains(column))
            {
                mistakes.Add(line, 0, $"Column '{column.Name}' has the lower bound {NumberText.Of(column.Lower)}, "
                    + "which is above its upper bound.");
                continue;
            }

            column.Lower = double.NegativeInfinity;
            notes.Add("A column with a negative upper bound and no lower one was read as having no lower bound, "
                + "as is the convention.");
        }

        var unbounded = columns.FindAll(column => column.IsInteger && !_lastLines.ContainsKey(column));
        if (unbounded is [var first, ..] && !options.UnboundedIntegers)
        {
            unbounded.ForEach(column => column.Upper = 1);
            string others = unbounded.Count > 1 ? $" and {unbounded.Count - 1} more" : "";
            notes.Add($"Integer columns with no bounds ('{Spelling.Excerpt(first.Name)}'{others}) were read as binary, "
                + "0 or 1, as most solvers do. For 0 to infinity, give them the bound PL, "
                + "or use --unbounded-integers (in C#, ReadOptions.UnboundedIntegers).");
        }
    }
}
