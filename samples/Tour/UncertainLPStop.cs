using DecisionOpt;
using DecisionOpt.UncertainLP;

/// <summary>A farmer plants three crops, with records that leave the odds open. Thipwiwatpotjana and Lodwick (2014), section 6.</summary>
internal static class UncertainLPStop
{
    public static void Run()
    {
        string[] crops = ["wheat", "corn", "beets"];
        var farm = new RecourseModel();
        var acres = farm.AddVariables("acres", crops, lower: 0);
        var sold = farm.AddRecourses("sold", [.. crops, "beets over quota"], lower: 0);
        var bought = farm.AddRecourses("bought", ["wheat", "corn"], lower: 0);
        var weather = farm.AddUncertainty(RandomSet.Over("poor", "fair", "good")
            .With(1 / 3.0, "poor").With(1 / 2.0, "fair", "good").WithRestUnknown());
        var yields = weather.AddParameters("yield", crops, [[2, 2.4, 16], [2.5, 3, 20], [3, 3.6, 24]]);

        farm.Require(acres.Sum() <= 500);
        farm.Require(yields["wheat"] * acres["wheat"] + bought["wheat"] - sold["wheat"] >= 200);
        farm.Require(yields["corn"] * acres["corn"] + bought["corn"] - sold["corn"] >= 240);
        farm.Require(sold["beets"] + sold["beets over quota"] <= yields["beets"] * acres["beets"]);
        farm.Require(sold["beets"] <= 6000);
        farm.Maximize(sold.Dot([170, 150, 36, 10]) - bought.Dot([238, 210]) - acres.Dot([150, 230, 260]));

        Console.WriteLine();
        Console.WriteLine("Uncertain LP: acres of wheat, corn and beets when the odds of the weather are only partly known");
        foreach (var plan in new[] { farm.SolveOptimistic(), farm.SolvePessimistic(), farm.SolveMinimaxRegret() })
        {
            string planted = string.Join(", ", plan[acres].Select(area => $"{area:F1}"));
            string measure = plan.Criterion == PlanCriterion.MinimaxRegret ? "a regret of at most" : "an expected profit of";
            Console.WriteLine($"  {plan.Criterion}, {plan.Status}: plant {planted}, for {measure} {plan.Objective:N2}.");
        }
    }
}
