namespace DecisionOpt.Cli;

/// <summary>
/// A picture in a report, as data. Give it everything: the renderer shortens names and keeps the rows that fit.
/// </summary>
internal abstract record Chart(string Title)
{
    /// <summary>A sentence on how to read it.</summary>
    public string? Note { get; init; }
}

/// <summary>Horizontal bars: for each category, one from each series. NaN leaves a bar out.</summary>
internal sealed record BarChart(string Title, string Axis, string[] Categories, BarSeries[] Series) : Chart(Title);

internal sealed record BarSeries(string Name, double[] Values);

/// <summary>
/// Horizontal ranges, such as expected utilities or a tornado, the most important first, with an optional reference
/// line.
/// </summary>
internal sealed record RangeChart(string Title, string Axis, RangeRow[] Rows, double? Reference = null) : Chart(Title);

/// <summary>A range, with an optional mark such as a promised value.</summary>
internal sealed record RangeRow(string Label, double Low, double High, double? Mark = null);

/// <summary>Points in the plane. Those that are not finite are left out.</summary>
internal sealed record LineChart(string Title, string XAxis, string YAxis, LineSeries[] Series) : Chart(Title);

internal sealed record LineSeries(string Name, (double X, double Y)[] Points, bool Joined = true);

/// <summary>A tree, drawn from left to right.</summary>
internal sealed record TreeChart(string Title, TreeNode Root) : Chart(Title);

/// <summary>A node with its name, a detail such as its probability or utility, and the nodes beneath it.</summary>
internal sealed record TreeNode(string Label, string Detail, TreeNodeShape Shape, TreeNode[] Children);

/// <summary>The customary shapes of a decision tree's nodes.</summary>
internal enum TreeNodeShape
{
    Choice,
    Chance,
    Criteria,
    Outcome,
}
