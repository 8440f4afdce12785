namespace DecisionOpt.Formats;

/// <summary>Reads the text of an MPS file.</summary>
/// <remarks>
/// A file is read in free format, which also reads every fixed file whose names hold no spaces. If that fails and every line
/// keeps to the fixed columns, it is read by those.
/// </remarks>
internal sealed class MpsParser
{
    private static readonly string[] Sections = ["NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"];
    private static readonly string[] BoundTypes = ["UP", "LO", "FX", "LI", "UI", "FR", "MI", "PL", "BV"];

    private readonly MpsData _data = new();
    private readonly Mistakes _mistakes;
    private readonly List<string> _notes = [];
    private readonly HashSet<(string Section, int Row)> _sidesSeen = [];
    private readonly HashSet<(int Row, int Column)> _entriesSeen = [];
    private readonly Dictionary<MpsColumn, int> _boundLines = [];
    private readonly HashSet<MpsColumn> _lowerGiven = [];
    private MpsLine _line;
    private string _section = "";
    private string? _objectiveName;
    private bool _integers;

    private MpsParser(string path) => _mistakes = new Mistakes(path);

    public static MpsData Parse(string text, string path, List<string> notes)
    {
        try
        {
            return new MpsParser(path).Read(text, line => line.Words(), notes);
        }
        catch (ModelFileException free) when (MpsLine.All(text).All(line => line.IsHeader || line.FitsFixedFields))
        {
            try
            {
                return new MpsParser(path).Read(text, line => line.FixedWords(), notes);
            }
            catch (ModelFileException byColumns) when (byColumns.Mistakes.Count > free.Mistakes.Count)
            {
                throw new ModelFileException(free.Mistakes);
            }
        }
    }

    private MpsData Read(string text, Func<MpsLine, string[]> split, List<string> notes)
    {
        foreach (var line in MpsLine.All(text).TakeWhile(_ => _section != "ENDATA"))
        {
            _line = line;
            if (!TryStartSection())
            {
                ReadData(line.IsHeader ? line.Words() : split(line));
            }
        }

        Finish();
        _mistakes.ThrowIfAny();
        notes.AddRange(_notes);
        return _data;
    }

    /// <summary>Free files may start data in the first column too, so a header is known by its shape as well as its place.</summary>
    private bool TryStartSection()
    {
        if (!_line.IsHeader && _line.Text.AsSpan().Trim() is not ("ROWS" or "COLUMNS" or "RHS" or "RANGES" or "BOUNDS" or "ENDATA"))
        {
            return false;
        }

        string[] words = _line.Words();
        string name = words[0].ToUpperInvariant();
        if (_section == "OBJSENSE" && name.StartsWith('M'))
        {
            return false;
        }

        if (name is "QUADOBJ" or "QMATRIX" or "QSECTION" or "QCMATRIX" or "CSECTION" or "SOS" or "INDICATORS" or "LAZYCONS" or "USERCUTS")
        {
            Report(words[0],
                $"The section {name} is not supported: only linear and mixed-integer programs are read from MPS. Use a model file.");
            _mistakes.ThrowIfAny();
        }

        if (!Sections.Contains(name) || (words.Length > 2 && _section != ""))
        {
            return words.Length == 1
                && Report(words[0], $"'{Spelling.Excerpt(words[0])}' is not a section.{Spelling.Suggest(name, Sections)}");
        }

        _section = name;
        if (name == "NAME")
        {
            _data.Name = string.Join(' ', words[1..]);
        }
        else if (words.Length == 2 && name is "OBJSENSE" or "OBJNAME")
        {
            ReadData(words[1..]);
        }

        return true;
    }

