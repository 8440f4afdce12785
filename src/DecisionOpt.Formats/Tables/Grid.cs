namespace DecisionOpt.Formats;

/// <summary>The cells of a CSV file or a sheet, from its header on.</summary>
/// <param name="Header">The row in which the wanted columns were found.</param>
/// <param name="Columns">The place of each wanted column.</param>
/// <param name="Rows">The rows below the header that are not empty.</param>
internal sealed record Grid(GridRow Header, int[] Columns, List<GridRow> Rows)
{
    /// <summary>How far down the header is looked for.</summary>
    public const int LastHeaderRow = 100;

    /// <summary>Whether 1.234 may be taken to have a decimal point when no other cell settles it.</summary>
    public bool PointIsUsual { get; init; }

    /// <summary>The places of the columns that were not asked for.</summary>
    public int[] OtherColumns => [.. Enumerable.Range(0, Header.Cells.Length).Except(Columns)];

    /// <summary>How well a row would serve as the header: the wanted names in it, and then its width.</summary>
    public static (int Found, int Width) Fit(GridRow row, string[] names) =>
        (row.Cells.Select(Plain).Intersect(names.Select(Plain)).Count(), row.Cells.Length);

    /// <summary>Finds the wanted columns in a header, and takes the rows below it.</summary>
    public static Grid Of(GridRow header, IEnumerable<GridRow> rows, string[] names, Mistakes mistakes)
    {
        var places = header.Cells.Index().ToLookup(cell => Plain(cell.Item), cell => cell.Index);
        int[] columns = Array.ConvertAll(names, name => Find(name, header, [.. places[Plain(name)]], mistakes));
        var claims = names.Zip(columns).Where(pair => pair.Second >= 0)
            .GroupBy(pair => pair.Second, pair => pair.First);
        foreach (var claim in claims)
        {
            if (claim.Distinct().ToList() is [var first, var second, ..])
            {
                mistakes.Add(header.Line, claim.Key + 1,
                    $"This column would be both '{first}' and '{second}'. Give each a column with its exact name.");
            }
        }

        mistakes.ThrowIfAny();
        var below = rows.Where(row => row.Line > header.Line && !row.Cells.SequenceEqual(header.Cells)).ToList();
        if (below.Count == 0)
        {
            mistakes.Add(header.Line, 0, "There are no rows below the header.");
        }

        mistakes.ThrowIfAny();
        return new Grid(header, columns, below);
    }

    /// <summary>A name with no regard to case, spaces, underscores and hyphens.</summary>
    public static string Plain(string name) => string
        .Concat(Spelling.Composed(name).Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-' or '\u200B')))
        .ToUpperInvariant();

    private static int Find(string name, GridRow header, int[] matches, Mistakes mistakes)
    {
        int[] exact = Array.FindAll(matches, column => header[column] == name);
        if ((exact.Length > 0 ? exact : matches) is [var only])
        {
            return only;
        }

        if (matches is [_, var second, ..])
        {
            mistakes.Add(header.Line, second + 1, $"Two columns are headed '{name}'. Rename or remove one.");
        }
        else
        {
            var headers = header.Cells.Where(cell => cell != "").Select(cell => Spelling.Excerpt(cell));
            mistakes.Add(header.Line, 0, $"No column is headed '{name}'.{Spelling.Suggest(name, headers)}");
        }

        return -1;
    }
}

/// <summary>A row of cells as text, and the line on which it starts.</summary>
internal sealed record GridRow(int Line, string[] Cells)
{
    public static GridRow None { get; } = new(0, []);

    /// <summary>In a workbook, the value of each cell that is stored as a number.</summary>
    public double?[] Numbers { get; init; } = [];

    /// <summary>A cell; empty past the row's end.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    public double? NumberAt(int column) => column < Numbers.Length ? Numbers[column] : null;
}
