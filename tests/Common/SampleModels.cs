namespace DecisionOpt.Testing;

/// <summary>The model files under samples/models.</summary>
internal static class SampleModels
{
    public static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, "Models", name);

    public static TheoryData<string> Named(params string[] patterns) =>
        [.. patterns.SelectMany(pattern => Directory.GetFiles(PathOf(""), pattern)).Select(path => Path.GetFileName(path)).Order()];
}
