namespace DecisionOpt.Hierarchical;

/// <summary>The answer of a <see cref="HierarchicalModel"/>: an allocation, and the units' response to it.</summary>
/// <remarks>Read a plan with <c>result[variable]</c>, and a unit's objective with <c>result[unit.Value]</c>.</remarks>
[ResultJson]
public sealed class HierarchicalResult : SolveResult
{
    private const int PricesInSummary = 20;

    private readonly Unit[] _units;
    private readonly Resource[] _resources;
    private readonly int _variableCount;
    private readonly ShadowPrices? _prices;
    private readonly (int Group, double Rate)[] _rates;

    internal HierarchicalResult(
        SearchState state, Outcome outcome, Response? response, ShadowPrices? prices,
        Dictionary<Resource, double> shortages)
        : base(state.Organization.Model, outcome, state.Context)
    {
        Organization organization = state.Organization;
        _units = organization.Units;
        _resources = [.. organization.Model.Resources];
        _variableCount = organization.Variables.Length;
        _prices = Status is SolveStatus.Optimal or SolveStatus.LocallyOptimal ? prices : null;
        Shortages = shortages.AsReadOnly();
        Iterates = state.Iterates.AsReadOnly();
        Rounds = state.Inquiry.Rounds;
        FailedUnit = state.Inquiry.Failure?.Unit;
        Failure = state.Inquiry.Failure?.Cause;
        _rates = new (int, double)[_units.Length];
        foreach (var (group, answer) in organization.Groups.Zip(response?.Groups ?? []))
        {
            for (int n = 0; n < group.Members.Length; n++)
            {
                _rates[group.Members[n].Index] = (group.Index, answer.Rates[n]);
            }
        }
    }

    /// <summary>
    /// Whether <see cref="Price"/>, <see cref="Weight"/> and <see cref="TradeOff"/> can be read: at an optimum, local
    /// or proven.
    /// </summary>
    public bool HasPrices => _prices is not null;

    /// <summary>
    /// If the model is infeasible for want of resources: which are short, and by how much. Adding all of these makes it
    /// feasible. Where one resource can stand in for another, the additions are the least relative to the totals.
    /// </summary>
    public IReadOnlyDictionary<Resource, double> Shortages { get; }

    /// <summary>The responses that the search passed through, in order.</summary>
    public IReadOnlyList<HierarchicalIterate> Iterates { get; }

    /// <summary>The number of times that questions went out to the private units; 0 if there are none.</summary>
    public int Rounds { get; }

    /// <summary>The private unit that threw, timed out or gave impossible answers; otherwise null.</summary>
    public PrivateUnit? FailedUnit { get; }

    /// <summary>What <see cref="FailedUnit"/> threw, or a <see cref="TimeoutException"/>; otherwise null.</summary>
    public Exception? Failure { get; }

    /// <summary>A unit's share of a resource; 0 if it takes no part in that resource.</summary>
    /// <exception cref="InvalidOperationException">There is no plan.</exception>
    /// <exception cref="ModelException">The unit or the resource was not in the model that was solved.</exception>
    public double Allocation(Unit unit, Resource resource)
    {
        Variable? share = Known(unit).Allocations.GetValueOrDefault(Known(resource));
        return share?.Index < _variableCount ? this[share] : HasSolution ? 0 : throw Missing("allocations");
    }

    /// <summary>
    /// By how much the centre's objective improves for one more unit of a resource's total. It is 0 if some is left
    /// over.
    /// </summary>
    /// <exception cref="InvalidOperationException">There is none: see <see cref="HasPrices"/>.</exception>
    public double Price(Resource resource) => ShadowPrices.Prices[Known(resource).Index];

    /// <summary>
    /// By how much the centre's objective improves when a unit's improves by one. It is negative if the centre works
    /// against the unit.
    /// </summary>
    /// <exception cref="InvalidOperationException">There is none: see <see cref="HasPrices"/>.</exception>
    public double Weight(Unit unit) => ShadowPrices.Weights[Known(unit).Index] + 0.0;

    /// <summary>How much of its objective one unit gives up so that another's improves by one, at the margin.</summary>
    /// <remarks>
    /// Units that interact trade along their Pareto front, at this allocation. Others trade through the allocation, at
    /// the rate of their weights; that is null unless both weights are positive.
    /// </remarks>
    /// <exception cref="InvalidOperationException">There is none: see <see cref="HasPrices"/>.</exception>
    public double? TradeOff(Unit gaining, Unit losing)
    {
        double gain = Weight(gaining);
        double loss = Weight(losing);
        double? byWeights = gain > 0 && loss > 0 ? gain / loss : null;
        bool interact = _rates[gaining.Index].Group == _rates[losing.Index].Group;
        return interact && (byWeights is null || Status != SolveStatus.Optimal)
            ? _rates[gaining.Index].Rate / _rates[losing.Index].Rate
            : byWeights;
    }

    private ShadowPrices ShadowPrices => _prices ?? throw Missing("prices, which exist only at an optimum");

    private protected override IEnumerable<string> Details() => _resources.Take(HasPrices ? PricesInSummary : 0)
        .Select(resource => $"price of {resource.Name} = {Wording.Number(Price(resource))}");

    private Unit Known(Unit unit)
    {
        ArgumentNullException.ThrowIfNull(unit);
        return _units.ElementAtOrDefault(unit.Index) == unit
            ? unit
            : throw ModelException.Of($"Unit '{unit.Name}' was not in the model that was solved.");
    }

    private Resource Known(Resource resource)
    {
        ArgumentNullException.ThrowIfNull(resource);
        return _resources.ElementAtOrDefault(resource.Index) == resource
            ? resource
            : throw ModelException.Of($"Resource '{resource.Name}' was not in the model that was solved.");
    }
}
