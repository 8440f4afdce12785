using DecisionOpt.Hierarchical;

namespace DecisionOpt.Cli;

/// <summary>
/// The answer of a hierarchical model: who gets what, what each unit does with it, and what the resources are worth.
/// </summary>
internal sealed class HierarchicalAnswer(HierarchicalModel model, HierarchicalResult result, string method)
    : Answer(result, method)
{
    public override string? Recommendation => result switch
    {
        { HasSolution: true } =>
            $"To reach an objective of {Display.Number(result.Objective)}, {AllocationInWords()}.{PriceInWords()}",
        { Shortages.Count: > 0 } => $"No allocation works with these totals. Find {Display.List(Lacks)}.",
        _ => null,
    };

    private IEnumerable<string> Lacks =>
        result.Shortages.Select(entry => $"{Display.Number(entry.Value)} more {entry.Key.Name}");

    private IEnumerable<Unit> Units => model.Units.Where(_ => result.HasSolution);

    private IEnumerable<Resource> Priced => model.Resources.Where(_ => result.HasPrices);

    public static Answer Solve(HierarchicalModel model, Request request) => request.Method switch
    {
        "frontier" => NoninferiorFrontierAnswer.Solve(model, request.Settings.Points ?? 11, request.Options),
        "feasible-directions" =>
            new HierarchicalAnswer(model, model.SolveFeasibleDirections(request.Options), request.Method),
        _ => new HierarchicalAnswer(model, model.Solve(request.Options), "auto"),
    };

    public override IEnumerable<Table> Tables() =>
    [
        new("Shortages", ["Resource", "Total", "Short by"],
            result.Shortages.Select(entry => new Cell[] { entry.Key.Name, entry.Key.Total, entry.Value })),
        new(
            "Allocations",
            ["Unit", .. model.Resources.Select(resource => resource.Name), "Own objective", "Trade-off"],
            Units.Select(AllocationRow))
        {
            Note = $"The trade-off is what {model.Units[0].Name} gives up of its objective "
                + "for this unit's to improve by 1.",
        },
        new(
            "Resources",
            ["Resource", "Total", "Allocated", "Price"],
            model.Resources.Where(_ => result.HasSolution).Select(ResourceRow))
        {
            Note = "The price is what one more unit of the total would improve the centre's objective by.",
        },
        new(
            "The units' plans",
            ["Unit", "Variable", "Value"],
            from unit in Units.OfType<ModeledUnit>()
            from variable in unit.Variables
            select new Cell[] { unit.Name, variable.Name, result[variable] }),
    ];

    public override IEnumerable<Chart> Charts()
    {
        foreach (Resource resource in model.Resources.Where(_ => result.HasSolution))
        {
            Unit[] largest = [.. Units.Where(unit => unit.Allocations.ContainsKey(resource))
                .OrderByDescending(unit => result.Allocation(unit, resource))];
            double[] shares = Array.ConvertAll(largest, unit => result.Allocation(unit, resource));
            string[] names = Array.ConvertAll(largest, unit => unit.Name);
            yield return new BarChart(
                $"Allocation of {resource.Name}", resource.Name, names, [new("Allocation", shares)]);
        }

        if (Priced.Any())
        {
            string[] names = [.. Priced.Select(resource => resource.Name)];
            yield return new BarChart(
                "Prices", "Gain for one more unit", names, [new("Price", [.. Priced.Select(Price)])]);
        }

        if (result.Iterates.Count > 1)
        {
            yield return new LineChart("Convergence", "Iterate", "The centre's objective",
            [
                new("Objective", [.. result.Iterates.Select((iterate, k) => (k + 1.0, iterate.Objective))]),
                new("Bound", [.. result.Iterates.Select((iterate, k) => (k + 1.0, iterate.Bound ?? double.NaN))]),
            ]);
        }
    }

    /// <summary>A price at which the whole total is worth less than the gap is rounding residue.</summary>
    private double Price(Resource resource)
    {
        double worth = result.Price(resource) * Math.Max(1, Math.Abs(resource.Total));
        return worth > SolveOptions.Default.Gap * Math.Abs(result.Objective) ? result.Price(resource) : 0;
    }

    private Cell[] AllocationRow(Unit unit) =>
    [
        unit.Name,
        .. model.Resources.Select(resource => (Cell)result.Allocation(unit, resource)),
        result[unit.Value],
        TradeOff(unit),
    ];

    private Cell[] ResourceRow(Resource resource) =>
    [
        resource.Name,
        resource.Total,
        Units.Sum(unit => result.Allocation(unit, resource)),
        result.HasPrices ? Price(resource) : (double?)null,
    ];

    private double? TradeOff(Unit unit) => result.HasPrices ? result.TradeOff(unit, model.Units[0]) : null;

    private string AllocationInWords()
    {
        const int Most = 4;
        var resources = model.Resources.Take(2).ToList();
        if (resources.Count == 0)
        {
            return "have the units agree on the plans below";
        }

        var largestFirst = Units.OrderByDescending(unit => result.Allocation(unit, resources[0]));
        Unit[] named = [.. model.Units.Count > Most ? largestFirst.Take(Most - 1) : Units];
        string Gifts(Unit unit) => string.Join(" with ", resources.Where(unit.Allocations.ContainsKey)
            .Select(r => $"{Display.Number(result.Allocation(unit, r), Math.Abs(r.Total))} of {r.Name}")
            .DefaultIfEmpty("nothing"));
        var gifts = named.Select(unit => $"{unit.Name} {Gifts(unit)}");
        return "give " + Display.List(named.Length < model.Units.Count || resources.Count < model.Resources.Count
            ? gifts.Append("the rest as the table lists")
            : gifts);
    }

    private string PriceInWords() => Priced.MaxBy(resource => Price(resource) * Math.Abs(resource.Total)) switch
    {
        null => "",
        var dearest when Price(dearest) > 0 =>
            $" One more unit of {dearest.Name} would improve that by {Display.Number(Price(dearest))}.",
        _ => " More resources would not help.",
    };
}
