using DecisionOpt.Formats;

namespace DecisionOpt.Cli;

/// <summary>Picks the reader that a file's name calls for, and refuses options that would not apply to it.</summary>
internal static class Inputs
{
    /// <summary>Has another core compile the reader of model files while this one parses the command line.</summary>
    public static void WarmUp() => Task.Run(() => ModelFile.Parse("""
        { "format": 1, "kind": "program", "variables": { "x": { "lower": "1/3" } },
          "minimize": "2*x - x", "constraints": ["x <= 1"] }
        """));

    public static ModelFile Load(string path, Settings settings)
    {
        string unzipped = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^".gz".Length] : path;
        string extension = Path.GetExtension(unzipped).ToLowerInvariant();
        bool namesCompanion = settings.Tim is not null || settings.Sto is not null;
        bool smps = extension is ".cor" or ".core" || (extension == ".mps" && namesCompanion);
        if (!smps && (namesCompanion || settings.Contamination is not null))
        {
            throw new ModelException("--tim, --sto and --contamination apply only to an SMPS core file (.cor).");
        }

        var file = extension switch
        {
            _ when smps =>
                SmpsFile.Load(path, settings.Tim, settings.Sto, settings.Contamination ?? 0, settings.Reading),
            ".json" or ".jsonc" => ModelFile.Load(path, settings.Reading),
            ".mps" => MpsFile.Load(path, settings.Reading),
            _ when Directory.Exists(path) => throw new ModelException("This is a folder. Name a file in it."),
            _ when !File.Exists(path) => throw new ModelException("There is no such file."),
            _ => throw new ModelException(
                "The name must end in .json, .mps, .mps.gz or .cor, which says how to read the file."),
        };
        return settings.Sample is null || file.Kind == "uncertain-lp"
            ? file
            : throw new ModelException($"--sample applies only to two-stage models, and this is a {file.Kind} model.");
    }

    /// <summary>The command line's method, else the file's, else null for the kind's default.</summary>
    /// <exception cref="ModelException">The kind has no such method, or an option belongs to another.</exception>
    public static string? ChooseMethod(ModelFile file, Settings settings)
    {
        string? method = settings.Method is { } asked ? FindMethod(file, asked) : file.Method;
        if ((settings.Points is not null && method != "frontier")
            || (settings.Norm is not null && method != "compromise"))
        {
            throw new ModelException(
                "--points is for the frontier method and --norm for the compromise method. Name one with --method.");
        }

        return method;
    }

    private static string FindMethod(ModelFile file, string asked) =>
        file.Methods.FirstOrDefault(method => method.Equals(asked, StringComparison.OrdinalIgnoreCase))
        ?? throw new ModelException(
            $"'{asked}' is not a method for a {file.Kind} model. Its methods are: {string.Join(", ", file.Methods)}.");
}
