using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace DecisionOpt.Formats;

/// <summary>Reads one sheet of an Excel workbook. A formula gives the value that was saved with it.</summary>
internal static class Workbook
{
    /// <summary>The most rows times columns of a sheet. One stray cell in a far corner makes billions.</summary>
    private const long MaxCells = 100_000_000;

    /// <summary>Whether the bytes are a zip archive, as .xlsx is, or a compound file, as .xls is.</summary>
    public static bool IsOne(ReadOnlySpan<byte> bytes) => IsZip(bytes) || bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static Grid Read(ArraySegment<byte> bytes, string? sheetName, string[] names, Mistakes mistakes)
    {
        var sheets = ReadSheets(bytes, sheetName, mistakes.Path);
        var best = sheets
            .Select(sheet => (Sheet: sheet, Header: FindHeader(sheet.Rows, names)))
            .GroupBy(entry => (Grid.Fit(entry.Header, names).Found, entry.Sheet.IsVisible))
            .MaxBy(group => group.Key)!
            .ToList();
        var (chosen, header) = best[0];
        if (best.Count > 1 && Grid.Fit(header, names).Found == names.DistinctBy(Grid.Plain).Count())
        {
            string rivals = string.Join(", ", best.Select(entry => $"'{Spelling.Excerpt(entry.Sheet.Name)}'"));
            throw new ModelFileException(
                mistakes.Path, $"The sheets {rivals} all have the wanted columns. Choose one with \"sheet\".");
        }

        return Grid.Of(header, chosen.Rows, names, mistakes);
    }

    private static bool IsZip(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..];

    private static GridRow FindHeader(List<GridRow> rows, string[] names) =>
        rows.Take(Grid.LastHeaderRow).MaxBy(row => Grid.Fit(row, names)) ?? GridRow.None;

    /// <summary>The named sheet, or all of them; never none.</summary>
    private static List<Sheet> ReadSheets(ArraySegment<byte> bytes, string? wanted, string path)
    {
        var sheets = new List<Sheet>();
        var names = new List<string>();
        try
        {
            using var reader = Open(bytes, path);
            for (int k = 0; k < reader.ResultsCount; k++, reader.NextResult())
            {
                names.Add(reader.Name);
                if (wanted is null || IsSameName(reader.Name, wanted))
                {
                    sheets.Add(new Sheet(reader.Name, reader.VisibleState == "visible", ReadRows(reader, path)));
                }
            }
        }
        catch (InvalidPasswordException error)
        {
            throw new ModelFileException(path, "The workbook has a password. Save a copy without one.", error);
        }
        catch (Exception error) when (error is not (ModelFileException or OutOfMemoryException))
        {
            // The reader has no one exception for damage: it lets out whatever its parsing ran into.
            throw new ModelFileException(
                path, "This is not an Excel workbook, or it is cut off or damaged. Save it as .xlsx or CSV.", error);
        }

        if (sheets.Count > 0)
        {
            return sheets;
        }

        throw new ModelFileException(path, wanted is null
            ? "This file holds no Excel sheets. Save it as .xlsx or CSV."
            : $"There is no sheet '{Spelling.Excerpt(wanted)}'.{Spelling.Suggest(wanted, names)}");
    }

    private static bool IsSameName(string first, string second) =>
        Spelling.Composed(first).Trim().Equals(Spelling.Composed(second).Trim(), StringComparison.OrdinalIgnoreCase);

    private static IExcelDataReader Open(ArraySegment<byte> bytes, string path)
    {
        var stream = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count, writable: false);
        if (IsZip(bytes))
        {
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            if (archive.Entries.Sum(entry => (double)entry.Length) > TextFile.MaxBytes)
            {
                throw TextFile.TooLarge(path);
            }
        }

        // The reader asks for Windows-1252 by number, which .NET knows only once this provider is registered.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        stream.Position = 0;
        return ExcelReaderFactory.CreateReader(stream);
    }

    private static List<GridRow> ReadRows(IExcelDataReader reader, string path)
    {
        if ((long)reader.RowCount * reader.FieldCount > MaxCells)
        {
            throw new ModelFileException(path,
                $"The sheet '{Spelling.Excerpt(reader.Name)}' spans more than {MaxCells / 1_000_000} million cells. "
                + "Delete its stray cells, or choose another with \"sheet\".");
        }

        var rows = new List<GridRow>();
        var values = new object?[reader.FieldCount];
        for (int line = 1; reader.Read(); line++)
        {
            for (int column = 0; column < values.Length; column++)
            {
                values[column] = reader.GetValue(column);
            }

            string[] cells = Array.ConvertAll(values, TextOf);
            if (Array.FindLastIndex(cells, cell => cell != "") + 1 is > 0 and var width)
            {
                rows.Add(new GridRow(line, cells[..width]) { Numbers = Array.ConvertAll(values[..width], NumberOf) });
            }
        }

        return rows;
    }

    private static double? NumberOf(object? value) => value switch
    {
        double number when double.IsFinite(number) => number,
        int whole => whole,
        _ => null,
    };

    private static string TextOf(object? value) => value switch
    {
        DateTime { TimeOfDay.Ticks: 0 } day => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
        DateTime moment => moment.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "",
    };

    private sealed record Sheet(string Name, bool IsVisible, List<GridRow> Rows);
}
