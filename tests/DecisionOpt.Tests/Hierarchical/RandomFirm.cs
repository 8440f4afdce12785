using DecisionOpt.Hierarchical;

namespace DecisionOpt.Tests.Hierarchical;

/// <summary>The kinds of unit that a <see cref="RandomFirm"/> can have.</summary>
public enum UnitKind
{
    Linear,
    Quadratic,
    Logarithmic,
    Coupled,
    CoupledLinear,
}

/// <summary>A seeded convex organisation that can be posed with modelled units, with private ones, or as one flat program.</summary>
/// <remarks>Odd units maximise, some leave a resource alone, and some must produce a minimum, so they can be given too little.</remarks>
internal sealed class RandomFirm
{
    private const int Size = 3;

    private readonly UnitKind _kind;
    private readonly Division[] _divisions;
    private readonly double[] _totals;

    public RandomFirm(int seed, UnitKind kind, int units = 0)
    {
        var random = new Random(seed);
        double[] Draw(double low, double high) =>
            [.. Enumerable.Range(0, Size).Select(_ => Math.Round(low + (high - low) * random.NextDouble(), 1))];
        int resources = random.Next(1, 4);
        _kind = kind;
        _divisions = [.. Enumerable.Range(0, units > 0 ? units : random.Next(2, 5)).Select(n => new Division(
            n,
            Draw(0.5, 2),
            Draw(2, 8),
            [.. Enumerable.Range(0, resources).Select(r => r > 0 && random.Next(4) == 0 ? null : Draw(1, 5))],
            Minimum: random.Next(3) == 0 ? 1 : 0,
            Weight: 0.5 + random.NextDouble(),
            Charge: kind is UnitKind.Linear or UnitKind.CoupledLinear ? 0 : 0.01 * random.Next(3)))];
        _totals = [.. Enumerable.Range(0, resources).Select(_ => _divisions.Length * (8.0 + random.Next(25)))];
    }

    /// <summary>The factor on the centre's and every unit's objective.</summary>
    public double CostScale { get; init; } = 1;

    /// <summary>The factor on the first resource's total and uses.</summary>
    public double RowScale { get; init; } = 1;

    public bool Reversed { get; init; }

    /// <summary>Whether the centre minds each unit's cost more the higher it is.</summary>
    public bool Averse { get; init; }

    /// <summary>The optimum of the flat program, by outer approximation, which no hierarchical route uses.</summary>
    public double FlatMinimum()
    {
        var flat = new ProgramModel();
        var plans = _divisions.Select(division => flat.AddVariables($"x{division.Number}", Size, 0, 10)).ToArray();
        var uses = _divisions.Select((d, n) => d.Uses.Select(use => use is null ? 0 : plans[n].Dot(use)).ToArray()).ToArray();
        Array.ForEach(_divisions, division => flat.Require(plans[division.Number].Sum() >= division.Minimum));
        Array.ForEach([.. _totals.Index()], total => flat.Require(uses.Sum(use => use[total.Index]) <= total.Item));
        Expression Felt(Expression cost) => Averse ? 50 * Expression.Exp(cost / 50) : cost;
        flat.Minimize(_divisions.Sum(d => d.Weight * Felt(Cost(d, plans[d.Number], plans[(d.Number + 1) % plans.Length]))
            + d.Charge * uses[d.Number].Sum(use => use * use)));
        var outer = new DecisionOpt.Solvers.OuterApproximationSolver();
        var result = flat.Solve(new SolveOptions { ConicSolver = outer, NonlinearSolver = outer, Gap = 1e-7 });
        result.Status.Should().Be(SolveStatus.Optimal);
        return CostScale * result.Objective;
    }

