namespace DecisionOpt.Formats;

/// <summary>Some named columns of numbers from a CSV file or an Excel workbook, as people save them.</summary>
/// <remarks>
/// Commas, semicolons, tabs and bars all separate columns. Decimal commas, thousands separators, percent and currency
/// signs are read where the file leaves no doubt. A title above the header, empty rows, a last row of totals and other
/// columns are passed over, and headers match whatever their letter case and spaces.
/// </remarks>
public sealed class CsvFile
{
    private CsvFile(double[][] rows, string[]? labels, List<string> notes)
    {
        Rows = rows;
        Labels = labels;
        Notes = notes.AsReadOnly();
    }

    /// <summary>The numbers of each row, in the order in which the columns were asked for.</summary>
    public IReadOnlyList<double[]> Rows { get; }

    /// <summary>
    /// The text of each row in the first column that was not asked for and tells all rows apart; null if there is none.
    /// </summary>
    public IReadOnlyList<string>? Labels { get; }

    /// <summary>What to know about how the file was read, such as a guess at its encoding.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Reads the columns with the given headers.</summary>
    /// <exception cref="ModelFileException">
    /// A column is missing; a cell is empty, not a number or ambiguous; or a row is a subtotal, a mean or the like.
    /// </exception>
    public static CsvFile Load(string path, params IEnumerable<string> columns) =>
        Load(path, new TableOptions(), columns);

    /// <inheritdoc cref="Load(string, IEnumerable{string})"/>
    public static CsvFile Load(string path, TableOptions options, params IEnumerable<string> columns)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentNullException.ThrowIfNull(columns);
        string[] names = [.. columns];
        if (names.Length == 0 || names.Any(string.IsNullOrWhiteSpace))
        {
            throw new ModelException(
                "Name at least one column to read from the CSV file, and give each a name that is not empty.");
        }

        var notes = new List<string>();
        var mistakes = new Mistakes(path);
        var grid = ReadGrid(names, options.Sheet, mistakes, notes);
        var numbers = new CellNumbers(grid, mistakes);
        double[][] rows = numbers.ReadWantedColumns(notes);
        if (!options.KeepAllRows && new SummaryRows(grid, rows, numbers).EndsInTotal(mistakes, notes))
        {
            grid = grid with { Rows = grid.Rows[..^1] };
            rows = rows[..^1];
        }

        var labels = grid.OtherColumns
            .Select(column => grid.Rows.Select(row => row[column]).ToArray())
            .FirstOrDefault(cells => !cells.Contains("") && cells.Distinct().Count() == cells.Length);
        return new CsvFile(rows, labels, notes);
    }

    /// <summary>Reads the table that a model file names, with the options that stand beside its name.</summary>
    internal static CsvFile Load(Field file, Fields owner, string[] columns)
    {
        var options = new TableOptions
        {
            Sheet = owner["sheet"]?.AsText(),
            KeepAllRows = owner["keepAllRows"]?.AsBoolean() ?? false,
        };
        var table = Load(file.AsPath(), options, columns);
        file.Source.Notes.AddRange(table.Notes);
        return table;
    }

    /// <summary>Refuses the options of a table where the model file names none.</summary>
    internal static void RefuseOptions(Fields owner)
    {
        if ((owner["sheet"] ?? owner["keepAllRows"]) is { } option)
        {
            throw option.Fail("This must be beside the name of a CSV file or a workbook. Move or remove it.");
        }
    }

    private static Grid ReadGrid(string[] names, string? sheet, Mistakes mistakes, List<string> notes)
    {
        var bytes = TextFile.ReadBytes(mistakes.Path);
        if (Workbook.IsOne(bytes))
        {
            return Workbook.Read(bytes, sheet, names, mistakes);
        }

        return sheet is null
            ? CsvText.Read(TextFile.ToText(bytes, mistakes.Path, notes), names, mistakes)
            : throw new ModelFileException(mistakes.Path, "A sheet is named, but this file is not a workbook.");
    }
}
