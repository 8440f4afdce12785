using DecisionOpt.Hierarchical;

/// <summary>Two units that interact, and one budget. Shimizu and Aiyoshi (1980), section 4.</summary>
internal static class HierarchicalStop
{
    public static void Run()
    {
        var model = new HierarchicalModel();
        var budget = model.AddResource("budget", 15);
        var (one, two) = (model.AddUnit("one"), model.AddUnit("two"));
        var (x1, x2) = (one.AddVariable("x1", lower: 0), two.AddVariable("x2", lower: 0));
        one.Use(budget, x1);
        one.Minimize(-2 * x1 + x2 + 15);
        two.Use(budget, x2);
        two.Minimize((x1 * x1 + x2 * x2 - 50 * x2 + 425) / 20);

        var (a1, a2) = (one.Allocation(budget), two.Allocation(budget));
        model.Minimize((one.Value + 10).Squared() + 20 * two.Value + (a1 - 10).Squared() + (a2 - 5).Squared());

        var plan = model.Solve();
        Console.WriteLine();
        Console.WriteLine("Hierarchical allocation: a budget of 15 for two units with goals of their own");
        Console.WriteLine($"  {plan.Status}: give them {plan[a1]:F2} and {plan[a2]:F2}, at a cost to the centre of {plan.Objective:F2}.");
        Console.WriteLine($"  One more unit of budget would save {plan.Price(budget):F2}.");
    }
}
