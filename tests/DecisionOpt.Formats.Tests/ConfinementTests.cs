using DecisionOpt.Testing;

namespace DecisionOpt.Formats.Tests;

/// <summary>The scratch folder holds the model's folder, "upload", and a file and a folder beside it.</summary>
public sealed class ConfinementTests : IDisposable
{
    private static readonly ReadOptions Confined = new() { ConfineToFolder = true };

    private readonly ScratchFolder _folder = new();

    public ConfinementTests()
    {
        Directory.CreateDirectory(_folder.PathOf("upload/data"));
        Directory.CreateDirectory(_folder.PathOf("upload-old"));
        foreach (string name in new[] { "d.csv", "upload-old/d.csv", "upload/d.csv", "upload/data/d.csv" })
        {
            _folder.Write(name, "demand\n4\n9\n");
        }
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("d.csv", true)]
    [InlineData("data/d.csv", true)]
    [InlineData("data/../d.csv", true)]
    [InlineData("../d.csv", false)]
    [InlineData("..\\\\d.csv", false)]
    [InlineData("data/../../d.csv", false)]
    [InlineData("../upload-old/d.csv", false)]
    [InlineData("ROOT/d.csv", false)]
    public void A_path_must_stay_inside_the_folder(string path, bool inside) =>
        Check(path.Replace("ROOT", _folder.Root.Replace('\\', '/'), StringComparison.Ordinal), inside);

    [Theory]
    [InlineData("data/d.csv", "link", true)]
    [InlineData("../d.csv", "link", false)]
    [InlineData("../upload-old", "link/d.csv", false)]
    [InlineData("old/../d.csv", "link", false)]
    public void A_symbolic_link_must_stay_inside_the_folder(string target, string path, bool inside)
    {
        // Windows lets only privileged users make links.
        if (!OperatingSystem.IsWindows())
        {
            Directory.CreateSymbolicLink(_folder.PathOf("upload/old"), _folder.PathOf("upload-old"));
            File.CreateSymbolicLink(_folder.PathOf("upload/link"), target);
            Check(path, inside);
        }
    }

    [Fact]
    public void The_refusal_is_the_same_for_a_file_that_does_not_exist() =>
        ShouldBeRefused(() => ModelFile.Load(Model("../none.csv"), Confined));

    [Fact]
    public void The_companions_of_an_SMPS_core_are_confined_too()
    {
        foreach (string name in new[] { "kiosk.cor", "kiosk.tim", "kiosk.sto" })
        {
            File.Copy(SampleModels.PathOf(name), _folder.PathOf($"upload/{name}"));
        }

        string core = _folder.PathOf("upload/kiosk.cor"), outside = _folder.PathOf("kiosk.sto");
        SmpsFile.Load(core, null, null, 0, Confined).Kind.Should().Be("uncertain-lp");
        File.Move(_folder.PathOf("upload/kiosk.sto"), outside);
        ShouldBeRefused(() => SmpsFile.Load(core, null, outside, 0, Confined));
        if (!OperatingSystem.IsWindows())
        {
            File.CreateSymbolicLink(_folder.PathOf("upload/kiosk.sto"), outside);
            ShouldBeRefused(() => SmpsFile.Load(core, null, null, 0, Confined));
        }
    }

    private static void ShouldBeRefused(Func<ModelFile> load) =>
        load.Should().Throw<ModelFileException>().WithMessage("*outside the model's folder*");

    private void Check(string path, bool inside)
    {
        ModelFile.Load(Model(path), inside ? Confined : new ReadOptions()).Kind.Should().Be("uncertain-lp");
        if (!inside)
        {
            ShouldBeRefused(() => ModelFile.Load(Model(path), Confined));
            ShouldBeRefused(() => ModelFile.Parse(File.ReadAllText(Model(path)), _folder.PathOf("upload"), Confined));
        }
    }

    private string Model(string data) => _folder.Write("upload/model.json", $$"""
        { "format": 1, "kind": "uncertain-lp", "variables": { "x": {} }, "minimize": "x",
          "uncertain": [{ "name": "demand", "outcomes": "{{data}}" }] }
        """);
}
