namespace DecisionOpt.Formats;

/// <summary>Reads the lines of an MPS file that give rows, columns, sides and bounds.</summary>
internal sealed class MpsRecords(MpsData data, Mistakes mistakes, List<string> notes)
{
    private readonly HashSet<(string Section, int Row)> _sidesSeen = [];
    private readonly HashSet<(int Row, int Column)> _entriesSeen = [];
    private MpsLine _line;
    private string _section = "";
    private bool _isBetweenMarkers;

    /// <summary>The column that the last line named, and how far that name was indented.</summary>
    private (string Name, int Indent)? _openColumn;

    public MpsBounds Bounds { get; } = new();

    /// <summary>Whether some name begins with $, which otherwise opens a remark.</summary>
    public bool NamesHaveDollars { get; private set; }

    /// <summary>Reads a line's words, less any remark. False if they have no shape that the section knows.</summary>
    public bool TryRead(string section, MpsLine line, string[] words, bool hasRemark)
    {
        _section = section;
        _line = line;
        switch (section, words.Length)
        {
            case ("ROWS" or "LAZYCONS" or "USERCUTS", 2):
            case ("LAZYCONS", 3) when words[2] is "1" or "2" or "3":
                // Lazy rows are constraints. When a solver should add them, and how eagerly, is only a hint.
                ReadRow(words[0].ToUpperInvariant(), words[1]);
                return true;
            case ("COLUMNS", 2 or 3) when IsMarker(words[^2]):
                ReadMarker(words[^1]);
                return true;
            case ("COLUMNS", 3 or 5):
            case ("COLUMNS", 1) when hasRemark:
                _openColumn = (words[0], _line.Indent);
                ReadColumn(words[0], words.AsSpan(1));
                return true;
            case ("COLUMNS", 2 or 4) when _openColumn is var (name, indent) && _line.Indent > indent:
                // A blank name field continues the column above.
                ReadColumn(name, words);
                return true;
            case ("RHS" or "RANGES", >= 2 and <= 5):
                ReadSides(words);
                return true;
            case ("BOUNDS", >= 2 and <= 4):
                ReadBound(words);
                return true;
            default:
                return false;
        }
    }

    private void ReadRow(string type, string name)
    {
        if (type is not ("N" or "L" or "G" or "E"))
        {
            Report(type, $"The type of row '{name}' is '{Spelling.Excerpt(type)}', but it must be N, L, G or E.");
        }

        if (!data.RowIndex.TryAdd(name, data.Rows.Count))
        {
            Report(name, $"The row '{name}' is listed twice. Rename or remove one.");
            return;
        }

        bool isCut = _section == "USERCUTS";
        if (isCut)
        {
            notes.Add("The rows of USERCUTS were not imposed, since they only speed up a search.");
        }

        NamesHaveDollars |= name[0] == '$';
        data.Rows.Add(new MpsRow(name, isCut ? MpsRow.UserCut : type[0]));
    }

    private bool IsMarker(string word) =>
        word.AsSpan().Trim("'\"").Equals("MARKER", StringComparison.OrdinalIgnoreCase)
        && !data.RowIndex.ContainsKey(word);

    private void ReadMarker(string word)
    {
        string marker = word.Trim('\'', '"').ToUpperInvariant();
        if (marker is not ("INTORG" or "INTEND"))
        {
            Report(word, $"A marker is 'INTORG' or 'INTEND', but this is {Spelling.Excerpt(word)}.");
        }

        _isBetweenMarkers = marker == "INTORG";
        _openColumn = null;
    }

    private void ReadColumn(string name, ReadOnlySpan<string> pairs)
    {
        if (data.ColumnIndex.TryAdd(name, data.Columns.Count))
        {
            NamesHaveDollars |= name[0] == '$';
            data.Columns.Add(new MpsColumn(name) { IsInteger = _isBetweenMarkers });
        }

        int column = data.ColumnIndex[name];
        foreach (var (row, value) in ReadPairs(pairs))
        {
            if (!_entriesSeen.Add((row, column)))
            {
                Report(name, $"Column '{name}' has two entries in row '{data.Rows[row].Name}'. Keep one.");
            }

            data.Entries.Add((row, column, value));
        }
    }

