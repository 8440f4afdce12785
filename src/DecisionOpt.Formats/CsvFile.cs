namespace DecisionOpt.Formats;

/// <summary>Some named columns of numbers from a CSV file, as people and spreadsheets save them.</summary>
/// <remarks>
/// Commas, semicolons, tabs and bars all separate columns. Decimal commas, thousands separators, percent and currency signs are
/// read where the file leaves no doubt. A title above the header, empty rows, a last row of totals and other columns are
/// passed over, and headers match whatever their letter case and spaces.
/// </remarks>
public sealed class CsvFile
{
    private CsvFile(double[][] rows, string[]? labels, List<string> notes) => (Rows, Labels, Notes) = (rows, labels, notes.AsReadOnly());

    /// <summary>The numbers of each row, in the order in which the columns were asked for.</summary>
    public IReadOnlyList<double[]> Rows { get; }

    /// <summary>The text of each row in the first column that was not asked for and tells all rows apart; null if there is none.</summary>
    public IReadOnlyList<string>? Labels { get; }

    /// <summary>What to know about how the file was read, such as a guess at its encoding.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Reads the columns with the given headers.</summary>
    /// <exception cref="ModelFileException">A column is missing, or a cell is empty, not a number or ambiguous.</exception>
    public static CsvFile Load(string path, params IEnumerable<string> columns)
    {
        ArgumentNullException.ThrowIfNull(columns);
        string[] names = [.. columns];
        if (names.Length == 0 || names.Any(string.IsNullOrWhiteSpace))
        {
            throw new ModelException("Name at least one column to read from the CSV file, and give each a name that is not empty.");
        }

        var (notes, mistakes) = (new List<string>(), new Mistakes(path));
        var grid = CsvGrid.Read(TextFile.Read(path, notes), names, mistakes);
        var numbers = new CsvNumbers(grid, mistakes);
        double[][] rows = [.. grid.Rows.Select(row => Array.ConvertAll(grid.Columns, column => numbers.Read(row, column)))];
        mistakes.ThrowIfAny();
        if (CsvTotals.EndsInTotal(grid, rows, mistakes))
        {
            notes.Add($"Line {grid.Rows[^1].Line} of {Path.GetFileName(path)} holds the totals of the rows above it, and was left out.");
            (grid, rows) = (grid with { Rows = grid.Rows[..^1] }, rows[..^1]);
        }

        var labels = Enumerable.Range(0, grid.Header.Length).Except(grid.Columns)
            .Select(column => grid.Rows.Select(row => row[column]).ToArray())
            .FirstOrDefault(cells => !cells.Contains("") && cells.Distinct().Count() == cells.Length);
        return new CsvFile(rows, labels, notes);
    }
}
