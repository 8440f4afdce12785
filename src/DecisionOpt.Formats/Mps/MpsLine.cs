namespace DecisionOpt.Formats;

/// <summary>One line of an MPS or SMPS file that is neither blank nor a comment.</summary>
internal readonly record struct MpsLine(int Number, string Text)
{
    /// <summary>Where the six fields of the fixed format start and end.</summary>
    private static readonly (int Start, int End)[] FixedFields = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

    /// <summary>Whether it starts in the first column, as the name of a section does.</summary>
    public bool IsHeader => !char.IsWhiteSpace(Text[0]);

    /// <summary>Whether all its text lies within the fields of the fixed format.</summary>
    public bool FitsFixedFields
    {
        get
        {
            for (int k = 0, gap = 0; k <= FixedFields.Length && gap < Text.Length; k++)
            {
                int end = k < FixedFields.Length ? Math.Min(FixedFields[k].Start, Text.Length) : Text.Length;
                if (!Text.AsSpan(gap..end).IsWhiteSpace())
                {
                    return false;
                }

                gap = k < FixedFields.Length ? FixedFields[k].End : end;
            }

            return true;
        }
    }

    public static IEnumerable<MpsLine> All(string text)
    {
        using var reader = new StringReader(text);
        for (int number = 1; reader.ReadLine() is { } line; number++)
        {
            if (!string.IsNullOrWhiteSpace(line) && line[0] != '*')
            {
                yield return new MpsLine(number, line);
            }
        }
    }

    /// <summary>A finite number as MPS writers spell it, with Fortran's D for the exponent among them.</summary>
    public static bool TryNumber(string word, out double value) =>
        NumberText.TryPlain(word, out value) || NumberText.TryPlain(word.Replace('D', 'E').Replace('d', 'e'), out value);

    /// <summary>The words between white space.</summary>
    public string[] Words() => Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The fields of the fixed format that are not blank. Names there may hold spaces.</summary>
    public string[] FixedWords()
    {
        string text = Text;
        return [.. FixedFields.Where(field => field.Start < text.Length)
            .Select(field => text[field.Start..Math.Min(field.End, text.Length)].Trim())
            .Where(word => word.Length > 0)];
    }

    /// <summary>The column, from 1, where a word of this line stands.</summary>
    public int ColumnOf(string word) => Text.IndexOf(word, StringComparison.Ordinal) + 1;
}
