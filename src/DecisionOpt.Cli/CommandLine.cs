using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Globalization;
using DecisionOpt.Formats;

namespace DecisionOpt.Cli;

/// <summary>The tool's commands, options and help.</summary>
internal static class CommandLine
{
    private const string Epilogue = """
        Methods (the first of each kind is its default):
          hierarchical        auto, feasible-directions, frontier
          chance-constrained  aggregate, weighted, compromise, frontier, goals
          multilinear         auto, cutting-plane
          decision            auto, sensitivity
          uncertain-lp        compare, optimistic, pessimistic, regret, expected (the default for SMPS), information

        Examples:
          decisionopt solve farm.json
          decisionopt solve farm.json --method regret --report farm.html
          decisionopt solve a.mps b.mps.gz --json --time-limit 60 --gap 0.1%
          decisionopt solve power.cor --sto power-large.sto --sample 500 --seed 1
          decisionopt schema > model.schema.json

        Exit codes: 0 solved, 1 internal fault, 2 bad input, 3 infeasible or unbounded, 4 a limit.
        Ctrl+C prints the best answer so far.
        """;

    public static int Run(string[] arguments, Terminal terminal)
    {
        var schema = new Command("schema", "Print the JSON Schema of model files, for an editor.");
        schema.SetAction(_ => terminal.Out.Write(ModelFile.Schema));
        var root = new Command("decisionopt", "Decisions when goals conflict and the data is uncertain.")
        {
            Solve(terminal),
            schema,
            new VersionOption(),
        };
        var help = new HelpOption();
        help.Action = new HelpWithExamples((SynchronousCommandLineAction)help.Action!);
        root.Add(help);

        var parsed =
            root.Parse(arguments.Length == 0 ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction)
        {
            return Refuse(string.Join(Environment.NewLine, parsed.Errors.Select(error => error.Message)), terminal);
        }

        return parsed.Invoke(
            new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error, EnableDefaultExceptionHandler = false });
    }

    private static Command Solve(Terminal terminal)
    {
        var files = new Argument<string[]>("FILE")
        {
            Description = "A model file (.json), MPS (.mps, .mps.gz) or an SMPS core (.cor).",
            Arity = ArgumentArity.OneOrMore,
        };
        var json = new Option<bool>("--json") { Description = "Print one line of JSON for each file." };
        var details = new Option<bool>("--details") { Description = "Add the slower explanations, such as sensitivity and simulation." };
        var method = Text("--method", "NAME", "The method, in place of the file's own.");
        var timeLimit = Number("--time-limit", "SECONDS", "Stop each solve after this long, with its best answer.", 0, 1e9);
        var gap = Number("--gap", "G", "How near the proven bound must be. The default is 1e-6.", 1e-12, 1);
        var threads = Number("--threads", "N", "The most threads to use. The default is all.", 1, 4096, whole: true);
        var report = Text("--report", "OUT.html", "Also write a self-contained page with tables and charts.");
        var tim = Text("--tim", "FILE", "SMPS: the time file, if it is not beside the core.");
        var sto = Text("--sto", "FILE", "SMPS: the stochastic file, if it is not beside the core.");
        var sample = Number("--sample", "N", "Two-stage models: estimate from this many sampled scenarios.", 1, int.MaxValue, whole: true);
        var seed = Number("--seed", "S", "The seed of sampling and simulation.", int.MinValue, int.MaxValue, whole: true);
        var contamination = Number("--contamination", "E", "SMPS: mix each source with this share of ignorance.", 0, 1);
        var points = Number("--points", "N", "The frontier method: the most plans to list. The default is 11.", 2, 1000, whole: true);
        var norm = Text("--norm", "NAME", "The compromise method: euclidean (the default), manhattan or chebyshev.");
        var solve = new Command("solve", "Solve each file and print its answer.")
        {
            files, json, details, method, timeLimit, gap, threads, report, tim, sto, sample, seed, contamination, points, norm,
        };
        solve.SetAction(
            given => given.GetRequiredValue(files).FirstOrDefault(file => file.StartsWith('-') && !File.Exists(file)) is { } unknown
            ? Refuse($"'{unknown}' is not an option.", terminal)
            : (int)SolveCommand.Run(terminal, new Settings
            {
                Files = given.GetRequiredValue(files),
                Json = given.GetValue(json),
                Details = given.GetValue(details) || given.GetValue(report) is not null,
                Method = given.GetValue(method),
                Report = given.GetValue(report),
                Tim = given.GetValue(tim),
                Sto = given.GetValue(sto),
                Sample = (int?)given.GetValue(sample),
                Contamination = given.GetValue(contamination),
                Points = (int?)given.GetValue(points),
                Norm = given.GetValue(norm),
                Options = new SolveOptions
                {
                    TimeLimit = given.GetValue(timeLimit) is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
                    Gap = given.GetValue(gap) ?? SolveOptions.Default.Gap,
                    Threads = (int?)given.GetValue(threads) ?? SolveOptions.Default.Threads,
                    Seed = (int?)given.GetValue(seed) ?? SolveOptions.Default.Seed,
                    StopToken = terminal.Stop,
                },
            }));
        return solve;
    }

    private static int Refuse(string message, Terminal terminal)
    {
        terminal.Error.WriteLine($"{message}{Environment.NewLine}For the options and examples, run: decisionopt solve --help");
        return (int)ExitCode.BadInput;
    }

    private static Option<string> Text(string name, string placeholder, string description) =>
        new(name) { HelpName = placeholder, Description = description };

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

    private sealed class HelpWithExamples(SynchronousCommandLineAction standard) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            int code = standard.Invoke(parseResult);
            parseResult.InvocationConfiguration.Output.WriteLine(Epilogue);
            return code;
        }
    }
}
