using System.Globalization;

namespace DecisionOpt;

/// <summary>Numbers and lists as messages and summaries show them.</summary>
internal static class Wording
{
    private const int LongestList = 12;

    /// <summary>A number to seven significant digits, the same under every culture.</summary>
    public static string Number(double value) =>
        (value + 0.0).ToString(Math.Abs(value) is >= 1e7 and < 1e15 ? "F0" : "G7", CultureInfo.InvariantCulture);

    /// <summary>The first few names, and how many more there are.</summary>
    public static string List(IReadOnlyCollection<string> names, bool quote = true) =>
        string.Join(", ", names.Take(LongestList).Select(name => quote ? $"'{name}'" : name))
        + (names.Count > LongestList ? $" and {names.Count - LongestList} more" : "");
}
