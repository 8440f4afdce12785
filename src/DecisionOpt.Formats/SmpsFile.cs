using System.Diagnostics.CodeAnalysis;

namespace DecisionOpt.Formats;

/// <summary>
/// Reads two-stage stochastic programs in SMPS: a core file in MPS, a time file and a stochastic file.
/// </summary>
public static class SmpsFile
{
    /// <summary>Reads the three files, each plain or gzipped, as a <see cref="UncertainLP.RecourseModel"/>.</summary>
    /// <param name="corePath">The core file.</param>
    /// <param name="timePath">The time file; by default the core's name with .tim or .time.</param>
    /// <param name="stochasticPath">
    /// The stochastic file, with discrete INDEP, BLOCKS or SCENARIOS sections; by default .sto or .stoch.
    /// </param>
    /// <param name="contamination">The share of each source's probability that is taken to be unknown.</param>
    /// <exception cref="ModelFileException">
    /// A file cannot be read, is cut off or has mistakes, or there are more than two stages.
    /// </exception>
    /// <exception cref="ModelException">The contamination is not between 0 and 1.</exception>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "The longer overload has no optional parameters.")]
    public static ModelFile Load(
        string corePath, string? timePath = null, string? stochasticPath = null, double contamination = 0) =>
        Load(corePath, timePath, stochasticPath, contamination, ReadOptions.Default);

    /// <inheritdoc cref="Load(string, string, string, double)"/>
    public static ModelFile Load(
        string corePath, string? timePath, string? stochasticPath, double contamination, ReadOptions options)
    {
        if (contamination is not (>= 0 and <= 1))
        {
            throw new ModelException($"The contamination is {NumberText.Of(contamination)}, "
                + "but it must lie between 0 and 1. For 5%, give 0.05.");
        }

        var notes = new List<string>();
        NamedText Read(string path) => new(path, TextFile.Read(Confinement.Check(path, corePath, options), notes));
        var core = Read(corePath);
        var time = Read(timePath ?? Beside(corePath, "time", ".tim", ".time"));
        var stochastic = Read(stochasticPath ?? Beside(corePath, "stochastic", ".sto", ".stoch"));
        return Parse(core, time, stochastic, contamination, options, notes);
    }

    internal static ModelFile Parse(
        NamedText core, NamedText time, NamedText stochastic,
        double contamination, ReadOptions options, List<string> notes)
    {
        var data = MpsParser.Parse(core.Text, core.Path, options, notes);
        var stages = new TimeParser(data, time.Path).Parse(time.Text, notes);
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
        string stem = Path.ChangeExtension(TextFile.WithoutGz(corePath), null);
        string usualName = Path.GetFileName(stem) + extensions[0];
        return extensions.SelectMany(extension => new[] { extension, extension.ToUpperInvariant(), extension + ".gz" })
            .Select(extension => stem + extension)
            .FirstOrDefault(File.Exists)
            ?? throw new ModelFileException(
                corePath, $"Its {role} file, {usualName}, is not beside it. Put it there, or name it.");
    }

    /// <summary>A file's text, and its path for messages.</summary>
    internal sealed record NamedText(string Path, string Text);
}
