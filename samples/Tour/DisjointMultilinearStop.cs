using DecisionOpt.DisjointMultilinear;
using static DecisionOpt.DisjointMultilinear.Tree;

/// <summary>
/// The three-level tree of Ding, Danielson and Ekenberg (2010), equation (5). The paper gives it no numbers, so these are made up.
/// </summary>
internal static class DisjointMultilinearStop
{
    public static void Run()
    {
        var model = new DecisionModel();
        var develop = model.AddAlternative("develop", Chance(
            Branch("works", (0.6, 0.8), Chance(
                Branch("first", (0.1, 0.3), Chance(Branch("boom", (0.4, 0.6), Utility(90, 100)), Branch("slump", Utility(60, 80)))),
                Branch("second", Chance(Branch("boom", (0.4, 0.6), Utility(60, 75)), Branch("slump", Utility(35, 55)))))),
            Branch("fails", Chance(Branch("sold", (0.05, 0.2), Utility(20, 40)), Branch("scrapped", Utility(0, 10))))));
        var license = model.AddAlternative("license", Utility(30, 50));
        model.Require(0.2 <= develop["works"]["first"].Probability + develop["fails"]["sold"].Probability <= 0.3);
        model.Require(develop["works"]["second"]["slump"].Utility >= license.Utility);

        var result = model.Solve();
        var (range, lead) = (result.Alternatives["develop"].ExpectedUtility, result.Alternatives["develop"].Leads["license"]);
        Console.WriteLine();
        Console.WriteLine("Imprecise decision tree: develop a product or license it, knowing only ranges and comparisons");
        Console.WriteLine($"  {result.Status}: developing is worth {range.Min:F1} to {range.Max:F1}.");
        Console.WriteLine($"  It leads licensing by {lead.Min:F1} to {lead.Max:F1}.");
        Console.WriteLine($"  The least regret, at most {result.MinimaxRegret.MaxRegret:F1}, comes with '{result.MinimaxRegret.Name}'.");
    }
}
