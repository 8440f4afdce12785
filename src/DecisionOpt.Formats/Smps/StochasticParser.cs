using System.Globalization;

namespace DecisionOpt.Formats;

/// <summary>
/// Reads a stochastic file: discrete INDEP, BLOCKS and SCENARIOS sections, whose values replace, add to or multiply the
/// core's.
/// </summary>
/// <remarks>
/// What a block's later outcome leaves out comes from its first; what a scenario leaves out comes from its parent.
/// </remarks>
internal sealed class StochasticParser(MpsData core, SmpsStages stages, string path) : SmpsParser(core, path)
{
    /// <summary>The most values, outcomes times elements, that all sources may expand to.</summary>
    private const double MaxValues = 5e7;

    /// <summary>
    /// How far probabilities may miss 1: with no note, however many digits they have, and however few.
    /// </summary>
    private const double UnnoticedMiss = 1e-9, AlwaysExcusedMiss = 1e-6, LargestExcusedMiss = 0.0101;

    private const int MostDecimals = 8;

    private readonly OrderedDictionary<(string Section, string Name), SmpsSource> _sources = [];
    private readonly Dictionary<SmpsElement, SmpsSource> _owners = [];
    private readonly Dictionary<string, int> _scenarios = [];
    private readonly Dictionary<(int, int), double> _entries =
        core.Entries.ToDictionary(entry => (entry.Row, entry.Column), entry => entry.Value);
    private SmpsSource? _open;
    private string _mode = "";

    public IReadOnlyList<SmpsSource> Parse(string text, List<string> notes)
    {
        ReadLines(text, notes, "STOCH", "NAME", "INDEP", "BLOCKS", "SCENARIOS");
        var rounded = _sources.Values.Where(IsRounded).ToList();
        double values = _sources.Values.Sum(source => (double)source.Outcomes.Count * source.Elements.Count);
        if (values > MaxValues)
        {
            Mistakes.Add(0, 0, FormattableString.Invariant(
                $"The outcomes hold {values:G3} values in all, and the limit is {MaxValues:G3}."));
        }

        Mistakes.ThrowIfAny();
        if (rounded is [var first, ..])
        {
            string others = rounded.Count > 1 ? $", as were those of {rounded.Count - 1} more sources" : "";
            notes.Add($"The probabilities of '{first.Name}' add up to {TotalOf(first)}, "
                + $"and were scaled to add up to 1{others}.");
        }

        return _sources.Values;
    }

    protected override void StartSection(string[] options)
    {
        _open = null;
        _mode = options.FirstOrDefault(option => option is "ADD" or "MULTIPLY", "");
        var unknown = options.Except(["DISCRETE", "REPLACE", "ADD", "MULTIPLY"]);
        if (Section is not ("STOCH" or "NAME") && unknown.FirstOrDefault() is { } other)
        {
            Refuse(other, $"'{Spelling.Excerpt(other)}' is not supported: only DISCRETE distributions are. "
                + "List the values instead.");
        }
    }

    protected override void ReadData(string[] words)
    {
        string code = words[0].ToUpperInvariant();
        bool isEntry = words.Length is 3 or 5
            && Core.ColumnIndex.ContainsKey(words[0]) && Core.RowIndex.ContainsKey(words[1]);
        bool isBound = code is "UP" or "LO" or "FX" && words.Length > 3 && !isEntry
            && Core.ColumnIndex.ContainsKey(words[2]);

        // The words that name the random number: a column and a row, or a bound's type, set and column.
        int head = isBound ? 3 : 2;
        switch (Section, words.Length - head)
        {
            case ("INDEP", 2 or 3):
                CheckPeriod(words[(head + 1)..^1]);
                Open($"{words[head - 2]} {words[head - 1]}{(head == 3 ? " " + code : "")}", null, words[^1], -1);
                Set(words[..head], words[head]);
                break;
            case ("BLOCKS", 1 or 2) when code == "BL" && !isEntry:
                CheckPeriod(words[2..^1]);
                Open(words[1], null, words[^1], _sources.ContainsKey((Section, words[1])) ? 0 : -1);
                break;
            case ("SCENARIOS", 2 or 3) when code == "SC" && !isEntry:
            case ("SCENARIOS", 4) when code == "SC" && MpsLine.TryNumber(words[^1], out _):
                // SCIP ends the line with a lower bound on the scenario's cost, which is only a hint.
                CheckPeriod([.. words.Skip(4).Take(1)]);
                OpenScenario(words[1], words[2].Trim('\'', '"'), words[3]);
                break;
            case ("BLOCKS" or "SCENARIOS", 1) when _open is not null:
                Set(words[..head], words[head]);
                break;
            case ("BLOCKS" or "SCENARIOS", 3) when _open is not null && head == 2:
                Set(words[..2], words[2]);
                Set([words[0], words[3]], words[4]);
                break;
            default:
                ReportShape(Section switch
                {
                    "INDEP" => "a line of INDEP is a column, a row, a value, a period and a probability",
                    "BLOCKS" => "an outcome is a line 'BL name period probability' "
                        + "and then lines of a column, a row and a value",
                    "SCENARIOS" => "a scenario is a line 'SC name parent probability period' "
                        + "and then lines of a column, a row and a value",
                    _ => "data belongs under INDEP, BLOCKS or SCENARIOS",
                });
                break;
        }
    }

