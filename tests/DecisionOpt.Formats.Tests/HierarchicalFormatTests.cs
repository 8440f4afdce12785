using DecisionOpt.Hierarchical;

namespace DecisionOpt.Formats.Tests;

public sealed class HierarchicalFormatTests
{
    [Fact]
    public void A_model_with_awkward_names_reads_back_as_it_was_written()
    {
        var model = new HierarchicalModel();
        var (water, land) = (model.AddResource("fresh water", 10), model.AddResource("land.dry", 1 / 3.0));
        var (north, south) = (model.AddUnit("St. Mary"), model.AddUnit("south"));
        Variable x = north.AddVariable("x", 0, 9), y = south.AddVariable("south.y", lower: 0);
        north.Use(water, 2 * x);
        north.Maximize(x - y / 7 + north.Allocation(land));
        south.Use(water, y);
        south.Require(y >= 1, "quota");
        south.Minimize((y - 4).Squared());
        model.Require(south.Allocation(water) <= 3);
        model.Maximize(north.Value - south.Value);
        model.SetStart(north.Allocation(water), 0.1);

        string json = ModelFile.ToJson(model, "feasible-directions");
        var copy = (HierarchicalModel)ModelFile.Parse(json).Model;

        ModelFile.ToJson(copy, "feasible-directions").Should().Be(json);
        copy.Solve().Objective.Should().BeApproximately(model.Solve().Objective, 1e-7);
        copy.Units[1].Allocations.Should().HaveCount(1);
    }

    [Fact]
    public void All_mistakes_are_reported_at_once_with_suggestions()
    {
        const string Text = """
            {"format": 1, "kind": "hierarchical", "resources": {"budget": 10},
             "units": {
               "shop": {"variables": {"x": {"lower": 0}, "n": {"integer": true}}, "minimize": "x + n",
                        "uses": {"budgit": "x"}},
               "mill": {"variables": {"y": {}}, "uses": {"budget": "y"}}},
             "center": {"minimize": "shopp + mill",
                        "constraints": ["shop.bugdet >= 0"]},
             "start": {"x": 1}}
            """;

        var mistakes = FluentActions.Invoking(() => ModelFile.Parse(Text)).Should().Throw<ModelFileException>().Which.Mistakes;

        mistakes.Select(mistake => mistake.Line).Should().BeEquivalentTo([3, 4, 5, 6, 7, 8]);
        mistakes.Select(mistake => mistake.Message).Should()
            .ContainMatch("*'budgit'*'budget'?").And.ContainMatch("*'bugdet'*'budget'?").And.ContainMatch("*'shopp'*'shop'?");
    }

    [Fact]
    public void A_private_unit_cannot_be_saved()
    {
        var model = new HierarchicalModel();
        model.Minimize(model.AddPrivateUnit("secret", new Silent(), [], ObjectiveSense.Minimize).Value);

        FluentActions.Invoking(() => ModelFile.ToJson(model)).Should().Throw<ModelException>().WithMessage("*'secret'*");
    }

    private sealed class Silent : IUnitAgent
    {
        public Task<UnitAnswer> RespondAsync(IReadOnlyDictionary<string, double> allocation, CancellationToken cancellationToken) =>
            throw new NotSupportedException();
    }
}
