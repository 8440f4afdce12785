// A water utility must add treatment capacity. Nobody will put exact numbers on demand, on the outcomes or on what matters most,
// but the board can give ranges and comparisons. Each utility is a score from 0 (worst) to 100 (best).
using DecisionOpt.DisjointMultilinear;
using static DecisionOpt.DisjointMultilinear.Tree;

var model = new DecisionModel();
model.AddCriterion("supply", (0.3, 0.6));
model.AddCriterion("cost");
model.AddCriterion("nature", (0.1, 0.3));
model.RankCriteria(["supply", "cost", "nature"]);

var river = model.AddAlternative("river plant", Demand(
    grows: Scores(supply: (80, 95), cost: (50, 70), nature: (20, 40)),
    stalls: Scores(supply: (90, 100), cost: (20, 40), nature: (30, 50))));
var coast = model.AddAlternative("coastal plant", Demand(
    grows: Scores(supply: (75, 95), cost: (20, 50), nature: (25, 45)),
    stalls: Scores(supply: (90, 100), cost: (0, 20), nature: (30, 55))));
var repair = model.AddAlternative("mend leaks", Demand(
    grows: Choice(
        Branch("build late", Scores(supply: (55, 75), cost: (30, 50), nature: (40, 60))),
        Branch("ration", Scores(supply: (5, 25), cost: (55, 70), nature: (60, 80)))),
    stalls: Scores(supply: (70, 85), cost: (80, 95), nature: (85, 100))));

// Demand is the same event whatever is built.
model.Require(river["grows"].Probability == coast["grows"].Probability);
model.Require(river["grows"].Probability == repair["grows"].Probability);
foreach (var demand in river.Branches.Keys)
{
    model.Require(river[demand]["supply"].Utility >= coast[demand]["supply"].Utility, $"the river is as dependable if demand {demand}");
    model.Require(river[demand]["cost"].Utility >= coast[demand]["cost"].Utility + 20, $"desalination costs much more if demand {demand}");
}

Console.WriteLine(model.Solve());

var contraction = model.SolveContraction();
var leader = contraction.Leader;
var atCenter = contraction.Curve[^1].Leads;
var rival = atCenter.Keys.MinBy(name => atCenter[name].Min.Value)!;
Console.WriteLine($"\n{leader} is the sure choice once all ranges shrink by {contraction.Level:P0}.");
Console.WriteLine($"It beats {rival} at {model.SolveWinShare(leader, rival).Share:P0} of the admissible values. Study these first:");
foreach (var bar in model.SolveTornado(leader, rival).Bars.Take(4))
{
    Console.WriteLine($"  {bar.Variable.Name} moves the lead from {bar.AtLow:F1} to {bar.AtHigh:F1}");
}

model.SetSecurityLevel(60, "supply");
var risks = model.SolveSecurity().Risks;
Console.WriteLine($"The chance of a supply score under 60 is at most {risks[leader]:P0} for {leader}, and {risks[rival]:P0} for {rival}.");

static Tree Demand(Tree grows, Tree stalls) => Chance(Branch("grows", (0.5, 0.8), grows), Branch("stalls", stalls));

static Tree Scores(Estimate supply, Estimate cost, Estimate nature) =>
    Criteria(Branch("supply", Utility(supply)), Branch("cost", Utility(cost)), Branch("nature", Utility(nature)));
