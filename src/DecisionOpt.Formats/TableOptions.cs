namespace DecisionOpt.Formats;

/// <summary>How one CSV file or workbook is read.</summary>
public sealed record TableOptions
{
    /// <summary>The name of a workbook's sheet. By default it is the one sheet that has the wanted columns.</summary>
    public string? Sheet { get; init; }

    /// <summary>Whether every row is data, even one that looks like a total or a mean of the others.</summary>
    public bool KeepAllRows { get; init; }
}
