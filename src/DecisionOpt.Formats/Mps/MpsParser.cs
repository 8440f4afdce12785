using System.Text.RegularExpressions;

namespace DecisionOpt.Formats;

/// <summary>Reads the text of an MPS file.</summary>
/// <remarks>
/// A file is read in free format, which also reads every fixed file whose names hold no spaces. If that fails and every
/// line keeps to the fixed columns, it is read by those.
/// </remarks>
internal sealed partial class MpsParser
{
    private static readonly string[] Sections =
        ["NAME", "OBJSENSE", "OBJNAME", "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"];

    private static readonly string[] UnsupportedSections =
    [
        "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ",
    ];

    private readonly MpsData _data = new();
    private readonly MpsBounds _bounds = new();
    private readonly ReadOptions _options;
    private readonly Mistakes _mistakes;
    private readonly List<string> _notes = [];
    private readonly HashSet<(string Section, int Row)> _sidesSeen = [];
    private readonly HashSet<(int Row, int Column)> _entriesSeen = [];
    private MpsLine _line;
    private string _section = "";
    private string? _objectiveName;
    private bool _senseIsGiven;
    private bool _isBetweenMarkers;
    private bool _namesHaveDollars;

    /// <summary>The column that the last line named, and how far that name was indented.</summary>
    private (string Name, int Indent)? _openColumn;

    private MpsParser(string path, ReadOptions options)
    {
        _mistakes = new Mistakes(path);
        _options = options;
    }

    public static MpsData Parse(string text, string path, ReadOptions options, List<string> notes)
    {
        try
        {
            return new MpsParser(path, options).Read(text, line => line.Words(), notes);
        }
        catch (ModelFileException free) when (MpsLine.All(text).All(line => line.IsHeader || line.FitsFixedFields))
        {
            try
            {
                return new MpsParser(path, options).Read(text, line => line.FixedWords(), notes);
            }
            catch (ModelFileException byColumns) when (byColumns.Mistakes.Count > free.Mistakes.Count)
            {
                throw new ModelFileException(free.Mistakes);
            }
        }
    }

    /// <summary>PuLP records the sense only in a comment, before the first section.</summary>
    [GeneratedRegex(@"\A(?>\s*\*(?!\s*SENSE).*)*\s*\*\s*SENSE\s*:\s*MAX", RegexOptions.IgnoreCase)]
    private static partial Regex MaximizeComment();

    private MpsData Read(string text, Func<MpsLine, string[]> split, List<string> notes)
    {
        using var lines = MpsLine.All(text).GetEnumerator();
        while (_section != "ENDATA" && lines.MoveNext())
        {
            _line = lines.Current;
            if (!TryStartSection())
            {
                ReadData(_line.IsHeader ? _line.Words() : split(_line));
            }
        }

        CheckAfterEnd(lines);
        if (!_senseIsGiven && MaximizeComment().IsMatch(text))
        {
            _data.IsMaximized = true;
            _notes.Add("The objective is maximised, as the comment *SENSE:Maximize says. Other solvers may ignore it.");
        }

        Finish();
        _mistakes.ThrowIfAny();
        notes.AddRange(_notes.Distinct());
        return _data;
    }