    private void ReadData(string[] words)
    {
        switch (_section, words.Length)
        {
            case ("OBJSENSE", 1) when words[0].ToUpperInvariant() is "MAX" or "MAXIMIZE" or "MAXIMISE" or "MIN" or "MINIMIZE" or "MINIMISE":
                _data.IsMaximized = words[0].StartsWith("MAX", StringComparison.OrdinalIgnoreCase);
                break;
            case ("OBJNAME", 1):
                _objectiveName = words[0];
                break;
            case ("ROWS", 2):
                ReadRow(words[0].ToUpperInvariant(), words[1]);
                break;
            case ("COLUMNS", 3) when words[1].Trim('\'').Equals("MARKER", StringComparison.OrdinalIgnoreCase)
                && !_data.RowIndex.ContainsKey(words[1]):
                _integers = words[2].Trim('\'').ToUpperInvariant() switch
                {
                    "INTORG" => true,
                    "INTEND" => false,
                    _ => Report(words[2], $"A marker is 'INTORG' or 'INTEND', but this is {Spelling.Excerpt(words[2])}."),
                };
                break;
            case ("COLUMNS", 3 or 5):
                ReadColumn(words);
                break;
            case ("RHS" or "RANGES", >= 2 and <= 5):
                ReadSides(words);
                break;
            case ("BOUNDS", >= 2 and <= 4):
                ReadBound(words);
                break;
            default:
                Report(words[0], $"'{Spelling.Excerpt(_line.Text.AsSpan().Trim())}' cannot be read: {ExpectedShape()}.");
                break;
        }
    }

    private string ExpectedShape() => _section switch
    {
        "OBJSENSE" => "the sense is MAX or MIN",
        "ROWS" => "a row is a type and a name",
        "COLUMNS" or "RHS" or "RANGES" => $"a line of {_section} is a name and then one or two pairs of a row and a number",
        "BOUNDS" => "a bound is a type, the name of its set, a column and a number",
        _ => "an MPS file begins with NAME and ROWS",
    };

    private void ReadRow(string type, string name)
    {
        if (type is not ("N" or "L" or "G" or "E"))
        {
            Report(type, $"The type of row '{name}' is '{Spelling.Excerpt(type)}', but it must be N, L, G or E.");
        }

        if (!_data.RowIndex.TryAdd(name, _data.Rows.Count))
        {
            Report(name, $"The row '{name}' is listed twice. Rename or remove one.");
            return;
        }

        _data.Rows.Add(new MpsRow(name, type[0]));
    }

    private void ReadColumn(string[] words)
    {
        if (_data.ColumnIndex.TryAdd(words[0], _data.Columns.Count))
        {
            _data.Columns.Add(new MpsColumn(words[0]) { IsInteger = _integers });
        }

        int column = _data.ColumnIndex[words[0]];
        foreach (var (row, value) in Pairs(words, 1))
        {
            if (!_entriesSeen.Add((row, column)))
            {
                Report(words[0], $"Column '{words[0]}' has two entries in row '{_data.Rows[row].Name}'. Keep one.");
            }

            _data.Entries.Add((row, column, value));
        }
    }

    private void ReadSides(string[] words)
    {
        // The name of the set may be left blank, which shows in the number of words.
        if (words.Length % 2 == 1 && !IsFirstSet(words[0]))
        {
            return;
        }

        foreach (var (index, value) in Pairs(words, words.Length % 2))
        {
            var row = _data.Rows[index];
            if (!_sidesSeen.Add((_section, index)) && value != (_section == "RHS" ? row.RightSide : row.Range))
            {
                Report(row.Name, $"Row '{row.Name}' has two different entries in {_section}. Keep one.");
            }

            (row.RightSide, row.Range) = _section == "RHS" ? (value, row.Range) : (row.RightSide, value);
        }
    }

    private void ReadBound(string[] words)
    {
        string type = words[0].ToUpperInvariant();
        if (!BoundTypes.Contains(type))
        {
            Report(words[0], type == "SC"
                ? "Semi-continuous bounds are not supported. Use an integer variable that switches the column on."
                : $"'{Spelling.Excerpt(words[0])}' is not a type of bound. The types are {string.Join(", ", BoundTypes)}.");
            return;
        }

        bool valued = Array.IndexOf(BoundTypes, type) < 5;
        int place = words.Length == 4 || (words.Length == 3 && !valued && !IsColumnAndNumber(words[1], words[2])) ? 2 : 1;
        double value = 0;
        if ((place == 2 && !IsFirstSet(words[1])) || (valued && !TryNumber(words[^1], out value, infiniteAllowed: true)))
        {
            return;
        }

        if (!_data.ColumnIndex.TryGetValue(words[place], out int index) || (valued && words.Length == 2))
        {
            string name = words[place];
            Report(name, $"The column '{Spelling.Excerpt(name)}' is not in COLUMNS.{Spelling.Suggest(name, _data.ColumnIndex.Keys)}");
            return;
        }

        SetBound(_data.Columns[index], type, value);

        bool IsColumnAndNumber(string first, string second) =>
            _data.ColumnIndex.ContainsKey(first) && !_data.ColumnIndex.ContainsKey(second) && MpsLine.TryNumber(second, out _);
    }

