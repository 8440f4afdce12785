namespace DecisionOpt.Formats;

/// <summary>
/// What the time and stochastic files share: sections of lines that name the core's rows and columns.
/// </summary>
internal abstract class SmpsParser(MpsData core, string path)
{
    private readonly bool _namesHaveSpaces = core.RowIndex.Keys.Concat(core.ColumnIndex.Keys)
        .Any(name => name.Contains(' ', StringComparison.Ordinal));

    protected MpsData Core => core;

    protected Mistakes Mistakes { get; } = new(path);

    protected MpsLine Line { get; private set; }

    /// <summary>The name of the section being read, in capitals; empty before the first.</summary>
    protected string Section { get; private set; } = "";

    protected void ReadLines(string text, List<string> notes, params string[] sections)
    {
        int? end = null;
        foreach (var line in MpsLine.All(text))
        {
            Line = line;
            string[] words = WithoutRemark(line.Words());
            string first = words[0].ToUpperInvariant();

            // Free files may indent a header or start data in the first column, so its words count too.
            bool isColumn = core.ColumnIndex.ContainsKey(words[0]);
            bool startsSection = sections.Contains(first) && (words.Length <= 2 || (line.IsHeader && !isColumn));
            if (end is not null)
            {
                if (startsSection)
                {
                    Refuse(words[0],
                        $"The section {first} stands after ENDATA. Move it before that line, or remove it.");
                }
            }
            else if (first is "ENDATA" or "ENDDATA")
            {
                end = line.Number;
            }
            else if (startsSection)
            {
                Section = first;
                StartSection([.. words[1..].Select(word => word.ToUpperInvariant())]);
            }
            else if (line.IsHeader && words.Length <= 2 && !isColumn && !core.RowIndex.ContainsKey(words[0]))
            {
                Refuse(words[0], $"'{Spelling.Excerpt(words[0])}' is not a section that can be read here."
                    + Spelling.Suggest(first, sections));
            }
            else
            {
                string[] fields = _namesHaveSpaces && line.FitsFixedFields ? WithoutRemark(line.FixedWords()) : [];
                ReadData(fields.Length > 0 ? fields : words);
            }
        }

        if (end is null)
        {
            Mistakes.Add(0, 0, "The file ends without ENDATA, so it may be cut off.");
        }
        else if (Line.Number > end)
        {
            notes.Add($"The text after ENDATA on line {end} of {Path.GetFileName(path)} was not read.");
        }

        Mistakes.ThrowIfAny();
    }

    protected virtual void StartSection(string[] options)
    {
    }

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

    /// <summary>Periods and scenarios have names of their own, so here only a $ by itself starts a remark.</summary>
    private static string[] WithoutRemark(string[] words) => MpsLine.WithoutRemark(words, 1, namesHaveDollars: true);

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
