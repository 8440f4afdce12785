using System.Text.RegularExpressions;

namespace DecisionOpt.Formats;

/// <summary>Walks the sections of an MPS file, and hands their data to <see cref="MpsRecords"/>.</summary>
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
    private readonly MpsRecords _records;
    private readonly ReadOptions _options;
    private readonly Mistakes _mistakes;
    private readonly List<string> _notes = [];
    private MpsLine _line;
    private string _section = "";
    private string? _objectiveName;
    private bool _senseIsGiven;

    private MpsParser(string path, ReadOptions options)
    {
        _mistakes = new Mistakes(path);
        _records = new MpsRecords(_data, _mistakes, _notes);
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

        string[] words = MpsLine.WithoutRemark(_line.Words(), 1, _records.NamesHaveDollars);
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
        string[] words = MpsLine.WithoutRemark(fields, startsWithType ? 2 : 1, _records.NamesHaveDollars);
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
            case var _ when _records.TryRead(_section, _line, words, hasRemark: words.Length < fields.Length):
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

        _records.Bounds.Finish(_data.Columns, _options, _mistakes, _notes);
    }

    private void Report(string word, string message) => _mistakes.Add(_line.Number, _line.ColumnOf(word), message);
}
