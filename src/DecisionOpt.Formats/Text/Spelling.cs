namespace DecisionOpt.Formats;

/// <summary>Finds the word that was probably meant.</summary>
internal static class Spelling
{
    private const int LongestCompared = 100;
    private const int MostListed = 12;
    private const int LongestExcerpt = 60;

    /// <summary>
    /// " Did you mean 'x'?" if a known word is near; else the known words if they are few; else nothing.
    /// </summary>
    public static string Suggest(string word, IEnumerable<string> known)
    {
        string? best = null;
        int nearest = Math.Clamp((word.Length + 1) / 3, 1, 4) + 1;
        foreach (string candidate in known.Where(candidate => word.Length <= LongestCompared && candidate != word))
        {
            int distance = Math.Abs(candidate.Length - word.Length) < nearest ? Distance(word, candidate) : nearest;
            if (distance < nearest)
            {
                best = candidate;
                nearest = distance;
            }
        }

        if (best is not null)
        {
            return $" Did you mean '{best}'?";
        }

        var few = known.Take(MostListed + 1).Select(name => $"'{name}'").ToList();
        return few.Count is > 0 and <= MostListed ? $" Known here: {string.Join(", ", few)}." : "";
    }

    /// <summary>Text with its accents composed, so that the two ways of typing é are equal.</summary>
    public static string Composed(string text)
    {
        try
        {
            return text.Normalize();
        }
        catch (ArgumentException)
        {
            // Text that is not valid Unicode has no other spelling.
            return text;
        }
    }

    /// <summary>The start of some text from a file, short and printable enough for a message.</summary>
    public static string Excerpt(ReadOnlySpan<char> text) =>
        string.Concat(text[..Math.Min(text.Length, LongestExcerpt)].ToArray().Select(c => char.IsControl(c) ? ' ' : c))
            + (text.Length > LongestExcerpt ? "…" : "");

    /// <summary>
    /// The fewest insertions, deletions, replacements and swaps of neighbours between two words, ignoring case.
    /// </summary>
    private static int Distance(string a, string b)
    {
        int width = b.Length + 1;
        Span<int> rows = stackalloc int[3 * width];
        for (int i = 0; i <= a.Length; i++)
        {
            int current = i % 3 * width, previous = (i + 2) % 3 * width, older = (i + 1) % 3 * width;
            for (int j = 0; j <= b.Length; j++)
            {
                int cost = i + j;
                if (i > 0 && j > 0)
                {
                    int byGap = Math.Min(rows[previous + j], rows[current + j - 1]) + 1;
                    cost = Math.Min(byGap, rows[previous + j - 1] + (Same(i, j) ? 0 : 1));
                }

                bool isSwap = i > 1 && j > 1 && Same(i, j - 1) && Same(i - 1, j);
                rows[current + j] = isSwap ? Math.Min(cost, rows[older + j - 2] + 1) : cost;
            }
        }

        return rows[(a.Length % 3 * width) + b.Length];

        bool Same(int i, int j) => char.ToUpperInvariant(a[i - 1]) == char.ToUpperInvariant(b[j - 1]);
    }
}
