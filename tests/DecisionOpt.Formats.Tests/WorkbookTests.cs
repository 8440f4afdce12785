using System.Globalization;
using System.IO.Compression;
using DecisionOpt.Testing;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Formats.Tests;

public sealed class WorkbookTests : IDisposable
{
    private static readonly Sheet Cover = new("Read me", [["Prepared for the board"]]);

    private static readonly Sheet North = new(
        "Nörth", [["Failures"], [], ["year", "pumps"], [2024.0, 1.234], [2025.0, "2.5"], ["Kokku", 3.734]]);

    private static readonly Sheet South = new("South", [["year", "pumps"], [2024.0, 7.0], [2025.0, 9.0]]);

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_one_sheet_with_the_columns_is_read_as_a_CSV_file_would_be()
    {
        var table = CsvFile.Load(Save(Cover, South with { IsHidden = true }, North), "Pumps");

        table.Rows.SelectMany(row => row).Should().Equal(1.234, 2.5);
        table.Labels.Should().Equal("2024", "2025");
        table.Notes.Should().ContainSingle().Which.Should().Contain("Line 6 of book.xlsx");
    }

    [Fact]
    public void A_sheet_is_chosen_by_name_in_code_and_in_a_model_file()
    {
        string path = Save(North, South);
        var model = (RecourseModel)ModelFile.Parse(
            """
            { "format": 1, "kind": "uncertain-lp", "variables": { "x": {} }, "minimize": "x",
            "constraints": ["x >= pumps"],
              "uncertain": [{ "name": "pumps", "outcomes": "book.xlsx", "sheet": "south" }] }
            """,
            _folder.Root).Model;

        CsvFile.Load(path, new TableOptions { Sheet = "Nörth" }, "pumps").Rows[0].Should().Equal(1.234);
        model.Solve().Objective.Should().BeApproximately(9, 1e-9);
    }

    [Theory]
    [InlineData(null, "pumps", "'Nörth', 'South' all have")]
    [InlineData("Sooth", "pumps", "Did you mean 'South'?")]
    [InlineData(null, "pump", "Did you mean 'pumps'?")]
    public void A_doubt_about_the_sheet_is_refused(string? sheet, string column, string mention) =>
        FluentActions.Invoking(() => CsvFile.Load(Save(North, South), new TableOptions { Sheet = sheet }, column))
            .Should().Throw<ModelFileException>().WithMessage($"*{mention}*");

    [Fact]
    public void A_damaged_workbook_gives_a_table_or_our_own_error()
    {
        byte[] whole = File.ReadAllBytes(Save(North));
        for (int k = 4; k < whole.Length; k += 7)
        {
            byte[] flipped = [.. whole];
            flipped[k] ^= 0x55;
            foreach (byte[] bytes in new[] { whole[..k], flipped })
            {
                Record.Exception(() => CsvFile.Load(_folder.Write("bad.xlsx", bytes), "pumps"))
                    .Should().Match(error => error == null || error is ModelFileException);
            }
        }
    }

    private static string CellXml(object value, int column, int row) => value is double number
        ? $"<c r='{(char)('A' + column)}{row}'><v>{number.ToString(CultureInfo.InvariantCulture)}</v></c>"
        : $"<c r='{(char)('A' + column)}{row}' t='inlineStr'><is><t>{value}</t></is></c>";

    /// <summary>Writes the least that Office Open XML asks of a workbook.</summary>
    private string Save(params Sheet[] sheets)
    {
        const string Standard = "http://schemas.openxmlformats.org";
        const string Main = $"xmlns='{Standard}/spreadsheetml/2006/main'";
        const string Links = $"{Standard}/officeDocument/2006/relationships";
        using var zip = ZipFile.Open(_folder.PathOf("book.xlsx"), ZipArchiveMode.Create);
        string list = "", links = "";
        foreach (var (k, sheet) in sheets.Index())
        {
            string state = sheet.IsHidden ? " state='hidden'" : "";
            list += $"<sheet name='{sheet.Name}' sheetId='{k + 1}' r:id='s{k}'{state}/>";
            links += $"<Relationship Id='s{k}' Type='{Links}/worksheet' Target='worksheets/s{k}.xml'/>";
            var rows = sheet.Rows.Select((cells, i) =>
                $"<row r='{i + 1}'>{string.Concat(cells.Select((cell, j) => CellXml(cell, j, i + 1)))}</row>");
            Add($"xl/worksheets/s{k}.xml",
                $"<worksheet {Main}><sheetData>{string.Concat(rows)}</sheetData></worksheet>");
        }

        Add("xl/workbook.xml", $"<workbook {Main} xmlns:r='{Links}'><sheets>{list}</sheets></workbook>");
        Add("xl/_rels/workbook.xml.rels",
            $"<Relationships xmlns='{Standard}/package/2006/relationships'>{links}</Relationships>");
        return _folder.PathOf("book.xlsx");

        void Add(string name, string xml)
        {
            using var writer = new StreamWriter(zip.CreateEntry(name).Open());
            writer.Write(xml);
        }
    }

    private sealed record Sheet(string Name, object[][] Rows, bool IsHidden = false);
}