    private static int DecimalsOf(double number) =>
        Enumerable.Range(0, MostDecimals).FirstOrDefault(digits => Math.Round(number, digits) == number, MostDecimals);

    private static string TotalOf(SmpsSource source) =>
        source.Outcomes.Sum(outcome => outcome.Probability).ToString("G9", CultureInfo.InvariantCulture);

    /// <summary>
    /// Whether the probabilities miss 1 by what their last digits can explain. A larger miss is reported as a mistake.
    /// </summary>
    private bool IsRounded(SmpsSource source)
    {
        double miss = Math.Abs(source.Outcomes.Sum(outcome => outcome.Probability) - 1);
        double lastPlace = Math.Pow(10, -source.Outcomes.Max(outcome => DecimalsOf(outcome.Probability)));
        if (miss > Math.Clamp(source.Outcomes.Count * lastPlace, AlwaysExcusedMiss, LargestExcusedMiss))
        {
            Mistakes.Add(source.Line, 0,
                $"The probabilities of '{Spelling.Excerpt(source.Name)}' add up to {TotalOf(source)}, "
                + "but they must add up to 1.");
        }

        return miss > UnnoticedMiss;
    }

    /// <summary>
    /// With two stages the period is known, so it may be left out or named loosely. Only a number there betrays a
    /// shifted line.
    /// </summary>
    private void CheckPeriod(string[] period)
    {
        if (period is [var name] && !stages.Periods.Contains(name) && MpsLine.TryNumber(name, out double number)
            && !double.IsInteger(number))
        {
            Report(name, $"'{name}' stands where the period belongs.{Spelling.Suggest(name, stages.Periods)}");
        }
    }

    private void OpenScenario(string name, string parent, string probability)
    {
        int place = _scenarios.GetValueOrDefault(parent, -1);
        if (place < 0 && !parent.Equals("ROOT", StringComparison.OrdinalIgnoreCase))
        {
            Report(parent,
                $"A scenario's parent is ROOT or an earlier scenario, and '{Spelling.Excerpt(parent)}' is neither.");
        }

        if (!_scenarios.TryAdd(name, _scenarios.Count))
        {
            Refuse(name, $"The scenario '{Spelling.Excerpt(name)}' is listed twice. Rename one.");
        }

        Open("scenario", name, probability, place);
    }

    /// <summary>Starts the next outcome of a source.</summary>
    private void Open(string source, string? outcome, string probability, int parent)
    {
        if (!MpsLine.TryNumber(probability, out double value) || value is < 0 or > 1)
        {
            Report(probability,
                $"The probability is '{Spelling.Excerpt(probability)}', but it must be a number between 0 and 1.");
        }

        _sources.TryAdd((Section, source), new SmpsSource(source, Line.Number));
        _open = _sources[(Section, source)];
        outcome ??= (_open.Outcomes.Count + 1).ToString(CultureInfo.InvariantCulture);
        _open.Outcomes.Add(new SmpsOutcome(outcome, value, parent));
    }

    private void Set(string[] names, string number)
    {
        if (!MpsLine.TryNumber(number, out double value) || Math.Abs(value) >= NumberText.InfiniteBound)
        {
            Report(number, $"The value is '{Spelling.Excerpt(number)}', but it must be a number below 1e20 in size.");
        }

        if (FindElement(names) is not { } element)
        {
            return;
        }

        if (!_owners.TryAdd(element, _open!) && _owners[element] != _open)
        {
            Report(names[0],
                $"'{string.Join(' ', names)}' is already random in '{_owners[element].Name}' "
                + $"on line {_owners[element].Line}. Keep one.");
        }

        double certain = CoreValueOf(element);
        _open!.Elements.TryAdd(element, certain);
        value = _mode switch { "ADD" => certain + value, "MULTIPLY" => certain * value, _ => value };
        _open.Outcomes[^1].Changes.Add((_open.Elements.IndexOf(element), value));
    }

    private SmpsElement? FindElement(string[] names)
    {
        if (names is [var type, _, var bounded])
        {
            return new SmpsElement(-1, Core.ColumnIndex[bounded], type.ToUpperInvariant());
        }

        string name = names[0];
        bool IsSet(string section) =>
            name.Equals(Core.SetNames.GetValueOrDefault(section), StringComparison.OrdinalIgnoreCase);
        bool isColumn = Core.ColumnIndex.ContainsKey(name) && name != Core.SetNames.GetValueOrDefault("RHS");
        bool isRightSide = !isColumn && (IsSet("RHS") || name.ToUpperInvariant() is "RIGHT" or ['R', 'H', 'S', ..]);
        if (!isColumn && !isRightSide && IsSet("RANGES"))
        {
            Report(name, "Random ranges are not supported. Write the range as two rows, with random right sides.");
            return null;
        }

        int? row = FindRow(names[1]);
        int? column = isRightSide ? -1 : FindColumn(name);
        return row is null || column is null ? null : new SmpsElement(row.Value, column.Value);
    }

    private double CoreValueOf(SmpsElement element) => element switch
    {
        { Bound: "UP" } => Core.Columns[element.Column].Upper,
        { Bound: not null } => Core.Columns[element.Column].Lower,
        { Column: < 0 } => Core.Rows[element.Row].RightSide,
        _ => _entries.GetValueOrDefault((element.Row, element.Column)),
    };
}
