using System.Globalization;

namespace DecisionOpt.Formats;

/// <summary>
/// Reads the numbers of a CSV file, after working out from all of them whether it writes decimals with a point or a comma.
/// </summary>
/// <remarks>
/// A cell such as 0,25 or 1,234.5 reads only one way, and so settles it for the file. 1,234 reads both ways: with nothing to
/// settle it, it is refused. So is 1.234, unless commas or nothing separate the columns, where a point is the decimal mark.
/// </remarks>
internal sealed class CsvNumbers
{
    private readonly CsvGrid _grid;
    private readonly Mistakes _mistakes;
    private readonly char? _mark;
    private readonly string _evidence = "";

    public CsvNumbers(CsvGrid grid, Mistakes mistakes)
    {
        (_grid, _mistakes) = (grid, mistakes);
        foreach (var (row, column) in grid.Rows.SelectMany(row => grid.Columns.Select(column => (row, column))))
        {
            bool point = TryRead(row[column], '.', out _), comma = TryRead(row[column], ',', out _);
            if (point != comma)
            {
                (_mark, _evidence) =
                    (point ? '.' : ',', $" Line {row.Line} has '{Spelling.Excerpt(row[column])}', and one file takes one decimal mark.");
                break;
            }
        }
    }

    public double Read(CsvRow row, int column)
    {
        string cell = row[column];
        if (_mark is { } mark && TryRead(cell, mark, out double value))
        {
            return value;
        }

        bool point = TryRead(cell, '.', out value), comma = TryRead(cell, ',', out double other);
        bool pointIsUsual = !cell.Contains(',', StringComparison.Ordinal) && (_grid.Separator == "," || _grid.Header.Length == 1);
        if (point && comma && (value == other || pointIsUsual))
        {
            return value;
        }

        _mistakes.Add(row.Line, column + 1, $"In column '{_grid.Header[column]}', " + (
            cell == "" ? "the cell is empty. Fill it in, or remove the row."
            : point && comma ? $"'{cell}' may be {NumberText.Of(value)} or {NumberText.Of(other)}. "
                + "Save without thousands separators, or with four decimals."
            : $"'{Spelling.Excerpt(cell)}' is not a number.{(point || comma ? _evidence : " Correct it, or remove the row.")}"));
        return double.NaN;
    }

    private static bool TryRead(string cell, char mark, out double value)
    {
        value = 0;
        if (cell.Length > 100)
        {
            return false;
        }

        // Spreadsheets keep a number as text with ="…" or a leading apostrophe, and accountants bracket a negative one.
        string text = cell is ['=', '"', .. var quoted, '"'] ? quoted : cell.TrimStart('\'');
        text = string.Concat(text.Where(c => char.GetUnicodeCategory(c) != UnicodeCategory.CurrencySymbol)).Replace('−', '-').Trim();
        text = text is ['(', .. var inner, ')'] ? "-" + inner.Trim() : text is [not '-', .., '-'] ? "-" + text[..^1] : text;
        int start = text is ['+' or '-', ..] ? 1 : 0;
        int end = text.AsSpan().IndexOfAny(mark, 'e', 'E') is >= 0 and var at ? at : text.TrimEnd('%').Length;
        string[] groups =
            text[start..Math.Max(start, end)].Trim().Split(mark == '.' ? ',' : '.', ' ', '\u00A0', '\u202F', '\u2009', '\'', '’');
        string tail = text[Math.Max(start, end)..];
        return (groups.Length == 1 || IsGrouped(groups)) && !tail.Contains(mark == '.' ? ',' : '.', StringComparison.Ordinal)
            && !text.Contains('/', StringComparison.Ordinal)
            && NumberText.TryParse(text[..start] + string.Concat(groups) + tail.Replace(mark, '.'), out value);
    }

    /// <summary>Whether digits are grouped in thousands, or as in India in hundreds above the last three.</summary>
    private static bool IsGrouped(string[] groups) =>
        groups[0] is [not '0', ..] && groups[0].Length <= 3 && groups[^1].Length == 3
        && (groups[1..].All(group => group.Length == 3) || (groups[0].Length <= 2 && groups[1..^1].All(group => group.Length == 2)));
}
