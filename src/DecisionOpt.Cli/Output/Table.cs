namespace DecisionOpt.Cli;

/// <summary>
/// A titled table. Give it every row: each renderer shows as many as suit it, and says how many it left out.
/// </summary>
internal sealed class Table(string title, string[] headers, IEnumerable<Cell[]> rows)
{
    public string Title { get; } = title;

    public string[] Headers { get; } = headers;

    public IReadOnlyList<Cell[]> Rows { get; } = [.. rows];

    /// <summary>A sentence on how to read it.</summary>
    public string? Note { get; init; }

    public bool IsNumeric(int column) => Rows.Any(row => row[column].IsNumeric);

    /// <summary>The first rows as text. Rounding residue beside a column's other numbers shows as 0.</summary>
    public IEnumerable<string[]> Text(int most)
    {
        double[] scales = [.. Headers.Select((_, column) => Rows.Max(row => row[column].Size))];
        return Rows.Take(most).Select(row => row.Select((cell, column) => cell.Show(scales[column])).ToArray());
    }
}

/// <summary>Text, a number, or nothing.</summary>
internal readonly record struct Cell(string? Text, double? Number)
{
    public bool IsNumeric => Number is not null;

    public double Size => Text is null && Number is { } number && double.IsFinite(number) ? Math.Abs(number) : 0;

    public static implicit operator Cell(string? text) => new(text, null);

    public static implicit operator Cell(double? number) => new(null, number);

    public static implicit operator Cell(double number) => new(null, number);

    /// <summary>A share between 0 and 1, shown as a percentage.</summary>
    public static Cell Percent(double share) => new(Display.Percent(share), share);

    public string Show(double scale) => Text ?? (Number is { } number ? Display.Number(number, scale) : "");
}