    /// <summary>The hierarchical model, in which the chosen units are private.</summary>
    public HierarchicalModel Model(Func<int, bool>? isPrivate = null)
    {
        var model = new HierarchicalModel();
        Resource[] resources = [.. _totals.Select((total, r) => model.AddResource($"r{r}", ScaleOf(r) * total))];
        var (plans, terms) = (new Dictionary<int, KeyedList<Variable>>(), new List<Expression>());
        foreach (Division division in Reversed ? _divisions.Reverse() : _divisions)
        {
            Resource[] needed = [.. resources.Where((_, r) => division.Uses[r] is not null)];
            var sense = division.Sign > 0 ? ObjectiveSense.Minimize : ObjectiveSense.Maximize;
            Unit unit = isPrivate?.Invoke(division.Number) == true
                ? model.AddPrivateUnit($"u{division.Number}", new Agent(this, division), needed, sense)
                : model.AddUnit($"u{division.Number}");
            plans[division.Number] = (unit as ModeledUnit)?.AddVariables($"x{division.Number}", Size, 0, 10)!;
            Expression cost = division.Sign * unit.Value;
            terms.Add(division.Weight * (Averse ? 50 * CostScale * Expression.Exp(cost / (50 * CostScale)) : cost));
            terms.AddRange(
                needed.Select(r => CostScale * division.Charge * (unit.Allocation(r) / ScaleOf(Array.IndexOf(resources, r))).Squared()));
        }

        foreach (var (division, unit) in (Reversed ? _divisions.Reverse() : _divisions).Zip(model.Units))
        {
            if (unit is ModeledUnit modeled)
            {
                var plan = plans[division.Number];
                Expression cost = CostScale * Cost(division, plan, plans[(division.Number + 1) % plans.Count]);
                (division.Sign > 0 ? modeled.Minimize : (Action<Expression>)modeled.Maximize)(division.Sign * cost);
                modeled.Require(plan.Sum() >= division.Minimum);
                foreach (var (r, use) in division.Uses.Index().Where(entry => entry.Item is not null))
                {
                    modeled.Use(resources[r], ScaleOf(r) * plan.Dot(use!));
                }
            }
        }

        model.Minimize(terms.Sum());
        return model;
    }

    private double ScaleOf(int resource) => resource == 0 ? RowScale : 1;

    private Expression Cost(Division division, KeyedList<Variable> plan, KeyedList<Variable>? next) => _kind switch
    {
        UnitKind.Linear => -plan.Dot(division.Targets),
        UnitKind.CoupledLinear => next!.Dot(division.Slopes) - plan.Dot(division.Targets),
        UnitKind.Logarithmic => plan.Select((x, k) => -5 * division.Targets[k] * Expression.Log(1 + division.Slopes[k] * x)).Sum(),
        _ => plan.Select((x, k) => division.Slopes[k] * (x - division.Targets[k]).Squared()).Sum()
            + (_kind == UnitKind.Coupled ? 0.5 * (plan[0] - next![1]).Squared() : 0),
    };

    private sealed record Division(
        int Number, double[] Slopes, double[] Targets, double[]?[] Uses, double Minimum, double Weight, double Charge)
    {
        public double Sign => Number % 2 == 0 ? 1 : -1;
    }

    /// <summary>Solves a division's own program. If that is infeasible, the multipliers of its least shortfall are the need.</summary>
    private sealed class Agent(RandomFirm firm, Division division) : IUnitAgent
    {
        public Task<UnitAnswer> RespondAsync(IReadOnlyDictionary<string, double> allocation, CancellationToken cancellationToken)
        {
            var (shortfall, weights) = Solve(allocation, elastic: true);
            if (shortfall > 1e-9)
            {
                return Task.FromResult(
                    UnitAnswer.TooLittle(weights, shortfall + weights.Sum(weight => weight.Value * allocation[weight.Key])));
            }

            var (cost, prices) = Solve(allocation, elastic: false);
            return Task.FromResult(UnitAnswer.Enough(division.Sign * cost, prices));
        }

        private (double Minimum, Dictionary<string, double> Prices) Solve(IReadOnlyDictionary<string, double> allocation, bool elastic)
        {
            var own = new ProgramModel();
            var plan = own.AddVariables("x", Size, 0, 10);
            var extra = own.AddVariable("extra", 0, elastic ? double.PositiveInfinity : 0);
            own.Require(plan.Sum() >= division.Minimum);
            var limits = division.Uses.Index().Where(use => use.Item is not null).ToDictionary(
                use => $"r{use.Index}",
                use => own.Require(
                    firm.ScaleOf(use.Index) * (plan.Dot(use.Item!) - extra - (elastic ? 0 : 2e-9)) <= allocation[$"r{use.Index}"]));
            own.Minimize(elastic ? extra : firm.CostScale * firm.Cost(division, plan, null));
            var result = own.Solve();
            return (result.Objective, limits.ToDictionary(limit => limit.Key, limit => -result.Dual(limit.Value)));
        }
    }
}