    private void SetBound(MpsColumn column, string type, double value)
    {
        const double Infinity = double.PositiveInfinity;
        var (lower, upper) = Math.Abs(value) < 1e20 ? (value, value) : (-Infinity, Infinity);
        (column.Lower, column.Upper) = type switch
        {
            "UP" or "UI" => (column.Lower, upper),
            "LO" or "LI" => (lower, column.Upper),
            "FX" => (lower, upper),
            "MI" => (-Infinity, column.Upper),
            "PL" => (column.Lower, Infinity),
            "BV" => (0, 1),
            _ => (-Infinity, Infinity),
        };
        column.IsInteger |= type is "BV" or "LI" or "UI";
        _boundLines[column] = _line.Number;
        if (type is not ("UP" or "UI" or "PL"))
        {
            _lowerGiven.Add(column);
        }
    }

    /// <summary>A file may hold several sets of right sides or bounds. By convention the first one is the problem's.</summary>
    private bool IsFirstSet(string name)
    {
        if (_data.SetNames.TryAdd(_section, name) || _data.SetNames[_section] == name)
        {
            return true;
        }

        Note($"{_section} holds more than one set. Only the first, '{_data.SetNames[_section]}', was read.");
        return false;
    }

    private IEnumerable<(int Row, double Value)> Pairs(string[] words, int first)
    {
        for (int k = first; k + 1 < words.Length; k += 2)
        {
            if (!_data.RowIndex.TryGetValue(words[k], out int row))
            {
                Report(
                    words[k], $"The row '{Spelling.Excerpt(words[k])}' is not in ROWS.{Spelling.Suggest(words[k], _data.RowIndex.Keys)}");
            }
            else if (TryNumber(words[k + 1], out double value, infiniteAllowed: _section != "COLUMNS"))
            {
                yield return (row, value);
            }
        }
    }

    private bool TryNumber(string word, out double value, bool infiniteAllowed)
    {
        if (infiniteAllowed && word.TrimStart('+', '-').ToUpperInvariant() is "INF" or "INFINITY")
        {
            value = word[0] == '-' ? -1e30 : 1e30;
            return true;
        }

        return MpsLine.TryNumber(word, out value)
            || !Report(word, $"'{Spelling.Excerpt(word)}' is not a number. Write it with a decimal point.");
    }

    private void Finish()
    {
        if (_section != "ENDATA")
        {
            _mistakes.Add(_line.Number, 0, "The file ends without ENDATA, so it may be cut off. If it is whole, add that line.");
        }

        _data.ObjectiveRow = _data.Rows.FindIndex(row => row.Type == 'N' && (_objectiveName ?? row.Name) == row.Name);
        if (_objectiveName is not null && _data.ObjectiveRow < 0)
        {
            _mistakes.Add(0, 0, $"OBJNAME names '{_objectiveName}', but there is no such row of type N.");
        }

        foreach (var (column, line) in _boundLines.Where(entry => entry.Key.Lower > entry.Key.Upper))
        {
            if (_lowerGiven.Contains(column))
            {
                _mistakes.Add(
                    line, 0, $"Column '{column.Name}' has the lower bound {NumberText.Of(column.Lower)}, which is above its upper bound.");
                continue;
            }

            column.Lower = double.NegativeInfinity;
            Note("A column with a negative upper bound and no lower one was read as having no lower bound, as is the convention.");
        }
    }

    private void Note(string note)
    {
        if (!_notes.Contains(note))
        {
            _notes.Add(note);
        }
    }

    private bool Report(string word, string message)
    {
        _mistakes.Add(_line.Number, _line.ColumnOf(word), message);
        return true;
    }
}
