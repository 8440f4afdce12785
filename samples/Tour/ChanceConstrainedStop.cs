using DecisionOpt;
using DecisionOpt.ChanceConstrained;

/// <summary>Two products, a cost and a profit, and three resources, all random. Kampempe and Luhandjula (2012), section 7.</summary>
internal static class ChanceConstrainedStop
{
    public static void Run()
    {
        var model = new ChanceModel { Confidence = 0.99 };
        var make = model.AddVariables("make", ["first", "second"], lower: 0);
        Expression Total(string name, double[] means, double[] deviations) =>
            model.AddNormal(name, means, Covariance.FromStandardDeviations(deviations)).Dot(make);

        model.Require(Total("use 1", [10, 5], [6, 4]) <= model.AddNormal("stock 1", 2500, 500), "resource 1");
        model.Require(Total("use 2", [4, 10], [4, 7]) <= model.AddNormal("stock 2", 2000, 400), "resource 2");
        model.Require(Total("use 3", [1, 1.5], [2, 3]) <= model.AddNormal("stock 3", 450, 50), "resource 3");
        var cost = model.Minimize(Total("unit cost", [20, 40], [5, 10]), "cost", weight: 0.5, target: 2000);
        var profit = model.Maximize(Total("unit profit", [50, 100], [20, 50]), "profit", weight: 0.5, target: 15_000);

        var plan = model.SolveGoals();
        Console.WriteLine();
        Console.WriteLine("Chance constraints: the plan nearest to a cost of 2,000 and a profit of 15,000");
        Console.WriteLine($"  {plan.Status}: make {plan[make["first"]]:F2} and {plan[make["second"]]:F2}.");
        Console.WriteLine($"  With 99% confidence, cost is at most {plan[cost].Level:N0} and profit at least {plan[profit].Level:N0}.");
        Console.WriteLine($"  All three resources lasted in {model.Simulate(plan).AllConstraints.Frequency:0.00%} of simulated outcomes.");
    }
}
