using DecisionOpt.UncertainLP;

namespace DecisionOpt.Benchmarks;

/// <summary>Seeded two-stage models.</summary>
internal static class RecourseInstances
{
    /// <summary>Capacity for plants that serve four markets, whose demands move together under overlapping focal sets.</summary>
    public static RecourseModel SupplyUnderMasses(int plants, int outcomes, int focalSets, int seed = 1)
    {
        var (random, model) = (new Random(seed), new RecourseModel());
        var demand = model.AddUncertainty(Masses(outcomes, focalSets, random));
        return Supply(model, plants,
            [.. Enumerable.Range(0, 4).Select(market => demand.AddParameter($"demand{market}", Draw(outcomes, 5, 60, random)))], random);
    }

    /// <summary>The same business with known, independent demands of some levels each: levels to the power of markets scenarios.</summary>
    public static RecourseModel SupplyWithKnownOdds(int plants, int[] levels, int seed = 1)
    {
        var (random, model) = (new Random(seed), new RecourseModel());
        Parameter Demand(int count, int market) => model
            .AddUncertainty(ProbabilityDistribution.FromCounts(Labels(count).Select(label => (label, 1 + random.NextDouble()))))
            .AddParameter($"demand{market}", Draw(count, 5, 60, random));
        return Supply(model, plants, [.. levels.Select(Demand)], random);
    }

    /// <summary>The paper's form: each row has an uncertain coefficient and right side with evidence of their own, and a penalty.</summary>
    public static RecourseModel PenalizedRows(int rows, int decisions, int outcomes = 3, int seed = 1)
    {
        var (random, model) = (new Random(seed), new RecourseModel());
        var amounts = model.AddVariables("x", decisions, lower: 0);
        for (int row = 0; row < rows; row++)
        {
            string[] labels = Labels(outcomes);
            int usual = random.Next(outcomes), own = row % decisions;
            var degrees =
                PossibilityDistribution.Of(labels.Select((label, k) => (label, k == usual ? 1 : 0.3 + 0.6 * random.NextDouble())));
            var yield = model.AddUncertainty(degrees).AddParameter($"a{row}", Draw(outcomes, 2, 9, random));
            var need = model.AddUncertainty(Masses(outcomes, 3, random)).AddParameter($"b{row}", Draw(outcomes, 25, 65, random));
            var others = amounts.Where((_, j) => j != own).Select(amount => 12.0 / decisions * random.NextDouble() * amount).Sum();
            model.Require(yield * amounts[own] + others >= need, penalty: 1 + 2 * random.NextDouble());
        }

        model.Minimize(amounts.Dot(Draw(decisions, 8.0 * rows / decisions, 12.0 * rows / decisions, random)));
        return model;
    }

    private static RecourseModel Supply(RecourseModel model, int plants, Parameter[] demands, Random random)
    {
        var capacity = model.AddVariables("capacity", plants, lower: 0);
        var shipped = capacity.Select((_, plant) => model.AddRecourses($"ship{plant}", demands.Length, lower: 0)).ToList();
        model.Require(capacity.Sum() <= 45 * demands.Length);
        foreach (var (limit, routes) in capacity.Zip(shipped))
        {
            model.Require(routes.Sum() <= limit);
        }

        foreach (var (market, demand) in demands.Index())
        {
            var delivered = shipped.Sum(routes => routes[market]);
            model.Require(delivered <= demand);
            model.Require(delivered >= demand, penalty: random.Next(5, 20));
        }

        model.Minimize(capacity.Dot(Draw(plants, 6, 10, random)) - shipped.Sum(routes => routes.Dot(Draw(demands.Length, 4, 18, random))));
        return model;
    }

    /// <summary>Sets of two outcomes up to half of them, and one of all.</summary>
    private static RandomSet Masses(int outcomes, int focalSets, Random random)
    {
        string[] labels = Labels(outcomes);
        string[] Some() => [.. labels.OrderBy(_ => random.Next()).Take(random.Next(2, Math.Max(2, outcomes / 2) + 1))];
        return RandomSet.FromCounts(
            labels, Enumerable.Range(0, focalSets).Select(set => (1 + random.NextDouble(), set == 0 ? labels : Some())));
    }

    private static string[] Labels(int count) => [.. Enumerable.Range(1, count).Select(k => $"s{k}")];

    private static double[] Draw(int count, double low, double high, Random random) =>
        [.. Enumerable.Range(0, count).Select(_ => Math.Round(low + (high - low) * random.NextDouble(), 1))];
}
