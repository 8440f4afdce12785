using DecisionOpt.Formats;

namespace DecisionOpt.Cli;

/// <summary>Picks the reader that a file's name calls for, and refuses options that would not apply to it.</summary>
internal static class Inputs
{
    /// <summary>Has another core compile the reader of model files while this one is still parsing the command line.</summary>
    public static void WarmUp() => Task.Run(() => ModelFile.Parse("""
        { "format": 1, "kind": "program", "variables": { "x": { "lower": "1/3" } }, "minimize": "2*x - x", "constraints": ["x <= 1"] }
        """));

    public static ModelFile Load(string path, Settings settings)
    {
        string extension = Path.GetExtension(path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path)
            .ToLowerInvariant();
        bool smps = extension is ".cor" or ".core" || (extension == ".mps" && (settings.Tim ?? settings.Sto) is not null);
        if (!smps && (settings.Tim ?? settings.Sto ?? (object?)settings.Contamination) is not null)
        {
            throw new ModelException("--tim, --sto and --contamination apply only to an SMPS core file (.cor).");
        }

        var file = extension switch
        {
            _ when smps => SmpsFile.Load(path, settings.Tim, settings.Sto, settings.Contamination ?? 0),
            ".json" or ".jsonc" => ModelFile.Load(path),
            ".mps" => MpsFile.Load(path),
            _ when !File.Exists(path) =>
                throw new ModelException(Directory.Exists(path) ? "This is a folder. Name a file in it." : "There is no such file."),
            _ => throw new ModelException("The name must end in .json, .mps, .mps.gz or .cor, which says how to read the file."),
        };
        return settings.Sample is null || file.Kind == "uncertain-lp"
            ? file
            : throw new ModelException($"--sample applies only to two-stage models, and this is a {file.Kind} model.");
    }

    /// <summary>The command line's method, else the file's, else null for the kind's default.</summary>
    public static string? ChooseMethod(ModelFile file, Settings settings) => settings.Method is not { } asked
        ? file.Method
        : file.Methods.FirstOrDefault(method => method.Equals(asked, StringComparison.OrdinalIgnoreCase))
            ?? throw new ModelException(
                $"'{asked}' is not a method for a {file.Kind} model. Its methods are: {string.Join(", ", file.Methods)}.");
}
