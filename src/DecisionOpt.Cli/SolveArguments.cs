using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using DecisionOpt.Formats;

namespace DecisionOpt.Cli;

/// <summary>The arguments and options of the solve command, and the settings that they give.</summary>
internal sealed class SolveArguments
{
    /// <summary>The smallest gap that <see cref="SolveOptions"/> accepts.</summary>
    private const double SmallestGap = 1e-12;

    private const double MostSeconds = 1e9;

    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "A model file (.json), MPS (.mps, .mps.gz) or an SMPS core (.cor).",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<bool> _json = Flag("--json", "Print one line of JSON for each file.");
    private readonly Option<bool> _details =
        Flag("--details", "Add the slower explanations, such as sensitivity and simulation.");
    private readonly Option<string> _method = Text("--method", "NAME", "The method, in place of the file's own.");
    private readonly Option<double?> _timeLimit =
        Number("--time-limit", "SECONDS", "Stop each solve after this long, with its best answer.", 0, MostSeconds);
    private readonly Option<double?> _gap =
        Number("--gap", "G", "How near the proven bound must be. The default is 1e-6.", SmallestGap, 1);
    private readonly Option<double?> _threads =
        Whole("--threads", "N", "The most threads to use. The default is all.", 1, 4096);
    private readonly Option<string> _report =
        Text("--report", "OUT.html", "Also write a self-contained page with tables and charts.");
    private readonly Option<bool> _confine =
        Flag("--confine-to-folder", "Read no file outside each model's folder. Use it for uploaded models.");
    private readonly Option<bool> _unboundedIntegers =
        Flag("--unbounded-integers", "MPS and SMPS: an integer column with no bounds is 0 to infinity, not 0 or 1.");
    private readonly Option<string> _tim = Text("--tim", "FILE", "SMPS: the time file, if it is not beside the core.");
    private readonly Option<string> _sto =
        Text("--sto", "FILE", "SMPS: the stochastic file, if it is not beside the core.");
    private readonly Option<double?> _sample =
        Whole("--sample", "N", "Two-stage models: estimate from this many sampled scenarios.", 1, int.MaxValue);
    private readonly Option<double?> _seed =
        Whole("--seed", "S", "The seed of sampling and simulation.", int.MinValue, int.MaxValue);
    private readonly Option<double?> _contamination =
        Number("--contamination", "E", "SMPS: mix each source with this share of ignorance.", 0, 1);
    private readonly Option<double?> _points =
        Whole("--points", "N", "The frontier method: the most plans to list. The default is 11.", 2, 1000);
    private readonly Option<string> _norm =
        Text("--norm", "NAME", "The compromise method: euclidean (the default), manhattan or chebyshev.");

    public Command ToCommand() => new("solve", "Solve each file and print its answer.")
    {
        _files, _json, _details, _method, _timeLimit, _gap, _threads, _report, _confine, _unboundedIntegers,
        _tim, _sto, _sample, _seed, _contamination, _points, _norm,
    };

    public Settings Read(ParseResult given, CancellationToken stop) => new()
    {
        Files = given.GetRequiredValue(_files),
        Json = given.GetValue(_json),
        Details = given.GetValue(_details) || given.GetValue(_report) is not null,
        Method = given.GetValue(_method),
        Report = given.GetValue(_report),
        Tim = given.GetValue(_tim),
        Sto = given.GetValue(_sto),
        Sample = (int?)given.GetValue(_sample),
        Contamination = given.GetValue(_contamination),
        Points = (int?)given.GetValue(_points),
        Norm = given.GetValue(_norm),
        Reading = new ReadOptions
        {
            ConfineToFolder = given.GetValue(_confine),
            UnboundedIntegers = given.GetValue(_unboundedIntegers),
        },
        Options = new SolveOptions
        {
            TimeLimit = given.GetValue(_timeLimit) is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            Gap = given.GetValue(_gap) ?? SolveOptions.Default.Gap,
            Threads = (int?)given.GetValue(_threads) ?? SolveOptions.Default.Threads,
            Seed = (int?)given.GetValue(_seed) ?? SolveOptions.Default.Seed,
            StopToken = stop,
        },
    };

    private static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    private static Option<string> Text(string name, string placeholder, string description) =>
        new(name) { HelpName = placeholder, Description = description };

    private static Option<double?> Whole(string name, string placeholder, string description, int least, int most) =>
        Number(name, placeholder, description, least, most, whole: true);

    private static Option<double?> Number(
        string name, string placeholder, string description, double least, double most, bool whole = false)
    {
        return new(name) { HelpName = placeholder, Description = description, CustomParser = Parse };

        double? Parse(ArgumentResult argument)
        {
            string text = argument.Tokens[0].Value;
            string plain = text.EndsWith('%') ? text[..^1] + "e-2" : text;
            if (double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && value >= least && value <= most && (!whole || double.IsInteger(value)))
            {
                return value;
            }

            argument.AddError(FormattableString.Invariant(
                $"{name} is '{text}', but it must be a {(whole ? "whole " : "")}number from {least} to {most}."));
            return null;
        }
    }
}
