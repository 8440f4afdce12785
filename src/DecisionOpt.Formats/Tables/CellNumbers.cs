using System.Globalization;

namespace DecisionOpt.Formats;

/// <summary>Reads a table's numbers, after working out from all of them which decimal mark it writes.</summary>
/// <remarks>
/// A cell such as 0,25 or 1,234.5 reads only one way, and so settles it for the file. 1,234 reads both ways: with
/// nothing to settle it, it is refused. So is 1.234, unless commas or nothing separate the columns.
/// </remarks>
internal sealed class CellNumbers
{
    private const int LongestNumber = 100;

    private readonly Grid _grid;
    private readonly Mistakes _mistakes;

    /// <summary>The decimal mark, and the cell that settled it.</summary>
    private readonly (char Mark, int Line, string Cell)? _settled;

    public CellNumbers(Grid grid, Mistakes mistakes)
    {
        _grid = grid;
        _mistakes = mistakes;
        foreach (var (row, column) in WantedTextCells())
        {
            bool point = Parse(row[column], '.') is not null;
            bool comma = Parse(row[column], ',') is not null;
            if (point != comma)
            {
                _settled = (point ? '.' : ',', row.Line, row[column]);
                break;
            }
        }
    }

    /// <summary>The numbers of each row in the wanted columns.</summary>
    /// <exception cref="ModelFileException">A cell there is empty, not a number or ambiguous.</exception>
    public double[][] ReadWantedColumns(List<string> notes)
    {
        double[][] rows = [.. _grid.Rows.Select(row => Array.ConvertAll(_grid.Columns, column => Read(row, column)))];
        RefuseRowsOfDashes();
        _mistakes.ThrowIfAny();

        // Without a currency sign, a dash may also have been typed for "not known".
        var dashes = WantedTextCells().Where(cell => IsDash(cell.Row[cell.Column])).ToList();
        if (dashes is [var first, ..])
        {
            string others = dashes.Count > 1 ? $", as were {dashes.Count - 1} more" : "";
            string file = Path.GetFileName(_mistakes.Path);
            notes.Add($"The dash on line {first.Row.Line} of {file} was read as 0{others}.");
        }

        return rows;
    }

    /// <summary>The number in any cell, or null if it has none or is ambiguous.</summary>
    public double? TryRead(GridRow row, int column)
    {
        string cell = row[column];
        if ((row.NumberAt(column) ?? (_settled is { Mark: var mark } ? Parse(cell, mark) : null)) is { } value)
        {
            return value;
        }

        double? point = Parse(cell, '.'), comma = Parse(cell, ',');
        if (point is null || comma is null)
        {
            return _settled is null ? point ?? comma : null;
        }

        bool pointIsUsual = _grid.PointIsUsual && !cell.Contains(',', StringComparison.Ordinal);
        return point == comma || pointIsUsual ? point : null;
    }

    private static bool IsDash(string cell) => cell is [var only] && Signs.Plain(only) == '-';

    private static double? Parse(string cell, char mark)
    {
        if (cell.Length > LongestNumber)
        {
            return null;
        }

        string text = WithoutDecoration(cell, mark);
        char otherMark = mark == '.' ? ',' : '.';
        int start = text is ['+' or '-', ..] ? 1 : 0;
        int end = text.AsSpan().IndexOfAny(mark, 'e', 'E') is >= 0 and var at ? at : text.TrimEnd('%').Length;
        end = Math.Max(start, end);
        string[] groups = text[start..end].Trim().Split(otherMark, ' ', '\u00A0', '\u202F', '\u2009', '\'', '’');
        string tail = text[end..];

        // A fraction is refused, since in a table 1/2 is as likely a date.
        bool wellFormed = (groups.Length == 1 || IsGrouped(groups))
            && !tail.Contains(otherMark, StringComparison.Ordinal) && !text.Contains('/', StringComparison.Ordinal);
        string plain = text[..start] + string.Concat(groups) + tail.Replace(mark, '.');
        return wellFormed && NumberText.TryParse(plain, out double value) ? value : null;
    }

    /// <summary>
    /// A cell without what spreadsheets and accountants put around a number, and with its sign in front.
    /// </summary>
    private static string WithoutDecoration(string cell, char mark)
    {
        // ="…" and a leading apostrophe keep a number as text.
        string text = cell is ['=', '"', .. var quoted, '"'] ? quoted : cell.TrimStart('\'');
        text = string.Concat(text.Where(c => char.GetUnicodeCategory(c) != UnicodeCategory.CurrencySymbol));
        return Signs.Plain(text).Trim() switch
        {
            "-" or "-%" or "- %" => "0",
            ['(', .. var inner, ')'] => "-" + inner.Trim(),

            // In a price such as 12,– the dash stands for no cents.
            [.. var whole, '.' or ',', '-'] price => price[^2] == mark ? whole : "",
            [not '-', .., '-'] trailing => "-" + trailing[..^1],
            var other => other,
        };
    }

    /// <summary>Whether digits are grouped in thousands, or as in India in hundreds above the last three.</summary>
    private static bool IsGrouped(string[] groups)
    {
        bool inThousands = groups[0].Length <= 3 && groups[1..].All(group => group.Length == 3);
        bool inHundreds = groups[0].Length <= 2 && groups[1..^1].All(group => group.Length == 2);
        return groups[0] is [not '0', ..] && groups[^1].Length == 3 && (inThousands || inHundreds);
    }

    private IEnumerable<(GridRow Row, int Column)> WantedTextCells() =>
        from row in _grid.Rows
        from column in _grid.Columns
        where row.NumberAt(column) is null
        select (row, column);

    /// <summary>
    /// Dashes with no label are a line of units or a ruler, unless they are within a table of bare numbers.
    /// </summary>
    private void RefuseRowsOfDashes()
    {
        foreach (var row in _grid.OtherColumns.Length > 0 ? _grid.Rows : _grid.Rows.Take(1))
        {
            if (Array.TrueForAll(row.Cells, cell => cell == "" || IsDash(cell)))
            {
                _mistakes.Add(row.Line, 0, "This row holds only dashes. Remove it, or write 0 if it is data.");
            }
        }
    }

    private double Read(GridRow row, int column)
    {
        if (TryRead(row, column) is { } value)
        {
            return value;
        }

        _mistakes.Add(row.Line, column + 1, $"In column '{_grid.Header[column]}', {Explain(row[column])}");
        return double.NaN;
    }

    private string Explain(string cell)
    {
        double? point = Parse(cell, '.'), comma = Parse(cell, ',');
        if (cell == "")
        {
            return "the cell is empty. Fill it in, or remove the row.";
        }

        if (point is not null && comma is not null)
        {
            return $"'{cell}' may be {NumberText.Of(point.Value)} or {NumberText.Of(comma.Value)}. "
                + "Save without thousands separators, or with four decimals.";
        }

        string remedy = (point ?? comma) is not null && _settled is var (_, line, example)
            ? $"Line {line} has '{Spelling.Excerpt(example)}', and one file takes one decimal mark."
            : "Correct it, or remove the row.";
        return $"'{Spelling.Excerpt(cell)}' is not a number. {remedy}";
    }
}
