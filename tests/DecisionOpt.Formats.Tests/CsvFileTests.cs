using DecisionOpt.Testing;

namespace DecisionOpt.Formats.Tests;

public sealed class CsvFileTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("month,north_price,growth\nJan,1250.5,0.071\nFeb,-3,0.5\n")]
    [InlineData("Prices, 2026\r\n\r\n Month ;North Price;GROWTH;\r\nJan;1.250,5;7,1 %;\r\n;;;\r\nFeb;-3;50%;")]
    [InlineData("growth\tmonth\tnorth-price\tdate\r.071\tJan\t$1,250.50\t1/2/26\r5e-1\tFeb\t(3)\t\r")]
    [InlineData("sep=,\n\"month\", \"north_price\", growth\n\"Jan\", \"1 250,5\", \"0,071\"\nFeb, −3, \"0,5\"\n")]
    [InlineData("month,north_price,growth\nJan,1250.5,0.071\nFeb,-3,0.5\nTotal,1247.5,0.57\n")]
    [InlineData("month,north_price,growth\nJan,1250.5,0.071\nFeb,-3,0.5\n,1247.5,0.571\n")]
    public void The_ways_that_people_save_a_table_read_the_same(string text)
    {
        var table = Load(text);

        table.Rows.SelectMany(row => row).Should().Equal(1250.5, 0.071, -3, 0.5);
        table.Labels.Should().Equal("Jan", "Feb");
    }

    [Theory]
    [InlineData(" $-   ", 0)]
    [InlineData("- €", 0)]
    [InlineData("–", 0)]
    [InlineData("$ (2.50)", -2.5)]
    [InlineData("–2.5", -2.5)]
    [InlineData("1e−2", 0.01)]
    [InlineData("12,–", 12)]
    [InlineData("1'200.-", 1200)]
    public void Accountants_zeros_and_dashes_are_numbers(string cell, double expected) =>
        Load($"north_price;growth\n{cell};1\n").Rows[0][0].Should().Be(expected);

    [Fact]
    public void A_bare_dash_gets_a_note_since_it_may_mean_unknown() =>
        Load("north_price;growth\n-;1\n").Notes.Should().ContainSingle().Which.Should().Contain("read as 0");

    [Theory]
    [InlineData("north_price,growth,note\n1,2,,\n3,4,x,\n")]
    [InlineData("north_price,growth\n1,2,\n3,4\n")]
    [InlineData("north_price,growth,month\n1,2,Jan,\n3,4,Feb\n")]
    public void Separators_at_the_ends_of_rows_are_harmless(string text) =>
        Load(text).Rows.SelectMany(row => row).Should().Equal(1, 2, 3, 4);

    [Fact]
    public void One_column_may_have_decimal_commas() =>
        CsvFile.Load(_folder.Write("one.csv", "growth\n0,25\n1,5\n"), "growth").Rows.SelectMany(row => row).Should().Equal(0.25, 1.5);

    [Theory]
    [InlineData("north_price;growth\n1,250;2\n", "data.csv:2:1: In column 'north_price', '1,250' may be 1250 or 1.25")]
    [InlineData("north_price;growth\n1.250;2\n", "may be 1.25 or 1250")]
    [InlineData("north_price;growth\n0,5;2\n0.5;2\n", "data.csv:3:1:")]
    [InlineData("north_price,growth\n1,\n2,n/a\n", "data.csv:2:2: In column 'growth', the cell is empty*data.csv:3:2:")]
    [InlineData("north_price,growth\n0,5,2\n", "The row has 3 cells")]
    [InlineData("north_price,growth,note\n1,2,\n1,400,3,\n", "data.csv:3:4: The row has 4 cells")]
    [InlineData("north_price,growth,\n1,2,\n1,400,3,\n", "The row has 4 cells")]
    [InlineData("year,north_price,growth\n,-,-\n2026,1,2\n", "data.csv:2: This row holds only dashes")]
    [InlineData("north_price,growth\n1,1÷2\n", "is not a number")]
    [InlineData("north_price,growth\n1,1/2\n", "'1/2' is not a number")]
    [InlineData("north_price,grwth\n1,2\n", "Did you mean 'grwth'?")]
    [InlineData("north_price,growth,growth\n1,2,3\n", "Two columns")]
    [InlineData("north_price,growth,note\n1,2,\"open\n3,4,x\n", "quotation mark")]
    [InlineData("north_price,growth,note\n1,2,a\n3,4", "cut off")]
    [InlineData("month,north_price,growth\nJan,1,2\nSubtotal,1,2\nFeb,3,4\n", "data.csv:3:1: 'Subtotal'")]
    [InlineData("north_price,growth\n", "no rows")]
    [InlineData("", "No column")]
    public void What_is_ambiguous_or_missing_is_refused_with_its_place(string text, string mention) =>
        FluentActions.Invoking(() => Load(text)).Should().Throw<ModelFileException>().WithMessage($"*{mention}*");

    [Fact]
    public void A_damaged_file_gives_a_table_or_our_own_error()
    {
        foreach (string text in Mutations.Of("Title\nmonth;north_price;growth\n\"Jan\";1.250,5;7,1 %\nFeb;(3);5e-1\n", 300))
        {
            Record.Exception(() => Load(text)).Should().Match(error => error == null || error is ModelFileException, text);
        }
    }

    private CsvFile Load(string text) => CsvFile.Load(_folder.Write("data.csv", text), "north_price", "growth");
}
