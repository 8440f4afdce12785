using System.Text.Json.Nodes;

namespace DecisionOpt.Cli.Tests;

/// <summary>One run of the tool in this process.</summary>
internal sealed record Tool(int ExitCode, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out)!;

    public static Tool Run(params string[] arguments) => Run(arguments, CancellationToken.None);

    public static Tool Run(string[] arguments, CancellationToken stop)
    {
        using StringWriter output = new(), error = new();
        int code = CommandLine.Run(arguments, new Terminal(output, error, Stop: stop));
        return new Tool(code, output.ToString(), error.ToString());
    }
}
