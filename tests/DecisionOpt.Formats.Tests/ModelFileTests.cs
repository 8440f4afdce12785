using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using DecisionOpt.Testing;
using Json.Schema;

namespace DecisionOpt.Formats.Tests;

public sealed class ModelFileTests : IDisposable
{
    private const string Cafe = """
        // Comments and trailing commas are fine.
        { "Format": 1, "KIND": "Program", "variables": { "café": { "lower": "1/4", "upper": 1e20 }, },
          "minimise": "café", "constraints": ["café>=0.5", "café>=0.5"] }
        """;

    private static readonly JsonSchema Schema = JsonSchema.FromText(ModelFile.Schema);

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string> Samples => SampleModels.Named("*.json");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Samples))]
    public void A_sample_fits_the_schema_and_saves_to_a_file_that_saves_to_itself(string name)
    {
        var file = ModelFile.Load(SampleModels.PathOf(name));
        CultureInfo.CurrentCulture = new CultureInfo("sv-SE");
        ModelFile.Save(file.Model, _folder.PathOf(name), file.Method);
        var copy = ModelFile.Load(_folder.PathOf(name));

        ModelFile.ToJson(copy.Model, copy.Method).Should().Be(File.ReadAllText(_folder.PathOf(name)));
        Fits(File.ReadAllText(SampleModels.PathOf(name))).Should().BeTrue();
        Fits(File.ReadAllText(_folder.PathOf(name))).Should().BeTrue();
        Fits(File.ReadAllText(_folder.PathOf(name)).Replace("\"kind\"", "\"stray\": 1, \"kind\"", StringComparison.Ordinal))
            .Should().BeFalse();
    }

    [Theory]
    [InlineData("m.json.gz")]
    [InlineData("M.JSON.GZ")]
    public void A_name_that_ends_in_gz_is_saved_zipped(string name)
    {
        var model = ModelFile.Parse(Cafe).Model;
        ModelFile.Save(model, _folder.PathOf(name));
        using var zip = new GZipStream(File.OpenRead(_folder.PathOf(name)), CompressionMode.Decompress);

        new StreamReader(zip).ReadToEnd().Should().Be(ModelFile.ToJson(model));
    }

    [Theory]
    [InlineData("m.mps")]
    [InlineData("m.MPS.gz")]
    [InlineData("m.lp")]
    [InlineData("m.xlsx")]
    public void JSON_is_not_saved_under_another_formats_extension(string name)
    {
        string path = _folder.Write(name, "old");

        FluentActions.Invoking(() => ModelFile.Save(ModelFile.Parse(Cafe).Model, path))
            .Should().Throw<ModelFileException>().WithMessage("*End the name in .json*");
        File.ReadAllText(path).Should().Be("old");
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void A_damaged_sample_gives_a_model_or_our_own_error(string name)
    {
        foreach (string text in Mutations.Of(File.ReadAllText(SampleModels.PathOf(name)), 300))
        {
            Record.Exception(() => ModelFile.Parse(text, SampleModels.PathOf("")))
                .Should().Match(error => error == null || error is ModelFileException, text);
        }
    }

    [Fact]
    public void Every_number_and_name_survives_saving()
    {
        var model = new ProgramModel { Description = "two\nlines" };
        var x = model.AddVariable("a \"b\".[c]", 1 / 3.0, 0.1 + 0.2 + 1, integer: true);
        model.Require(1e-300 <= (Math.PI * x) + Math.E <= 1e19, "<range>");
        model.Maximize(x / 7);
        model.SetStart(x, 1);

        var copy = (ProgramModel)ModelFile.Parse(ModelFile.ToJson(model)).Model;

        copy.Variables.Select(v => (v.Name, v.Lower, v.Upper, v.IsInteger)).Should().Equal((x.Name, x.Lower, x.Upper, true));
        copy.Constraints.Single().ToString()
            .Should().Be("<range>: 1E-300 <= 3.141592653589793*[a \"b\"].[[c]]] + 2.718281828459045 <= 1E+19");
        (copy.Solve().Objective, copy.Description, copy.Start.Values.Single()).Should().Be((1 / 7.0, "two\nlines", 1));
    }

    [Fact]
    public void A_model_that_holds_code_is_refused_and_the_old_file_stays()
    {
        var model = new ProgramModel();
        model.Minimize(Expression.Function("sqrt", [model.AddVariable("x")], v => v[0]));
        string path = _folder.Write("model.json", "old");

        FluentActions.Invoking(() => ModelFile.Save(model, path)).Should().Throw<ModelException>().WithMessage("*cannot be saved*");

        Directory.GetFiles(_folder.Root).Select(File.ReadAllText).Should().Equal("old");
    }

    [Theory]
    [InlineData("utf-8", false, "\r")]
    [InlineData("utf-8", false, "\r\r\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("latin1", false, "\r\n")]
    public void Any_encoding_line_end_and_culture_reads_the_same(string encoding, bool marked, string lineEnd)
    {
        CultureInfo.CurrentCulture = new CultureInfo("tr-TR");
        string path = _folder.Write(
            "cafe.json", Encoding.GetEncoding(encoding).GetBytes((marked ? "\uFEFF" : "") + Cafe.ReplaceLineEndings(lineEnd)));

        var file = ModelFile.Load(path);

        ((ProgramModel)file.Model).Solve().Values.Should().Equal(new Dictionary<string, double> { ["café"] = 0.5 });
        file.Notes.Should().HaveCount(encoding == "latin1" ? 1 : 0);
    }

    [Fact]
    public void An_old_end_of_file_mark_is_passed_over() => ModelFile.Parse(Cafe + "\u001A\r\n").Kind.Should().Be("program");

    [Fact]
    public void A_file_that_is_cut_off_anywhere_is_an_error_zipped_or_not()
    {
        byte[] plain = Encoding.UTF8.GetBytes(Cafe), zipped = Zip(plain, 1);
        ModelFile.Load(_folder.Write("whole.json", zipped)).Kind.Should().Be("program");

        foreach (byte[] cut in new[] { plain, zipped }.SelectMany(bytes => bytes.Select((_, length) => bytes[..length])))
        {
            FluentActions.Invoking(() => ModelFile.Load(_folder.Write("cut.json", cut))).Should().Throw<ModelFileException>();
        }
    }

    [Fact]
    public void All_mistakes_are_reported_at_once_with_their_places_and_no_echoes()
    {
        const string Text = """
            { "format": 1, "kind": "program",
              "variables": { "vans": { "lowr": 0 }, "crates": { "upper": "ten" }, "vans": {} },
              "minimize": "van + 1",
              "constraints": ["crates <= 3", "vans < 2"], "constraints": [] }
            """;

        var mistakes = FluentActions.Invoking(() => ModelFile.Parse(Text)).Should().Throw<ModelFileException>().Which.Mistakes;

        mistakes.Select(mistake => (mistake.Line, mistake.Column)).Should().Equal((2, 28), (2, 53), (2, 71), (3, 3), (4, 34), (4, 47));
        mistakes[0].Message.Should().EndWith("Did you mean 'lower'?");
        mistakes[3].Message.Should().EndWith("Did you mean 'vans'?");
    }

    [Fact]
    public void Input_past_a_limit_is_refused_by_naming_the_limit()
    {
        string deep = $$"""{ "format": 1, "kind": "program", "variables": {}, "minimize": "{{new string('(', 100_000)}}" }""";
        string huge = _folder.Write("huge.json", Zip(new byte[1 << 20], 513));

        FluentActions.Invoking(() => ModelFile.Parse(deep)).Should().Throw<ModelFileException>().WithMessage("*nest more than 300*");
        FluentActions.Invoking(() => ModelFile.Parse(new string('[', 100_000)))
            .Should().Throw<ModelFileException>().WithMessage("*nest more than 256*");
        FluentActions.Invoking(() => ModelFile.Load(huge)).Should().Throw<ModelFileException>().WithMessage("*more than 512 MB*");
        FluentActions.Invoking(() => ModelFile.Parse("""{ "format": 2, "kind": "new" }"""))
            .Should().Throw<ModelFileException>().WithMessage("*format 2*");
    }

    private static bool Fits(string json) =>
        Schema.Evaluate(
            JsonElement.Parse(json, new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true })).IsValid;

    /// <summary>Gzip members may follow one another, and unzip to their contents in a row.</summary>
    private static byte[] Zip(byte[] bytes, int copies)
    {
        using var member = new MemoryStream();
        using (var zip = new GZipStream(member, CompressionLevel.Optimal))
        {
            zip.Write(bytes);
        }

        return [.. Enumerable.Repeat(member.ToArray(), copies).SelectMany(copy => copy)];
    }
}
