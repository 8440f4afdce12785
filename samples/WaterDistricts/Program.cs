// A river authority shares a dry season's water. Two farming districts show it their models; the city only answers questions.
using DecisionOpt;
using DecisionOpt.Hierarchical;

Console.WriteLine("An ordinary season");
Share(water: 900);
Console.WriteLine();
Console.WriteLine("A drought");
Share(water: 300);

static void Share(double water)
{
    var basin = new HierarchicalModel();
    var river = basin.AddResource("water", water);
    string[] crops = ["rice", "maize"];
    foreach (var (name, land, margins) in new[] { ("Uplands", 60.0, new[] { 30.0, 22 }), ("Delta", 80.0, new[] { 42.0, 18 }) })
    {
        var district = basin.AddUnit(name);
        var area = district.AddVariables(name, crops, lower: 0);
        district.Require(area.Sum() <= land);
        district.Require(area["maize"] >= 15, $"fodder in {name}");
        district.Use(river, area.Dot([9, 4]));

        // The best fields are planted first, so each further hectare earns less.
        district.Maximize(area.Dot(margins) - 0.15 * area.Sum(field => field * field));
    }

    basin.AddPrivateUnit("City", new CityUtility(), [river], ObjectiveSense.Maximize, timeout: TimeSpan.FromSeconds(10));

    // A sum of logarithms counts one per cent of each unit's welfare alike, which no unit can call unfair.
    basin.Maximize(basin.Units.Sum(unit => Expression.Log(unit.Value)));

    var plan = basin.Solve();
    if (!plan.HasSolution)
    {
        Console.WriteLine($"  {plan.Status}. {string.Join(' ', plan.Notes)}");
        return;
    }

    foreach (var unit in basin.Units)
    {
        Console.WriteLine($"  {unit.Name,-8} gets {plan.Allocation(unit, river),4:F0} and is worth {plan[unit.Value],5:F0}");
    }

    Console.WriteLine($"  {plan.Status} after {plan.Rounds} questions to the city.");
}

/// <summary>Stands for a service in another process: only an amount goes in, and only a value and a price come out.</summary>
internal sealed class CityUtility : IUnitAgent
{
    private const double DrinkingWater = 220;

    public async Task<UnitAnswer> RespondAsync(IReadOnlyDictionary<string, double> allocation, CancellationToken cancellationToken)
    {
        await Task.Delay(TimeSpan.FromMilliseconds(5), cancellationToken);
        double water = allocation["water"];
        return water < DrinkingWater
            ? UnitAnswer.TooLittle("water", DrinkingWater)
            : UnitAnswer.Enough(90 * Math.Sqrt(water - 150), new Dictionary<string, double> { ["water"] = 45 / Math.Sqrt(water - 150) });
    }
}
