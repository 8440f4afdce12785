using System.Globalization;
using DecisionOpt.Testing;

namespace DecisionOpt.Formats.Tests;

/// <summary>In these tables a bar ends a row, and the wanted columns are those named a, b and c.</summary>
public sealed class SummaryRowTests : IDisposable
{
    private const string Years = "year,a,b|2020,3,110.5|2021,5,140|2022,2,95|2023,7,120.25|2024,4,180|2025,4,130|";
    private const string Months = "month,a,b|Jan,3,110.5|Feb,5,140|Mar,2,95|Apr,7,120.25|May,4,180|Jun,4,130|";
    private const string Bare = "a,b|3,110.5|5,140|2,95|7,120.25|4,180|4,130|";

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Years + "Total 2020-2025,25,775.75")]
    [InlineData(Years + "Kokku,25,775.75")]
    [InlineData(Years + "2020-2025,25,776")]
    [InlineData(Months + "Jumla,25,775.75")]
    [InlineData(Months + ",25,775.75")]
    [InlineData(Bare + "25,775.75")]
    [InlineData("a|3|5|2|7|4|4|25")]
    [InlineData("a,b|3,110.5|5,140|8,250.5")]
    [InlineData("a|1.33|1.33|1.33|1.52|1.17|6.69")]
    [InlineData("year,a|2020,3|2021,5|Iš viso,8")]
    [InlineData("year,a|2020,0|2021,0|2022,5|Total,5")]
    [InlineData("year,a|2020,0|2021,0|Total,0")]
    [InlineData("id,a,cost|0,1,17.25|1,2,33.1|2,1,12.8|3,4,63.15")]
    [InlineData("site,a,b|x,-1.31,0.52|y,2.47,-3.18|z,0.29,1.07|w,-0.83,0.44|all,0.62,-1.15")]
    public void A_last_total_is_left_out_with_a_note(string table)
    {
        var file = Load(table);

        file.Rows.Should().HaveCount(table.Count(c => c == '|') - 1);
        file.Notes.Should().ContainSingle().Which.Should().Contain("left out");
    }

    [Theory]
    [InlineData(Years + "Average,4.17,129.29", "'Average' holds the mean")]
    [InlineData(Years + "Vidurkis,4,129", "'Vidurkis' holds the mean")]
    [InlineData(Months + "Wastani,4.17,129.29", "'Wastani' holds the mean")]
    [InlineData(Bare + "4.166667,129.291667", "This row holds the mean")]
    [InlineData(Years + "Medián,4,125.125", "median")]
    [InlineData(Years + "Didžiausias,7,180", "maximum")]
    [InlineData(Months + "Min,2,95", "minimum")]
    [InlineData(Years + "σ,1.72,29.32", "standard deviation")]
    [InlineData(Years + "n,6,6", "count")]
    [InlineData(Years + "Kokku,25,775.75|Keskmine,4.17,129.29", "'Kokku'*'Keskmine'")]
    [InlineData(Years + "Keskmine,4.17,129.29|Kokku,25,775.75", "'Keskmine'*'Kokku'")]
    [InlineData(Years + "Kokku,25,129.29", "'Kokku' holds the sum")]
    [InlineData("year,a|1,10|2,20|3,30|4,40|5,50|平均,30", "'平均' holds the mean")]
    [InlineData("site,a,b|all,10,345.5|x,3,110.5|y,5,140|z,2,95", "'all' holds the sum")]
    [InlineData("site,a,b|x,3,110.5|y,5,140|z,2,95|North,10,345.5|u,7,120.25|v,4,180", "'North' holds the sum")]
    [InlineData(
        "site,a,b|North,10,345.5|x,3,110.5|y,5,140|z,2,95|South,15,430.25|u,7,120.25|v,4,180|w,4,130", "'South'")]
    [InlineData("m,a|Jan,3|Feb,5|Mar,4|Q1,12|Apr,7|May,4|Jun,4|Q2,15|Jul,6|Aug,2|Sep,5|Q3,13", "'Q1'*'Q2'*'Q3'")]
    public void Any_other_summary_is_refused_by_name_unless_the_user_says_that_it_is_data(string table, string mention)
    {
        FluentActions.Invoking(() => Load(table)).Should().Throw<ModelFileException>()
            .WithMessage($"*{mention}*keepAllRows*");
        Load(table, keepAllRows: true).Rows.Should().HaveCount(table.Count(c => c == '|'));
    }

    [Theory]
    [InlineData("a|1|2|3")]
    [InlineData("a|1|2|3|6")]
    [InlineData("a|1|1|1|1|4")]
    [InlineData("a|1|1|2|3|5|8|13|21")]
    [InlineData("a|10|20|30|40|100")]
    [InlineData("a|10|20|30|10|20|30|10|20|30|10|20|30|10|20|30")]
    [InlineData("a,b|0,0|0,0|0,0|0,0")]
    [InlineData("a,b|5,7|5,7|5,7|5,7|5,7|5,7")]
    [InlineData("a,b|-1.37,2.11|1.37,-2.11|0.52,0.93|-0.52,-0.93|0,0")]
    [InlineData("a,b|3,110|5,140|2,95|6,175|4,130")]
    [InlineData("a,b|1.1,7.3|1.1,8.9|2.7,7.3|2.7,8.9")]
    [InlineData("case,a,b,c|low,10,130,7|middle,20,260,14|high,30,390,21")]
    [InlineData("case,a,b,c|below,2,2.4,16|above,3,3.6,24|average,2.5,3,20")]
    [InlineData("case,a,b|s1,91.3,40.7|s2,108.7,59.3|s3,83.1,52.9|s4,116.9,47.1|base,100,50")]
    [InlineData("case,a,b|none,0,0|fire,1234.5,17|flood,871.25,29|both,2105.75,46")]
    [InlineData("case,a|no loss,0|partial loss,400|Total loss,1000")]
    [InlineData("year,a|2020,3|2021,5|2022,2|2023,7|2024,4|2025,4|2026,25")]
    [InlineData("year,a,b|2020,3,110.5|2021,5,140|2022,2,95|2023,6,174.5|2024,4,130")]
    [InlineData("case,a|min,10|likely,20|max,30")]
    [InlineData("season,a|Winter,10|Spring,20|Summer,30")]
    [InlineData("year,a|2024,10|2025,20|forecast,30")]
    [InlineData(Years + "forecast,6,150")]
    public void Honest_data_is_read_whole(string table)
    {
        var file = Load(table);

        file.Rows.Should().HaveCount(table.Count(c => c == '|'));
        file.Notes.Should().NotContain(note => note.Contains("left out"));
    }

    [Fact]
    public void A_match_that_may_be_luck_gets_a_note() =>
        Load("a|12|35|47").Notes.Should().ContainSingle().Which.Should().Contain("was read as data");

    [Fact]
    public void Random_data_is_seldom_taken_for_a_summary_and_its_total_is_seldom_missed()
    {
        const int Tables = 500;
        var random = new Random(1);
        Func<double>[] draws =
        [
            () => random.Next(4),
            () => 10 * random.Next(1, 20),
            () => Math.Round(-50 * Math.Log(1 - random.NextDouble())),
            () => Math.Round(random.NextDouble() - 0.5, 2),
            () => Math.Round(80 + 40 * random.NextDouble(), 1),
        ];
        int falseAlarms = 0, misses = 0;
        for (int k = 0; k < Tables; k++)
        {
            int width = random.Next(1, 4), height = random.Next(3, 16);
            double[][] Draw(Func<double> draw) =>
                [.. Enumerable.Range(0, height).Select(_ => Enumerable.Range(0, width).Select(_ => draw()).ToArray())];
            double[][] sales = Draw(draws[^1]);
            double[] total = [.. Enumerable.Range(0, width).Select(column => sales.Sum(row => row[column]))];

            falseAlarms += RowsRead(Draw(draws[k % draws.Length])) == height ? 0 : 1;
            misses += RowsRead([.. sales, total]) == height ? 0 : 1;
        }

        falseAlarms.Should().BeLessThanOrEqualTo(1);
        misses.Should().BeLessThanOrEqualTo(1);
    }

    [Theory]
    [InlineData("")]
    [InlineData(""", "keepAllRows": true""")]
    public void A_model_file_can_say_that_every_row_is_data(string option)
    {
        _folder.Write("d.csv", (Bare + "25,775.75").Replace('|', '\n'));
        var model = (ChanceConstrained.ChanceModel)ModelFile.Parse(
            $$"""
            { "format": 1, "kind": "chance-constrained", "confidence": 0.9, "variables": { "x": {} },
              "random": [{ "name": "b", "samples": "d.csv"{{option}} }], "objectives": [{ "minimize": "b*x" }] }
            """,
            _folder.Root).Model;

        model.Sources[0].Law.Samples.Should().HaveCount(option == "" ? 6 : 7);
    }

    private int RowsRead(double[][] rows)
    {
        var lines = rows.Select(row => string.Join(',', row.Select(x => x.ToString(CultureInfo.InvariantCulture))));
        try
        {
            return Load(string.Join('|', lines.Prepend("a,b,c"[..(2 * rows[0].Length - 1)]))).Rows.Count;
        }
        catch (ModelFileException)
        {
            return 0;
        }
    }

    private CsvFile Load(string table, bool keepAllRows = false) => CsvFile.Load(
        _folder.Write("data.csv", table.Replace('|', '\n')),
        new TableOptions { KeepAllRows = keepAllRows },
        table.Split('|')[0].Split(',').Where(name => name is "a" or "b" or "c"));
}
