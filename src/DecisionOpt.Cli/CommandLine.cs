using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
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

        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = root.Parse(arguments.Length == 0 ? ["--help"] : arguments, configuration);
        if (parsed.Action is ParseErrorAction)
        {
            return Refuse(string.Join(Environment.NewLine, parsed.Errors.Select(error => error.Message)), terminal);
        }

        return parsed.Invoke(new InvocationConfiguration
        {
            Output = terminal.Out,
            Error = terminal.Error,
            EnableDefaultExceptionHandler = false,
        });
    }

    private static Command Solve(Terminal terminal)
    {
        var arguments = new SolveArguments();
        var solve = arguments.ToCommand();
        solve.SetAction(given =>
        {
            var settings = arguments.Read(given, terminal.Stop);
            return Array.Find(settings.Files, file => file.StartsWith('-') && !File.Exists(file)) is { } unknown
                ? Refuse($"'{unknown}' is not an option.", terminal)
                : (int)SolveCommand.Run(terminal, settings);
        });
        return solve;
    }

    private static int Refuse(string message, Terminal terminal)
    {
        terminal.Error.WriteLine(message);
        terminal.Error.WriteLine("For the options and examples, run: decisionopt solve --help");
        return (int)ExitCode.BadInput;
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
