using System.Globalization;

namespace DecisionOpt.Formats;

/// <summary>Reads numbers the same under every culture.</summary>
internal static class NumberText
{
    /// <summary>A bound of this size or more is no bound.</summary>
    public const double InfiniteBound = 1e20;

    /// <summary>A finite decimal number with a point, such as -1.5e3.</summary>
    public static bool TryPlain(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    /// <summary>A plain number, a fraction such as 1/3, or a percentage such as 95%.</summary>
    public static bool TryParse(string? written, out double value)
    {
        var text = Signs.Plain(written ?? "").AsSpan().Trim();
        int slash = text.IndexOf('/');
        if (text is [.. var percent, '%'])
        {
            // Moving the point in the text makes 7.1% the very double that 0.071 is. Dividing by 100 may miss it.
            return TryPlain($"{percent.TrimEnd()}e-2", out value) || TryQuotient(percent, "100", out value);
        }

        return slash < 0 ? TryPlain(text, out value) : TryQuotient(text[..slash], text[(slash + 1)..], out value);
    }

    /// <summary>Whether text spells infinity, with either sign.</summary>
    public static bool IsInfinity(string text) =>
        Signs.Plain(text).Trim().TrimStart('+', '-').ToUpperInvariant() is "INF" or "INFINITY";

    public static string Of(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    private static bool TryQuotient(ReadOnlySpan<char> dividend, ReadOnlySpan<char> divisor, out double value)
    {
        value = TryPlain(dividend, out double above) && TryPlain(divisor, out double below)
            ? above / below
            : double.NaN;
        return double.IsFinite(value);
    }
}
