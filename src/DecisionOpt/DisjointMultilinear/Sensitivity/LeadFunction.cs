namespace DecisionOpt.DisjointMultilinear;

/// <summary>A strategy's expected utility, less a rival's, as a function of only the blocks in it.</summary>
internal sealed class LeadFunction
{
    private readonly double _constant;

    public LeadFunction(DecisionFrame frame, string strategy, string? rival)
    {
        var question = ExtremeFinder.Lead(frame.IndexOf(strategy), rival is null ? null : frame.IndexOf(rival));
        var sum = frame.Nest(question);
        sum.Gather(frame.Region);
        _constant = sum.Constant;
        Tree = new LinkedTree(sum.Forks, frame.Region, _ => 0);
        Interiors = Array.ConvertAll(Tree.Region.Blocks, block => new BlockInterior(block, frame.Context));
        Center = [.. Interiors.SelectMany(interior => interior.Center)];
    }

    public LinkedTree Tree { get; }

    public BlockInterior[] Interiors { get; }

    public double[] Center { get; }

    public double[] NewWorkspace() => new double[Tree.Branches.Length];

    public double At(double[] point, double[] workspace) => _constant + Tree.Evaluate(point, workspace);
}
