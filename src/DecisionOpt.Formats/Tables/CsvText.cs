using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace DecisionOpt.Formats;

/// <summary>Splits CSV text into cells, by the separator with which the wanted columns are found.</summary>
internal static class CsvText
{
    /// <summary>The comma comes last, so that a file of one column can have decimal commas.</summary>
    private static readonly string[] Separators = [";", "\t", "|", ","];

    public static Grid Read(string text, string[] names, Mistakes mistakes)
    {
        var candidates =
            from candidate in Separators
            from row in Split(text, candidate, null).Take(Grid.LastHeaderRow)
            select (Separator: candidate, Row: row);
        var (separator, header) = candidates.DefaultIfEmpty((Separator: ",", Row: GridRow.None))
            .MaxBy(candidate => Grid.Fit(candidate.Row, names));
        var grid = Grid.Of(header, Split(text, separator, mistakes), names, mistakes);
        CheckLongRows(grid, mistakes);
        CheckLastRow(grid, text, mistakes);
        mistakes.ThrowIfAny();
        return grid with { PointIsUsual = separator == "," || header.Cells.Length == 1 };
    }

    /// <summary>
    /// A separator inside a cell, as in 1,400, pushes the later cells to the right. If the last of them was empty, only
    /// the row's length shows it. Separators that end every row, or follow a cell that is never empty, are harmless.
    /// </summary>
    private static void CheckLongRows(Grid grid, Mistakes mistakes)
    {
        int width = grid.Header.Cells.Length;
        int usualLength = Math.Max(width, grid.Rows.Min(row => row.Cells.Length));
        bool lastIsWanted = grid.Columns.Contains(width - 1);
        bool lastIsAlwaysText = grid.Rows.TrueForAll(row => row[width - 1].Any(char.IsLetter));
        foreach (var row in grid.Rows.Where(row => row.Cells.Length > width))
        {
            bool mayBeShifted = row.Cells.Length > usualLength && !lastIsWanted && !lastIsAlwaysText;
            if (mayBeShifted || row.Cells.Skip(width).Any(cell => cell != ""))
            {
                mistakes.Add(row.Line, width + 1,
                    $"The row has {row.Cells.Length} cells, but the header has {width}. "
                    + "Put a cell that holds the separator in quotation marks.");
            }
        }
    }

    private static void CheckLastRow(Grid grid, string text, Mistakes mistakes)
    {
        int width = Array.FindLastIndex(grid.Header.Cells, cell => cell != "") + 1;
        if (grid.Rows is [.., var before, var last]
            && last.Cells.Length < Math.Min(width, before.Cells.Length) && !text.EndsWith('\n'))
        {
            mistakes.Add(last.Line, last.Cells.Length + 1, "The last row stops short, so the file may be cut off.");
        }
    }

    private static IEnumerable<GridRow> Split(string text, string separator, Mistakes? mistakes)
    {
        bool badQuotes = false;
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            BadDataFound = bad => badQuotes |= bad.Field.TrimStart().StartsWith('"'),
        };
        using var parser = new CsvParser(new StringReader(text), settings);
        for (int line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            string[] cells = Array.ConvertAll(parser.Record ?? [], cell => cell.Trim());
            if (badQuotes)
            {
                mistakes?.Add(line, 0, "A quotation mark in this row is not closed at the end of its cell.");
            }
            else if (Array.Exists(cells, cell => cell != ""))
            {
                yield return new GridRow(line, cells);
            }

            badQuotes = false;
        }
    }
}
