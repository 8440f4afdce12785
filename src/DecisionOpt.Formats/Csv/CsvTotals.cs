namespace DecisionOpt.Formats;

/// <summary>Keeps a spreadsheet's rows of totals from being taken for data.</summary>
internal static class CsvTotals
{
    private static readonly HashSet<string> Labels = new(StringComparer.OrdinalIgnoreCase)
    {
        "total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt",
        "totaal", "totale", "somme", "suma", "summa", "итого", "合計", "合计",
    };

    /// <summary>
    /// Whether the last row is labelled as a total, or alone has no label, and adds up the others. Other totals are refused.
    /// </summary>
    public static bool EndsInTotal(CsvGrid grid, double[][] numbers, Mistakes mistakes)
    {
        int[] others = [.. Enumerable.Range(0, grid.Header.Length).Except(grid.Columns)];
        int LabelOf(CsvRow row) => Array.FindIndex(others, column => Labels.Contains(row[column].TrimEnd(':', ' ')));
        bool IsBare(CsvRow row) => others.Length > 0 && row[others[0]] == "";

        var last = grid.Rows[^1];
        bool endsInTotal = numbers.Length > 1
            && (LabelOf(last) >= 0 || (numbers.Length > 2 && IsBare(last) && grid.Rows.Count(IsBare) == 1))
            && Enumerable.Range(0, grid.Columns.Length).All(column => AddsUp(numbers, column));
        foreach (var row in grid.Rows.SkipLast(endsInTotal ? 1 : 0).Where(row => LabelOf(row) >= 0))
        {
            int column = others[LabelOf(row)];
            mistakes.Add(
                row.Line, column + 1, $"'{row[column]}' marks this row as a total, not as data. Remove the row, or label it otherwise.");
        }

        mistakes.ThrowIfAny();
        return endsInTotal;
    }

    /// <summary>Saved cells are often rounded, so their total is only near their sum.</summary>
    private static bool AddsUp(double[][] numbers, int column) =>
        Math.Abs(numbers.SkipLast(1).Sum(row => row[column]) - numbers[^1][column])
            <= 0.005 * numbers.SkipLast(1).Sum(row => Math.Abs(row[column]));
}
