using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace DecisionOpt.Formats;

/// <summary>
/// The cells of a CSV file from its header on. The separator and the header are the ones with which the wanted columns are found.
/// </summary>
/// <param name="Separator">What separates the cells.</param>
/// <param name="Header">The header's cells.</param>
/// <param name="Columns">The place of each wanted column.</param>
/// <param name="Rows">The rows below the header that are not empty.</param>
internal sealed record CsvGrid(string Separator, string[] Header, int[] Columns, List<CsvRow> Rows)
{
    /// <summary>How far down the header is looked for.</summary>
    private const int LastHeaderRow = 100;

    /// <summary>The comma comes last, so that a file of one column can have decimal commas.</summary>
    private static readonly string[] Separators = [";", "\t", "|", ","];

    public static CsvGrid Read(string text, string[] names, Mistakes mistakes)
    {
        var wanted = names.Select(Plain).ToHashSet();
        var (separator, header) = Separators
            .SelectMany(separator => Split(text, separator, null).Take(LastHeaderRow).Select(row => (Separator: separator, Row: row)))
            .DefaultIfEmpty((Separator: ",", Row: new CsvRow(0, [])))
            .MaxBy(candidate => (candidate.Row.Cells.Select(Plain).Distinct().Count(wanted.Contains), candidate.Row.Cells.Length));
        var places = header.Cells.Index().ToLookup(cell => Plain(cell.Item), cell => cell.Index);
        int[] columns = Array.ConvertAll(names, name => Find(name, header, [.. places[Plain(name)]], mistakes));
        foreach (var shared in names.Zip(columns).Where(pair => pair.Second >= 0).GroupBy(pair => pair.Second, pair => pair.First))
        {
            if (shared.Distinct().ToList() is [var first, var second, ..])
            {
                mistakes.Add(header.Line, shared.Key + 1,
                    $"This column would be both '{first}' and '{second}'. Give each a column with its exact name.");
            }
        }

        mistakes.ThrowIfAny();
        var rows = Split(text, separator, mistakes).Where(row => row.Line > header.Line && !row.Cells.SequenceEqual(header.Cells)).ToList();
        CheckShape(header, rows, text, mistakes);
        return new CsvGrid(separator, header.Cells, columns, rows);
    }

    /// <summary>A header with no regard to case, spaces, underscores and hyphens.</summary>
    private static string Plain(string header) =>
        string.Concat(Spelling.Composed(header).Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-' or '\u200B'))).ToUpperInvariant();

    private static int Find(string name, CsvRow header, int[] matches, Mistakes mistakes)
    {
        int[] exact = Array.FindAll(matches, column => header[column] == name);
        if ((exact.Length > 0 ? exact : matches) is [var only])
        {
            return only;
        }

        var headers = header.Cells.Where(cell => cell != "").Select(cell => Spelling.Excerpt(cell));
        mistakes.Add(header.Line, matches.Length > 1 ? matches[1] + 1 : 0, matches.Length > 1
            ? $"Two columns are headed '{name}'. Rename or remove one."
            : $"No column is headed '{name}'.{Spelling.Suggest(name, headers)}");
        return -1;
    }

    private static void CheckShape(CsvRow header, List<CsvRow> rows, string text, Mistakes mistakes)
    {
        int width = Array.FindLastIndex(header.Cells, cell => cell != "") + 1;
        foreach (var row in rows.Where(row => row.Cells.Skip(header.Cells.Length).Any(cell => cell != "")))
        {
            mistakes.Add(row.Line, header.Cells.Length + 1,
                $"The row has {row.Cells.Length} cells, but the header has {header.Cells.Length}. "
                + "Put a cell that holds the separator in quotation marks.");
        }

        if (rows.Count == 0)
        {
            mistakes.Add(header.Line, 0, "There are no rows below the header.");
        }
        else if (rows.Count > 1 && rows[^1].Cells.Length < Math.Min(width, rows[^2].Cells.Length) && !text.EndsWith('\n'))
        {
            mistakes.Add(rows[^1].Line, rows[^1].Cells.Length + 1, "The last row stops short, so the file may be cut off.");
        }

        mistakes.ThrowIfAny();
    }

    private static IEnumerable<CsvRow> Split(string text, string separator, Mistakes? mistakes)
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
                yield return new CsvRow(line, cells);
            }

            badQuotes = false;
        }
    }
}

/// <summary>A row of cells, and the line on which it starts.</summary>
internal sealed record CsvRow(int Line, string[] Cells)
{
    /// <summary>A cell; empty past the row's end.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}
