namespace DecisionOpt.Cli;

/// <summary>Where the tool writes, whether a person is watching each stream, and their Ctrl+C.</summary>
internal sealed record Terminal(
    TextWriter Out, TextWriter Error,
    bool OutIsLive = false, bool ErrorIsLive = false,
    CancellationToken Stop = default);

/// <summary>The tool's exit codes. With several files, the highest wins.</summary>
internal enum ExitCode
{
    Solved = 0,
    InternalFault = 1,
    BadInput = 2,
    NoSolution = 3,
    Limit = 4,
}
