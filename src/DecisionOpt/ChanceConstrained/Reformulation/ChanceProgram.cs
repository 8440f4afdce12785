using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>A model as one solve sees it: every confidence settled, and every random row reduced to a mean and a spread.</summary>
internal sealed record ChanceProgram
{
    /// <exception cref="ModelException">Something random has no confidence, or one that it cannot take.</exception>
    public ChanceProgram(ChanceModel model, SolveContext context)
    {
        Model = model;
        var spreads = new SpreadBuilder(model);
        var requirements = new List<Requirement>();
        foreach (var rows in model.Constraints.Select(row => new[] { row }).Concat(model.JointConstraints.Select(joint => joint.Rows)))
        {
            context.Token.ThrowIfCancellationRequested();
            requirements.Add(Compile(rows, spreads));
        }

        Requirements = requirements;
        Levels = [.. model.Objectives.Select(objective => new Level(
            new RandomForm(model, objective.Form, objective.Sign, 0, spreads),
            objective.IsRandom ? objective.Confidence ?? model.Confidence ?? throw NoConfidence(objective.Label) : 0.5,
            objective.IsRandom && objective.UsesSamples))];
    }

    public ChanceModel Model { get; }

    public IReadOnlyList<Requirement> Requirements { get; init; }

    /// <summary>The level of each objective, turned so that less is better.</summary>
    public Level[] Levels { get; }

    /// <summary>The length of an array that has a place for every <see cref="Side.Slot"/>.</summary>
    public int SlotCount => 2 * Model.AllConstraints.Count;

    /// <summary>A safety factor for every side, which gives it an equal share of its requirement's risk, or else all of it.</summary>
    public double[] Factors(bool splitRisk)
    {
        var factors = new double[SlotCount];
        foreach (var requirement in Requirements)
        {
            foreach (var side in requirement.Sides)
            {
                factors[side.Slot] = side.Form.Tail.Factor(requirement.Risk / (splitRisk ? requirement.Sides.Length : 1));
            }
        }

        return factors;
    }

    /// <summary>
    /// The level of the weighted sum of the objectives; null if the model and the objectives give it no single confidence.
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
            throw ModelException.Of(
                $"Objective '{sampled.Name}' uses samples and '{fitted.Name}' does not, so their sum has no level. Solve it weighted.");
        }

        RandomForm form = Model.Objectives is [{ Weight: 1 }] ? Levels[0].Form : WeightedSum();
        bool usesSamples = form.Terms.Length > 0 && random[0].UsesSamples;
        Model.CheckSamples(usesSamples, random.Select(objective => objective.Form), () => "the sum of the objectives");
        return new Level(form, confidence!.Value, usesSamples);
    }

    private static ModelException NoConfidence(string label) =>
        ModelException.Of($"There is something random in {label}, but it has no confidence. Give it one, or give the model one.");

    private RandomForm WeightedSum()
    {
        var sum = Model.Objectives.Sum(objective => objective.Weight * objective.AsMinimization);
        return new RandomForm(Model, BiaffineForm.From(sum, "the sum of the objectives"), 1, 0, new SpreadBuilder(Model));
    }

    private Requirement Compile(IReadOnlyList<ChanceConstraint> rows, SpreadBuilder spreads)
    {
        var sides = new List<Side>();
        foreach (var row in rows.Where(row => row.IsRandom))
        {
            if (row.Relation.Upper < Tolerance.Infinity)
            {
                sides.Add(new Side(row, IsUpper: true, new RandomForm(Model, row.Form, 1, row.Relation.Upper, spreads)));
            }

            if (row.Relation.Lower > -Tolerance.Infinity)
            {
                sides.Add(new Side(row, IsUpper: false, new RandomForm(Model, row.Form, -1, row.Relation.Lower, spreads)));
            }
        }

        double? given = rows[0].Joint?.Confidence ?? rows[0].Confidence ?? Model.Confidence;
        var requirement = new Requirement(rows, [.. sides], sides.Count == 0 ? 1 : given ?? throw NoConfidence(Label()));
        return !(requirement.SharesRisk && given < 0.5) ? requirement : throw ModelException.Of(
            $"The confidence of {Label()} is {given}, but inequalities that must hold at once need at least 0.5. Require each by itself.");

        string Label() => rows[0].Joint is { } joint ? $"joint constraint '{joint.Name}'" : rows[0].Label;
    }
}
