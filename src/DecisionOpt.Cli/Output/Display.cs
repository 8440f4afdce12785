using System.Globalization;

namespace DecisionOpt.Cli;

/// <summary>Numbers, lists and names as people read them.</summary>
internal static class Display
{
    /// <summary>A value under this share of the numbers beside it is rounding residue.</summary>
    private const double Residue = 1e-8;

    /// <summary>Outside this range a number is written with an exponent.</summary>
    private const double SmallestPlain = 1e-4, LargestPlain = 1e15;

    /// <summary>Six significant digits, and at least the cents. Residue beside the scale is shown as 0.</summary>
    public static string Number(double value, double scale = 0) => Math.Abs(value) switch
    {
        double.NaN => "",
        double.PositiveInfinity => value > 0 ? "∞" : "-∞",
        var size when size <= Residue * scale => "0",
        < SmallestPlain or >= LargestPlain => value.ToString("0.###e0", CultureInfo.InvariantCulture),
        var size => value.ToString("#,0." + new string('#', DecimalsFor(size)), CultureInfo.InvariantCulture),
    };

    public static string Percent(double share)
    {
        string format = share is > 0 and < SmallestPlain ? "G2" : "0.##";
        return double.IsFinite(share) ? (100 * share).ToString(format, CultureInfo.InvariantCulture) + "%" : "";
    }

    /// <summary>"a", "a and b", or "a, b and c".</summary>
    public static string List(IEnumerable<string> items) => items.ToArray() switch
    {
        [] => "",
        [var only] => only,
        [.. var others, var last] => $"{string.Join(", ", others)} and {last}",
    };

    /// <summary>
    /// Text with no control characters, through which a name could move a terminal's cursor or break a chart's XML.
    /// </summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) || c >= '\uFFFE' ? ' ' : c));

    /// <summary>
    /// Names cut to a length so that they can still be told apart: the words that all of them start or end with go
    /// first.
    /// </summary>
    public static string[] Shorten(IEnumerable<string> names, int length)
    {
        string[] whole = [.. names], cut = Array.ConvertAll(whole, name => Shorten(name, length));
        if (cut.Distinct().Count() == whole.Distinct().Count())
        {
            return cut;
        }

        string[][] words = Array.ConvertAll(whole, name => name.Split(' '));
        int fewest = words.Min(name => name.Length);
        int Shared(Func<int, Index> place, int most) =>
            Enumerable.Range(0, most).TakeWhile(k => words.All(name => name[place(k)] == words[0][place(k)])).Count();
        int head = Shared(k => k, fewest - 1), tail = Shared(k => ^(k + 1), fewest - 1 - head);

        // One shared word stays before the difference, as in "…district 7".
        head = Math.Max(0, head - 1);
        string before = head > 0 ? "…" : "", after = tail > 0 ? "…" : "";
        return Array.ConvertAll(words, name => Shorten(before + string.Join(' ', name[head..^tail]) + after, length));
    }

    /// <summary>Text cut in the middle to a length, since long names often differ only at their ends.</summary>
    public static string Shorten(string text, int length)
    {
        var letters = new StringInfo(Printable(text));
        int count = letters.LengthInTextElements, head = length / 2, tail = length - head - 1;
        return count <= length
            ? letters.String
            : $"{letters.SubstringByTextElements(0, head)}…{letters.SubstringByTextElements(count - tail)}";
    }

    private static int DecimalsFor(double size) => Math.Max(2, 5 - (int)Math.Floor(Math.Log10(size)));
}