    private void ReadSides(string[] words)
    {
        // The name of the set may be left blank, which shows in the number of words.
        bool hasSetName = words.Length % 2 == 1;
        if (hasSetName && !IsFirstSet(words[0]))
        {
            return;
        }

        foreach (var (index, value) in ReadPairs(words.AsSpan(hasSetName ? 1 : 0)))
        {
            var row = data.Rows[index];
            if (!_sidesSeen.Add((_section, index)) && value != (_section == "RHS" ? row.RightSide : row.Range))
            {
                Report(row.Name, $"Row '{row.Name}' has two different entries in {_section}. Keep one.");
            }

            if (_section == "RHS")
            {
                row.RightSide = value;
            }
            else
            {
                row.Range = value;
            }
        }
    }

    private void ReadBound(string[] words)
    {
        string type = words[0].ToUpperInvariant();
        if (!MpsBounds.Types.Contains(type))
        {
            string types = string.Join(", ", MpsBounds.Types);
            Report(words[0], type == "SC"
                ? "Semi-continuous bounds are not supported. Use an integer variable that switches the column on."
                : $"'{Spelling.Excerpt(words[0])}' is not a type of bound. The types are {types}.");
            return;
        }

        bool valued = MpsBounds.TakesValue(type);
        bool hasSetName = words.Length == 4 || (words.Length == 3 && !valued && !IsColumnAndNumber(words[1], words[2]));
        if ((hasSetName && !IsFirstSet(words[1])) || (valued ? ReadNumber(words[^1]) : 0) is not { } value)
        {
            return;
        }

        string name = words[hasSetName ? 2 : 1];
        if (!data.ColumnIndex.TryGetValue(name, out int index) || (valued && words.Length == 2))
        {
            string suggestion = Spelling.Suggest(name, data.ColumnIndex.Keys);
            Report(name, $"The column '{Spelling.Excerpt(name)}' is not in COLUMNS.{suggestion}");
            return;
        }

        Bounds.Set(data.Columns[index], type, value, _line.Number);
    }

    private bool IsColumnAndNumber(string first, string second) =>
        data.ColumnIndex.ContainsKey(first) && !data.ColumnIndex.ContainsKey(second)
        && MpsLine.TryNumber(second, out _);

    /// <summary>A file may hold several sets of right sides or bounds. By convention the first one counts.</summary>
    private bool IsFirstSet(string name)
    {
        if (data.SetNames.TryAdd(_section, name) || data.SetNames[_section] == name)
        {
            return true;
        }

        notes.Add($"{_section} holds more than one set. Only the first, '{data.SetNames[_section]}', was read.");
        return false;
    }

    private List<(int Row, double Value)> ReadPairs(ReadOnlySpan<string> words)
    {
        var pairs = new List<(int, double)>(2);
        for (; words is [var name, var number, ..]; words = words[2..])
        {
            if (!data.RowIndex.TryGetValue(name, out int row))
            {
                string suggestion = Spelling.Suggest(name, data.RowIndex.Keys);
                Report(name, $"The row '{Spelling.Excerpt(name)}' is not in ROWS.{suggestion}");
            }
            else if (ReadNumber(number) is { } value)
            {
                pairs.Add((row, value));
            }
        }

        return pairs;
    }

    private double? ReadNumber(string word)
    {
        // Infinity stays a finite number, so that a range can be added to it.
        const double Huge = 1e30;
        if (MpsLine.TryNumber(word, out double value))
        {
            return value;
        }

        if (_section != "COLUMNS" && NumberText.IsInfinity(word))
        {
            return Signs.Plain(word[0]) == '-' ? -Huge : Huge;
        }

        Report(word, $"'{Spelling.Excerpt(word)}' is not a number. Write it with a decimal point.");
        return null;
    }

    private void Report(string word, string message) => mistakes.Add(_line.Number, _line.ColumnOf(word), message);
}
