using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>A model as one solve sees it: confidences settled, and random rows as means and spreads.</summary>
internal sealed record ChanceProgram
{
    private const string SumLabel = "the sum of the objectives";

    /// <exception cref="ModelException">Something random has no confidence, or one that it cannot take.</exception>
    public ChanceProgram(ChanceModel model, SolveContext context)
    {
        Model = model;
        var spreads = new SpreadBuilder(model);
        var requirements = new List<Requirement>();
        var individual = model.Constraints.Select(row => new[] { row });
        foreach (var rows in individual.Concat(model.JointConstraints.Select(joint => joint.Rows)))
        {
            context.Token.ThrowIfCancellationRequested();
            requirements.Add(Compile(rows, spreads));
        }

        Requirements = requirements;
        Means = [.. model.Sources.SelectMany(source => source.Law.MeanValues)];
        Levels = [.. model.Objectives.Select(objective => new Level(
            new RandomForm(model, objective.Form, objective.Sign, 0, spreads),
            !objective.IsRandom ? 0.5 : objective.Confidence ?? model.Confidence ?? throw NoConfidence(objective.Label),
            objective.IsRandom && objective.UsesSamples))];
    }

    public ChanceModel Model { get; }

    public IReadOnlyList<Requirement> Requirements { get; init; }

    /// <summary>The mean of each random quantity, by its index.</summary>
    public double[] Means { get; }

    /// <summary>Whether the plans that meet the requirements form a convex set, with no risk to allocate.</summary>
    public bool IsConvex => !Requirements.Any(requirement => requirement.IsConcave || requirement.SharesRisk);

    /// <summary>The level of each objective, turned so that less is better.</summary>
    public Level[] Levels { get; }

    /// <summary>The length of an array that has a place for every <see cref="RandomSide.Slot"/>.</summary>
    public int SlotCount => 2 * Model.AllConstraints.Count;

    /// <summary>A safety factor for every side, for an equal share of its requirement's risk or for all.</summary>
    public double[] Factors(bool splitRisk)
    {
        var factors = new double[SlotCount];
        foreach (var requirement in Requirements)
        {
            foreach (var side in requirement.Sides)
            {
                int shares = splitRisk ? requirement.Sides.Length : 1;
                factors[side.Slot] = side.Form.Tail.Factor(requirement.Risk / shares);
            }
        }

        return factors;
    }

    /// <summary>
    /// The level of the weighted sum of the objectives; null if the model and the objectives give it no single
    /// confidence.
    /// </summary>
    /// <exception cref="ModelException">Some objectives use their samples, and the sum cannot.</exception>
    public Level? AggregateLevel()
    {
        var random = Model.Objectives.Where(objective => objective.IsRandom && objective.Weight > 0).ToList();
        double? confidence = Model.Confidence ?? random.Select(objective => objective.Confidence).FirstOrDefault(0.5);
        if (Model.Confidence is null && random.Any(objective => objective.Confidence != confidence))
        {
            return null;
        }

        if (random.Find(objective => objective.UsesSamples) is { } sampled
            && random.Find(objective => !objective.UsesSamples) is { } fitted)
        {
            throw new ModelException($"Objective '{sampled.Name}' uses samples and '{fitted.Name}' does not, so their "
                + "sum has no level. Solve it weighted.");
        }

        RandomForm form = Model.Objectives is [{ Weight: 1 }] ? Levels[0].Form : WeightedSum();
        bool usesSamples = form.Terms.Length > 0 && random[0].UsesSamples;
        Model.CheckSamples(usesSamples, random.Select(objective => objective.Form), () => SumLabel);
        return new Level(form, confidence!.Value, usesSamples);
    }

    private static ModelException NoConfidence(string label) => ModelException.Of(
        $"There is something random in {label}, but it has no confidence. Give it one, or give the model one.");

    private RandomForm WeightedSum()
    {
        var sum = Model.Objectives.Sum(objective => objective.Weight * objective.AsMinimization);
        return new RandomForm(Model, BiaffineForm.From(sum, SumLabel), 1, 0, new SpreadBuilder(Model));
    }

    private Requirement Compile(IReadOnlyList<ChanceConstraint> rows, SpreadBuilder spreads)
    {
        var sides = new List<RandomSide>();
        foreach (var row in rows.Where(row => row.IsRandom))
        {
            (int, double)[] bounds = [(1, row.Relation.Upper), (-1, row.Relation.Lower)];
            foreach (var (sign, bound) in bounds)
            {
                if (sign * bound < Tolerance.Infinity)
                {
                    sides.Add(new(row, IsUpper: sign > 0, new RandomForm(Model, row.Form, sign, bound, spreads)));
                }
            }
        }

        double? given = rows[0].Joint?.Confidence ?? rows[0].Confidence ?? Model.Confidence;
        double confidence = sides.Count == 0 ? 1 : given ?? throw NoConfidence(Label());
        var requirement = new Requirement(rows, [.. sides], confidence);
        const string Rule = "inequalities that must hold at once need at least 0.5. Require each by itself.";
        return requirement.SharesRisk && confidence < 0.5
            ? throw ModelException.Of($"The confidence of {Label()} is {confidence}, but {Rule}")
            : requirement;

        string Label() => rows[0].Joint is { } joint ? $"joint constraint '{joint.Name}'" : rows[0].Label;
    }
}
