namespace DecisionOpt.Solvers;

/// <summary>
/// A node of a search over integer columns: every column's bounds, in shared arrays that never change.
/// </summary>
internal sealed record IntegerNode(double[] Lower, double[] Upper)
{
    /// <summary>The branching that made this node, from which pseudocosts learn.</summary>
    public (int Column, double Value, bool IsUp)? Origin { get; init; }

    /// <summary>The down child's highest value. Both children are smaller than the node, at any value.</summary>
    public double SplitPoint(int column, double value) =>
        Math.Max(Lower[column], Math.Min(Math.Floor(value), Upper[column] - 1));

    public IntegerNode Child(int column, double value, bool isUp)
    {
        double[] changed = [.. isUp ? Lower : Upper];
        changed[column] = SplitPoint(column, value) + (isUp ? 1 : 0);
        return new IntegerNode(isUp ? changed : Lower, isUp ? Upper : changed) { Origin = (column, value, isUp) };
    }

    /// <summary>Pushes both children, so that the preferred one is searched first.</summary>
    public void Branch(int column, double value, bool prefersUp, double bound, Stack<(IntegerNode, double)> children)
    {
        children.Push((Child(column, value, !prefersUp), bound));
        children.Push((Child(column, value, prefersUp), bound));
    }
}
