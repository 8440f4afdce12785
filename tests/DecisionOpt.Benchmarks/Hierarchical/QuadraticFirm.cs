using DecisionOpt.Hierarchical;
using DecisionOpt.Solvers;

namespace DecisionOpt.Benchmarks.Hierarchical;

/// <summary>How the squares of the flat program are gathered into cones.</summary>
internal enum ConeGrouping
{
    /// <summary>The root of the whole sum is minimised, as one norm.</summary>
    OneNorm,

    /// <summary>Each unit's squares lie under a column of their own.</summary>
    ConePerUnit,
}

/// <summary>A seeded organisation: unit n minimises Σ cₖ·(xₖ − tₖ)², and the centre a weighted sum of those plus Σ qᵣ·aᵣ².</summary>
internal sealed class QuadraticFirm
{
    private const int Size = 5;
    private const int Resources = 3;
    private const double Share = 30;
    private const double Most = 10;

    private readonly Division[] _divisions;

    public QuadraticFirm(int units)
    {
        var random = new Random(units);
        double[] Draw(int count, double low, double high) =>
            [.. Enumerable.Range(0, count).Select(_ => low + (high - low) * random.NextDouble())];
        _divisions = [.. Enumerable.Range(0, units).Select(_ => new Division(
            Draw(Size, 0.5, 2),
            Draw(Size, 2, 8),
            [.. Enumerable.Range(0, Resources).Select(_ => Array.ConvertAll(Draw(Size, 1, 6), Math.Floor))],
            Draw(1, 0.5, 2)[0],
            Draw(Resources, 0.005, 0.02)))];
    }

    public HierarchicalModel WithModeledUnits() => Build((model, name, division) =>
    {
        var unit = model.AddUnit(name);
        var plan = unit.AddVariables($"{name}.x", Size, 0, Most);
        unit.Minimize(division.Cost(plan));
        foreach (var (resource, use) in model.Resources.Zip(division.Uses))
        {
            unit.Use(resource, plan.Dot(use));
        }

        return unit;
    });

    public HierarchicalModel WithPrivateUnits() =>
        Build((model, name, division) => model.AddPrivateUnit(name, division, model.Resources, ObjectiveSense.Minimize));

    /// <summary>The program over plans and allocations together, with its squares as cones.</summary>
    public ConicProblem Flat(ConeGrouping grouping)
    {
        var (linear, cones, offsets, sizes) = (new LinearProblemBuilder(), new SparseMatrixBuilder(), new List<double>(), new List<int>());
        var shares = new List<int[]>();
        void AddConeRow(int column, double coefficient, double offset)
        {
            cones.AddRow([column], [coefficient]);
            offsets.Add(offset);
            sizes[^1]++;
        }

        foreach (Division division in _divisions)
        {
            if (grouping == ConeGrouping.ConePerUnit)
            {
                // ‖v‖² ≤ s holds when (s/40 + 10, s/40 − 10, v) is in the cone. The 10 is near the size of v, which ECOS likes best.
                int sum = linear.AddColumn(double.NegativeInfinity, double.PositiveInfinity, 1);
                sizes.Add(0);
                AddConeRow(sum, 1 / 40.0, 10);
                AddConeRow(sum, 1 / 40.0, -10);
            }
            else if (sizes.Count == 0)
            {
                sizes.Add(0);
                AddConeRow(linear.AddColumn(double.NegativeInfinity, double.PositiveInfinity, 1), 1, 0);
            }

            int[] plan = [.. division.Targets.Select(_ => linear.AddColumn(0, Most))];
            shares.Add([.. division.Uses.Select(_ => linear.AddColumn(0, double.PositiveInfinity))]);
            foreach (var (column, root, target) in plan.Zip(
                division.Slopes.Select(slope => Math.Sqrt(division.Weight * slope)), division.Targets))
            {
                AddConeRow(column, root, -root * target);
            }

            foreach (var (column, use, charge) in shares[^1].Zip(division.Uses, division.Charges))
            {
                AddConeRow(column, Math.Sqrt(charge), 0);
                linear.AddRow([.. plan, column], [.. use, -1], double.NegativeInfinity, 0);
            }
        }

        for (int r = 0; r < Resources; r++)
        {
            linear.AddRow(
                [.. shares.Select(share => share[r])], [.. shares.Select(_ => 1.0)], double.NegativeInfinity, Share * shares.Count);
        }

        return new ConicProblem
        {
            Linear = linear.Build(),
            ConeMatrix = cones.Build(linear.ColumnCount),
            ConeOffsets = [.. offsets],
            ConeSizes = [.. sizes]
        };
    }

    /// <summary>The centre's objective, from the minimum of a flat program.</summary>
    public static double ObjectiveOf(ConeGrouping grouping, double minimum) =>
        grouping == ConeGrouping.OneNorm ? minimum * minimum : minimum;

    private HierarchicalModel Build(Func<HierarchicalModel, string, Division, Unit> addUnit)
    {
        var (model, terms) = (new HierarchicalModel(), new List<Expression>());
        Resource[] resources = [.. Enumerable.Range(0, Resources).Select(r => model.AddResource($"r{r}", Share * _divisions.Length))];
        foreach (var (n, division) in _divisions.Index())
        {
            Unit unit = addUnit(model, $"u{n}", division);
            terms.Add(division.Weight * unit.Value);
            foreach (var (resource, charge) in resources.Zip(division.Charges))
            {
                terms.Add(charge * unit.Allocation(resource).Squared());
                model.Require(unit.Allocation(resource) >= 0);
            }
        }

        model.Minimize(terms.Sum());
        return model;
    }

    private sealed record Division(double[] Slopes, double[] Targets, double[][] Uses, double Weight, double[] Charges) : IUnitAgent
    {
        public Expression Cost(KeyedList<Variable> plan) => plan.Select((x, k) => Slopes[k] * (x - Targets[k]).Squared()).Sum();

        public Task<UnitAnswer> RespondAsync(IReadOnlyDictionary<string, double> allocation, CancellationToken cancellationToken)
        {
            var own = new ProgramModel();
            var plan = own.AddVariables("x", Size, 0, Most);
            var limits = Uses.Select((use, r) => own.Require(plan.Dot(use) <= allocation[$"r{r}"], $"r{r}")).ToList();
            own.Minimize(Cost(plan));
            var result = own.Solve(cancellationToken: cancellationToken);
            return Task.FromResult(
                UnitAnswer.Enough(result.Objective, limits.ToDictionary(limit => limit.Name, limit => -result.Dual(limit))));
        }
    }
}
