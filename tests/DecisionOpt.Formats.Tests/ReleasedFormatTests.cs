using System.Text.Json.Nodes;

namespace DecisionOpt.Formats.Tests;

/// <summary>
/// Files that a release saved must open whole for ever. Add to the folder, but never edit what is in it.
/// </summary>
public class ReleasedFormatTests
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Format1");

    public static TheoryData<string> Files => [.. Directory.GetFiles(Folder).Select(path => Path.GetFileName(path)).Order()];

    [Theory]
    [MemberData(nameof(Files))]
    public void A_file_of_format_1_opens_with_nothing_lost(string name)
    {
        var file = ModelFile.Load(Path.Combine(Folder, name));

        JsonNode.Parse(ModelFile.ToJson(file.Model, file.Method))!.ToJsonString()
            .Should().Be(JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, name)))!.ToJsonString());
    }
}