    /// <summary>Free files may indent a header or start data in the first column, so its shape counts too.</summary>
    private bool TryStartSection()
    {
        bool inPreamble = _data.Rows.Count == 0 && _section != "ROWS";
        if (!_line.IsHeader && !inPreamble && _line.Text.AsSpan().Trim().ContainsAny(' ', '\t'))
        {
            return false;
        }

        string[] words = MpsLine.WithoutRemark(_line.Words(), 1, _namesHaveDollars);
        string name = words[0].ToUpperInvariant();
        if (UnsupportedSections.Contains(name) && (words.Length <= 2 || name is "QCMATRIX" or "CSECTION"))
        {
            RefuseSection(words[0], "");
        }

        if (!Sections.Contains(name) || (words.Length > 2 && !inPreamble))
        {
            bool awaitsWord = (_section == "OBJSENSE" && name.StartsWith('M')) || _section == "OBJNAME";
            bool isMisspelt = _line.IsHeader && words.Length == 1 && !awaitsWord;
            if (isMisspelt)
            {
                Report(words[0], $"'{Spelling.Excerpt(words[0])}' is not a section.{Spelling.Suggest(name, Sections)}");
            }

            return isMisspelt;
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

    private void RefuseSection(string word, string place)
    {
        Report(word, $"The section {word.ToUpperInvariant()}{place} is not supported: only linear and mixed-integer "
            + "programs are read from MPS. Use a model file.");
        _mistakes.ThrowIfAny();
    }

    /// <summary>Some writers append part of the model after ENDATA, and without it the answer would be wrong.</summary>
    private void CheckAfterEnd(IEnumerator<MpsLine> rest)
    {
        int end = _line.Number;
        bool isAnotherModel = false;
        while (rest.MoveNext())
        {
            _line = rest.Current;
            string[] words = _line.Words();
            string name = words[0].ToUpperInvariant();
            isAnotherModel |= name == "ROWS" && words.Length == 1;
            if (isAnotherModel || words.Length > 2 || name is "NAME" or "ENDATA")
            {
                continue;
            }

            if (UnsupportedSections.Contains(name))
            {
                RefuseSection(words[0], " after ENDATA");
            }
            else if (Sections.Contains(name))
            {
                Report(words[0], $"The section {name} stands after ENDATA. Move it before that line, or remove it.");
            }
        }

        if (_line.Number > end)
        {
            _notes.Add($"{(isAnotherModel ? "A second model" : "The text")} after ENDATA on line {end} was not read.");
        }
    }

    private void ReadData(string[] fields)
    {
        bool startsWithType = _section is "ROWS" or "LAZYCONS" or "USERCUTS" or "BOUNDS";
        string[] words = MpsLine.WithoutRemark(fields, startsWithType ? 2 : 1, _namesHaveDollars);
        switch (_section, words.Length)
        {
            case ("OBJSENSE", 1) when words[0].ToUpperInvariant()
                is "MAX" or "MAXIMIZE" or "MAXIMISE" or "MIN" or "MINIMIZE" or "MINIMISE":
                _data.IsMaximized = words[0].StartsWith("MAX", StringComparison.OrdinalIgnoreCase);
                _senseIsGiven = true;
                break;
            case ("OBJNAME", 1):
                _objectiveName = words[0];
                break;
            case ("ROWS" or "LAZYCONS" or "USERCUTS", 2):
            case ("LAZYCONS", 3) when words[2] is "1" or "2" or "3":
                // Lazy rows are constraints. When a solver should add them, and how eagerly, is only a hint.
                ReadRow(words[0].ToUpperInvariant(), words[1]);
                break;
            case ("COLUMNS", 2 or 3) when IsMarker(words[^2]):
                ReadMarker(words[^1]);
                break;
            case ("COLUMNS", 3 or 5):
            case ("COLUMNS", 1) when fields.Length > 1:
                _openColumn = (words[0], _line.Indent);
                ReadColumn(words[0], words.AsSpan(1));
                break;
            case ("COLUMNS", 2 or 4) when _openColumn is var (name, indent) && _line.Indent > indent:
                // A blank name field continues the column above.
                ReadColumn(name, words);
                break;
            case ("RHS" or "RANGES", >= 2 and <= 5):
                ReadSides(words);
                break;
            case ("BOUNDS", >= 2 and <= 4):
                ReadBound(words);
                break;
            default:
                string text = Spelling.Excerpt(_line.Text.AsSpan().Trim());
                Report(words.FirstOrDefault(""), $"'{text}' cannot be read: {ExpectedShape()}.");
                break;
        }
    }

    private string ExpectedShape() => _section switch
    {
        "OBJSENSE" => "the sense is MAX or MIN",
        "ROWS" or "LAZYCONS" or "USERCUTS" => "a row is a type and a name",
        "COLUMNS" or "RHS" or "RANGES" =>
            $"a line of {_section} is a name and then one or two pairs of a row and a number",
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

        bool isCut = _section == "USERCUTS";
        if (isCut)
        {
            _notes.Add("The rows of USERCUTS were not imposed, since they only speed up a search.");
        }

        _namesHaveDollars |= name[0] == '$';
        _data.Rows.Add(new MpsRow(name, isCut ? MpsRow.UserCut : type[0]));
    }

    private bool IsMarker(string word) =>
        word.AsSpan().Trim("'\"").Equals("MARKER", StringComparison.OrdinalIgnoreCase)
        && !_data.RowIndex.ContainsKey(word);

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
        if (_data.ColumnIndex.TryAdd(name, _data.Columns.Count))
        {
            _namesHaveDollars |= name[0] == '$';
            _data.Columns.Add(new MpsColumn(name) { IsInteger = _isBetweenMarkers });
        }

        int column = _data.ColumnIndex[name];
        foreach (var (row, value) in ReadPairs(pairs))
        {
            if (!_entriesSeen.Add((row, column)))
            {
                Report(name, $"Column '{name}' has two entries in row '{_data.Rows[row].Name}'. Keep one.");
            }

            _data.Entries.Add((row, column, value));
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
            var row = _data.Rows[index];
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
        if (!_data.ColumnIndex.TryGetValue(name, out int index) || (valued && words.Length == 2))
        {
            string suggestion = Spelling.Suggest(name, _data.ColumnIndex.Keys);
            Report(name, $"The column '{Spelling.Excerpt(name)}' is not in COLUMNS.{suggestion}");
            return;
        }

        _bounds.Set(_data.Columns[index], type, value, _line.Number);
    }

    private bool IsColumnAndNumber(string first, string second) =>
        _data.ColumnIndex.ContainsKey(first) && !_data.ColumnIndex.ContainsKey(second)
        && MpsLine.TryNumber(second, out _);

    /// <summary>A file may hold several sets of right sides or bounds. By convention the first one counts.</summary>
    private bool IsFirstSet(string name)
    {
        if (_data.SetNames.TryAdd(_section, name) || _data.SetNames[_section] == name)
        {
            return true;
        }

        _notes.Add($"{_section} holds more than one set. Only the first, '{_data.SetNames[_section]}', was read.");
        return false;
    }

    private List<(int Row, double Value)> ReadPairs(ReadOnlySpan<string> words)
    {
        var pairs = new List<(int, double)>(2);
        for (; words is [var name, var number, ..]; words = words[2..])
        {
            if (!_data.RowIndex.TryGetValue(name, out int row))
            {
                string suggestion = Spelling.Suggest(name, _data.RowIndex.Keys);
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

    private void Finish()
    {
        if (_section != "ENDATA")
        {
            _mistakes.Add(
                _line.Number, 0, "The file ends without ENDATA, so it may be cut off. If it is whole, add that line.");
        }

        _data.ObjectiveRow = _data.Rows.FindIndex(row => row.Type == 'N' && (_objectiveName ?? row.Name) == row.Name);
        if (_objectiveName is not null && _data.ObjectiveRow < 0)
        {
            _mistakes.Add(0, 0, $"OBJNAME names '{_objectiveName}', but there is no such row of type N.");
        }

        _bounds.Finish(_data.Columns, _options, _mistakes, _notes);
    }

    private void Report(string word, string message) => _mistakes.Add(_line.Number, _line.ColumnOf(word), message);
}
