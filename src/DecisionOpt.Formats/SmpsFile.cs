namespace DecisionOpt.Formats;

/// <summary>Reads two-stage stochastic programs in SMPS format: a core file in MPS, a time file and a stochastic file.</summary>
public static class SmpsFile
{
    /// <summary>Reads the three files, each plain or gzipped. The result's model is a <see cref="UncertainLP.RecourseModel"/>.</summary>
    /// <param name="corePath">The core file.</param>
    /// <param name="timePath">The time file; by default the core's name with .tim or .time.</param>
    /// <param name="stochasticPath">
    /// The stochastic file, with discrete INDEP, BLOCKS or SCENARIOS sections; by default .sto or .stoch.
    /// </param>
    /// <param name="contamination">The share of each source's probability, from 0 to 1, that is taken to be unknown.</param>
    /// <exception cref="ModelFileException">
    /// A file cannot be read, is cut off or has mistakes, or there are more than two stages.
    /// </exception>
    /// <exception cref="ModelException">The contamination is not between 0 and 1.</exception>
    public static ModelFile Load(string corePath, string? timePath = null, string? stochasticPath = null, double contamination = 0)
    {
        if (contamination is not (>= 0 and <= 1))
        {
            throw new ModelException(
                $"The contamination is {NumberText.Of(contamination)}, but it must lie between 0 and 1. For 5%, give 0.05.");
        }

        var notes = new List<string>();
        (string Path, string Text) Read(string path) => (path, TextFile.Read(path, notes));
        return Parse(
            Read(corePath),
            Read(timePath ?? Beside(corePath, "time", ".tim", ".time")),
            Read(stochasticPath ?? Beside(corePath, "stochastic", ".sto", ".stoch")),
            contamination,
            notes);
    }

    internal static ModelFile Parse(
        (string Path, string Text) core, (string Path, string Text) time, (string Path, string Text) stochastic, double contamination,
        List<string> notes)
    {
        var data = MpsParser.Parse(core.Text, core.Path, notes);
        var stages = new TimeParser(data, time.Path).Parse(time.Text);
        var sources = new StochasticParser(data, stages, stochastic.Path).Parse(stochastic.Text, notes);
        try
        {
            var model = new SmpsModelBuilder(data, stages).Build(sources, contamination);
            return new ModelFile(model, contamination > 0 ? null : "expected", notes);
        }
        catch (ModelException error)
        {
            throw new ModelFileException(core.Path, error.Message, error);
        }
    }

    private static string Beside(string corePath, string role, params string[] extensions)
    {
        string stem = Path.ChangeExtension(corePath.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? corePath[..^3] : corePath, null);
        return extensions.SelectMany(extension => new[] { extension, extension.ToUpperInvariant(), extension + ".gz" })
            .Select(extension => stem + extension)
            .FirstOrDefault(File.Exists)
            ?? throw new ModelFileException(
                corePath, $"Its {role} file, {Path.GetFileName(stem)}{extensions[0]}, is not beside it. Put it there, or name it.");
    }
}
