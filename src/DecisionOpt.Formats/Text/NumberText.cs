using System.Globalization;

namespace DecisionOpt.Formats;

/// <summary>Reads numbers the same under every culture.</summary>
internal static class NumberText
{
    /// <summary>A finite decimal number with a point, such as -1.5e3.</summary>
    public static bool TryPlain(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    /// <summary>A plain number, a fraction such as 1/3, or a percentage such as 95%.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        text = text.Trim();
        if (text is [.. var percent, '%'])
        {
            // Moving the point in the text makes 7.1% the very double that 0.071 is; dividing by 100 may miss it by a bit.
            return TryPlain($"{percent.TrimEnd()}e-2", out value) || (TryPlain(percent, out value) && double.IsFinite(value /= 100));
        }

        int slash = text.IndexOf('/');
        return slash < 0
            ? TryPlain(text, out value)
            : TryPlain(text[..slash], out value) && TryPlain(text[(slash + 1)..], out double divisor) && double.IsFinite(value /= divisor);
    }

    public static string Of(double value) => value.ToString("R", CultureInfo.InvariantCulture);
}
