namespace DecisionOpt.Formats;

/// <summary>One line of an MPS or SMPS file that is neither blank nor a comment.</summary>
internal readonly record struct MpsLine(int Number, string Text)
{
    /// <summary>The fixed format leaves the columns from here on to the numbering of cards.</summary>
    private const int CardWidth = 72;

    /// <summary>Where the six fields of the fixed format start and end.</summary>
    private static readonly (int Start, int End)[] FixedFields =
        [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

    /// <summary>Whether it starts in the first column, as the name of a section does.</summary>
    public bool IsHeader => !char.IsWhiteSpace(Text[0]);

    /// <summary>How many characters of white space it starts with.</summary>
    public int Indent => Text.Length - Text.AsSpan().TrimStart().Length;

    /// <summary>Whether all its text, up to any remark, lies within the fields of the fixed format.</summary>
    public bool FitsFixedFields
    {
        get
        {
            int remark = Text.IndexOf(" $", Math.Min(FixedFields[1].End, Text.Length), StringComparison.Ordinal);
            return Text.Take(remark < 0 ? CardWidth : Math.Min(remark, CardWidth)).Index().All(character =>
                char.IsWhiteSpace(character.Item)
                || Array.Exists(FixedFields, span => span.Start <= character.Index && character.Index < span.End));
        }
    }

    public static IEnumerable<MpsLine> All(string text)
    {
        using var reader = new StringReader(text);
        for (int number = 1; reader.ReadLine() is { } line; number++)
        {
            if (line.AsSpan().Trim() is not ([] or "$" or ['$', ' ' or '\t', ..]) && line[0] != '*')
            {
                yield return new MpsLine(number, line);
            }
        }
    }

    /// <summary>A finite number as MPS writers spell it, with Fortran's D for the exponent among them.</summary>
    public static bool TryNumber(string word, out double value) =>
        NumberText.TryPlain(word, out value)
        || NumberText.TryPlain(Signs.Plain(word).Replace('D', 'E').Replace('d', 'e'), out value);

    /// <summary>The words before a remark, which starts with a $ and runs to the end of the line.</summary>
    /// <param name="words">The words of a line.</param>
    /// <param name="first">The first place where a remark may start. A word before it is a name.</param>
    /// <param name="namesHaveDollars">
    /// Whether some names start with a $, so that only a $ by itself is a remark.
    /// </param>
    public static string[] WithoutRemark(string[] words, int first, bool namesHaveDollars)
    {
        for (int k = first; k < words.Length; k++)
        {
            if (words[k] is "$" or ['$', ' ', ..] || (words[k][0] == '$' && !namesHaveDollars))
            {
                return words[..k];
            }
        }

        return words;
    }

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
