using DecisionOpt.Formats;

namespace DecisionOpt.Cli;

/// <summary>What the command line asked for.</summary>
internal sealed record Settings
{
    public required string[] Files { get; init; }

    public required SolveOptions Options { get; init; }

    public required ReadOptions Reading { get; init; }

    public bool Json { get; init; }

    /// <summary>Whether to add the slower explanations to the answer. A report always has them.</summary>
    public bool Details { get; init; }

    public string? Method { get; init; }

    public string? Report { get; init; }

    public string? Tim { get; init; }

    public string? Sto { get; init; }

    public int? Sample { get; init; }

    public double? Contamination { get; init; }

    public int? Points { get; init; }

    public string? Norm { get; init; }
}
