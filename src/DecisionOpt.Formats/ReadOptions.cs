namespace DecisionOpt.Formats;

/// <summary>How model, MPS and SMPS files are read.</summary>
public sealed record ReadOptions
{
    internal static ReadOptions Default { get; } = new();

    /// <summary>
    /// Whether the model file, and every file that is read with it, must lie in its folder or below. A path that leaves
    /// the folder, by <c>..</c>, from the root or through a symbolic link, is refused. Set this for uploaded files.
    /// </summary>
    public bool ConfineToFolder { get; init; }

    /// <summary>
    /// Whether an MPS column between integer markers, with no bounds of its own, runs from 0 to infinity. By default it
    /// is 0 or 1.
    /// </summary>
    public bool UnboundedIntegers { get; init; }
}
