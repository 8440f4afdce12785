using DecisionOpt;
using DecisionOpt.ChanceConstrained;

// A fund of five assets. Their yearly gains move with two factors, the economy and interest rates. The figures are made up.
string[] assets = ["bills", "bonds", "property", "stocks", "startups"];
double[] means = [0.02, 0.04, 0.06, 0.09, 0.14];
double[][] loadings = [[0, 0.002], [-0.01, -0.04], [0.06, -0.03], [0.13, 0], [0.22, 0.02]];
double[] ownVariances = [0, 0.0002, 0.003, 0.004, 0.05];

var fund = new ChanceModel();
var share = fund.AddVariables("share", assets, lower: 0);
var gain = fund.AddNormal("gain", means, Covariance.FromFactors(loadings, ownVariances), assets).Dot(share);
fund.Require(share.Sum() == 1, "invested");
var lossLimit = fund.Require(gain >= -0.08, "loss limit", confidence: 0.99);
var typical = fund.Maximize(gain, "mean gain", confidence: 0.5);

var plan = fund.Solve();
Console.WriteLine($"The best mean gain that loses over 8% in only one year of a hundred is {plan.Objective:0.00%}:");
foreach (string asset in assets)
{
    Console.WriteLine($"  {asset,-9}{plan[share[asset]],8:0.0%}");
}

Console.WriteLine($"Allowing a loss of 9% would add about {-0.01 * plan[lossLimit].Price:0.00%}.");
Console.WriteLine();
Console.WriteLine(fund.Simulate(plan));

// A second objective turns the one answer into a choice.
var badYear = fund.Maximize(gain, "bad year", confidence: 0.95);
Console.WriteLine();
Console.WriteLine("  Mean gain   One year in 20 is worse than");
foreach (var point in fund.SolveFrontier(points: 6).Points)
{
    Console.WriteLine($"{point[typical].Level,11:0.00%}{point[badYear].Level,12:0.00%}");
}
