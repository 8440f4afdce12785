namespace DecisionOpt.Formats;

/// <summary>What the time and stochastic files share: sections of lines that name the core's rows and columns, ended by ENDATA.</summary>
internal abstract class SmpsParser(MpsData core, string path)
{
    private readonly bool _namesHaveSpaces = core.RowIndex.Keys.Concat(core.ColumnIndex.Keys)
        .Any(name => name.Contains(' ', StringComparison.Ordinal));

    protected MpsData Core => core;

    protected Mistakes Mistakes { get; } = new(path);

    protected MpsLine Line { get; private set; }

    /// <summary>The name of the section being read, in capitals; empty before the first.</summary>
    protected string Section { get; private set; } = "";

    protected void ReadLines(string text, params string[] sections)
    {
        foreach (var line in MpsLine.All(text))
        {
            Line = line;
            string[] words = line.Words();
            string first = words[0].ToUpperInvariant();
            if (first is "ENDATA" or "ENDDATA")
            {
                return;
            }

            // Free files may indent a header or start data in the first column, so a header is known by its words as well.
            if (sections.Contains(first) && (line.IsHeader || words.Length <= 2)
                && !(words.Length > 2 && core.ColumnIndex.ContainsKey(words[0])))
            {
                Section = first;
                StartSection([.. words[1..].Select(word => word.ToUpperInvariant())]);
            }
            else if (line.IsHeader && words.Length <= 2 && !core.ColumnIndex.ContainsKey(words[0]) && !core.RowIndex.ContainsKey(words[0]))
            {
                Refuse(words[0],
                    $"'{Spelling.Excerpt(words[0])}' is not a section that can be read here.{Spelling.Suggest(first, sections)}");
            }
            else
            {
                ReadData(_namesHaveSpaces && line.FitsFixedFields ? line.FixedWords() : words);
            }
        }

        Mistakes.Add(0, 0, "The file ends without ENDATA, so it may be cut off.");
        Mistakes.ThrowIfAny();
    }

    protected abstract void StartSection(string[] options);

    protected abstract void ReadData(string[] words);

    protected void Report(string word, string message) => Mistakes.Add(Line.Number, Line.ColumnOf(word), message);

    /// <summary>Reports a mistake after which the rest of the file cannot be understood.</summary>
    protected void Refuse(string word, string message)
    {
        Report(word, message);
        Mistakes.ThrowIfAny();
    }

    protected void ReportShape(string expected) =>
        Mistakes.Add(Line.Number, 0, $"'{Spelling.Excerpt(Line.Text.AsSpan().Trim())}' cannot be read: {expected}.");

    protected int? FindRow(string name) => Find(name, "row", core.RowIndex);

    protected int? FindColumn(string name) => Find(name, "column", core.ColumnIndex);

    private int? Find(string name, string what, Dictionary<string, int> indices)
    {
        if (indices.TryGetValue(name, out int index))
        {
            return index;
        }

        Report(name, $"The core file has no {what} '{Spelling.Excerpt(name)}'.{Spelling.Suggest(name, indices.Keys)}");
        return null;
    }
}
