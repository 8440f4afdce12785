using DecisionOpt;
using DecisionOpt.UncertainLP;

// A farmer divides 500 acres among three crops before the weather is known. Thipwiwatpotjana and Lodwick (2014), section 6.
string[] crops = ["wheat", "corn", "beets"], feeds = ["wheat", "corn"], years = ["poor", "fair", "good"];

// The records tell some years apart only in part.
var records = RandomSet.FromCounts(years, (120, ["poor"]), (180, ["fair", "good"]), (60, years));

var farm = new RecourseModel();
var acres = farm.AddVariables("acres", crops, lower: 0);
var sold = farm.AddRecourses("sold", crops, lower: 0);
var bought = farm.AddRecourses("bought", feeds, lower: 0);
var overQuota = farm.AddRecourse("beets over quota", lower: 0);
var weather = farm.AddUncertainty(records, "weather");
var yields = weather.AddParameters("yield", crops, [[2, 2.4, 16], [2.5, 3, 20], [3, 3.6, 24]]);
Expression Harvest(string crop) => yields[crop] * acres[crop];

farm.Require(acres.Sum() <= 500, "land");
farm.Require(Harvest("wheat") + bought["wheat"] - sold["wheat"] >= 200, "wheat for the cattle");
farm.Require(Harvest("corn") + bought["corn"] - sold["corn"] >= 240, "corn for the cattle");
farm.Require(sold["beets"] + overQuota <= Harvest("beets"), "beets");
farm.Require(sold["beets"] <= 6000, "quota");
farm.Maximize(sold.Dot([170, 150, 36]) + 10 * overQuota - bought.Dot([238, 210]) - acres.Dot([150, 230, 260]));

var comparison = farm.SolveComparison();
Console.WriteLine($"{"Plan",-14}{"wheat",8}{"corn",8}{"beets",8}{"at worst",10}{"at best",10}{"regret",8}");
foreach (var (criterion, plan) in comparison.Plans)
{
    var score = comparison.Scores[criterion];
    string planted = string.Concat(plan[acres].Select(area => $"{area,8:F1}"));
    Console.WriteLine($"{criterion,-14}{planted}{score.Pessimistic,10:N0}{score.Optimistic,10:N0}{score.MaxRegret,8:N0}");
}

Console.WriteLine();
Console.WriteLine("The plan of least regret, year by year:");
foreach (var year in comparison.Plans[PlanCriterion.MinimaxRegret].Scenarios())
{
    Console.WriteLine($"  {year.Outcomes[0]}: buy {year[bought["corn"]]:F1} t of corn, and earn {year.Objective:N0}");
}

var lastYear = new Dictionary<string, double> { ["acres.wheat"] = 170, ["acres.corn"] = 80, ["acres.beets"] = 250 };
Console.WriteLine();
Console.WriteLine($"Planting as last year could miss the best plan by {farm.Score(lastYear).MaxRegret:N0}.");
