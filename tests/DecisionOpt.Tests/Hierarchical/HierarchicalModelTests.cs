using DecisionOpt.Hierarchical;
using static DecisionOpt.Expression;

namespace DecisionOpt.Tests.Hierarchical;

/// <summary>The features of the model, on examples small enough to work by hand.</summary>
public sealed class HierarchicalModelTests
{
    private readonly HierarchicalModel _model = new();
    private readonly Resource _water;
    private readonly ModeledUnit _north, _south;
    private readonly Variable _x, _y;

    public HierarchicalModelTests()
    {
        (_water, _north, _south) = (_model.AddResource("water", 10), _model.AddUnit("north"), _model.AddUnit("south"));
        (_x, _y) = (_north.AddVariable("x", lower: 0), _south.AddVariable("y", lower: 0));
        _north.Use(_water, _x);
        _south.Use(_water, _y);
        _north.Maximize(3 * _x);
        _south.Maximize(_y);
        _model.Maximize(_north.Value + _south.Value);
    }

    [Fact]
    public void A_centre_can_share_fairly_by_a_concave_objective()
    {
        _model.Maximize(Log(_north.Value) + 4 * Log(_south.Value));

        foreach (var result in BothProve(Math.Log(6) + 4 * Math.Log(8)))
        {
            result.Price(_water).Should().BeApproximately(0.5, 1e-4);
            result.TradeOff(_south, _north).Should().BeApproximately(3, 1e-3);
        }
    }

    [Fact]
    public void The_centre_can_have_curved_constraints_on_allocations()
    {
        _model.Require(_north.Allocation(_water).Squared() + _south.Allocation(_water).Squared() <= 40);

        BothProve(20).Should().OnlyContain(result => result.Price(_water) < 1e-5);
    }

    [Fact]
    public void The_centre_can_guarantee_a_unit_a_value()
    {
        _south.Maximize(2 * Sqrt(_y));
        _model.Require(_south.Value >= 4);

        BothProve(22);
    }

    [Fact]
    public void An_allocation_can_stand_inside_a_units_own_functions()
    {
        var land = _model.AddResource("land", 5);
        _north.Maximize(_x + 2 * Sqrt(_north.Allocation(land)));
        _south.Maximize(2 * _y + 4 * Sqrt(_south.Allocation(land)));
        _south.Require(_y <= 6);
        _model.Require(_north.Allocation(land) >= 0);
        _model.Require(_south.Allocation(land) >= 0);

        BothProve(4 + 2 + 12 + 8)[0].Price(land).Should().BeApproximately(1, 1e-4);
    }

    [Fact]
    public void A_unit_can_use_a_resource_along_a_curve()
    {
        var power = _model.AddResource("power", 5);
        _north.Use(power, _x * _x + 1);

        BothProve(14);
    }

    [Fact]
    public void A_unit_can_supply_a_resource_but_one_with_no_use_for_it_cannot()
    {
        var (well, idle) = (_model.AddUnit("well"), _model.AddUnit("idle"));
        var pumped = well.AddVariable("pumped", 0, 100);
        well.Use(_water, -pumped);
        well.Minimize(pumped * pumped / 2);
        idle.Minimize(0);
        _model.Maximize(_north.Value - well.Value - idle.Allocation(_water));

        BothProve(39 - 4.5)[0].Allocation(well, _water).Should().BeApproximately(-3, 1e-4);
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e12)]
    [InlineData(1e15)]
    public void A_total_far_beyond_any_need_does_no_harm(double total)
    {
        var air = _model.AddResource("air", total);
        _north.Use(air, _x);
        _model.Maximize(_north.Value + _south.Value - _north.Allocation(air).Squared() / 4);

        BothProve(14);
    }

    [Fact]
    public void Too_few_resources_are_reported_by_name_and_amount()
    {
        var (land, power) = (_model.AddResource("land", 100), _model.AddResource("power", 1));
        _north.Use(land, _x);
        _south.Use(power, _y * _y);
        _north.Require(_x >= 9, "north's quota");
        _south.Require(_y >= 3.5, "south's quota");

        foreach (var result in new[] { _model.Solve(), _model.SolveFeasibleDirections() })
        {
            result.Status.Should().Be(SolveStatus.Infeasible);
            result.Shortages.ToDictionary(entry => entry.Key, entry => Math.Round(entry.Value, 4))
                .Should().Equal(new Dictionary<Resource, double> { [_water] = 2.5, [power] = 11.25 });
            result.Conflict!.Constraints.Should().Contain(["total of water", "north's quota", "south's quota"]);
            result.ToString().Should().Contain("'water' is short by 2.5");
        }
    }

    [Fact]
    public void A_conflict_that_no_resource_would_mend_is_named_with_no_shortage()
    {
        _north.Require(_x >= 3, "quota");
        _model.Require(_north.Allocation(_water) <= 2, "cap");

        var result = _model.Solve();

        result.Shortages.Should().BeEmpty();
        result.Conflict!.Constraints.Should().BeEquivalentTo("quota", "cap", "north uses water");
        result.Invoking(r => r.Allocation(_north, _water)).Should().Throw<InvalidOperationException>();
        result.Invoking(r => r.Price(_water)).Should().Throw<InvalidOperationException>();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    public void A_unit_with_no_optimum_is_unbounded_whether_or_not_the_centre_cares(double weight)
    {
        _south.Maximize(_y + _south.AddVariable("free"));
        _model.Maximize(_north.Value + weight * _south.Value);

        foreach (var result in new[] { _model.Solve(), _model.SolveFeasibleDirections() })
        {
            result.Status.Should().Be(SolveStatus.Unbounded);
            result.UnboundedVariables.Should().Contain("free");
        }
    }

    [Fact]
    public void A_unit_that_is_not_convex_gets_no_claim_of_optimality()
    {
        _south.Maximize(_y * _y);

        var result = _model.Solve();

        (result.Status, Math.Round(result.Objective, 3), result.Bound).Should().Be((SolveStatus.LocallyOptimal, 100, null));
        _model.SolveFrontier(result.Values).Status.Should().Be(SolveStatus.LocallyOptimal);
    }

    [Fact]
    public void Mistakes_are_refused_by_name()
    {
        var other = new HierarchicalModel();

        Refuses(() => _model.AddResource("water", 1), "*'water'*");
        Refuses(() => _model.AddResource("air", double.NaN), "*'air'*NaN*");
        Refuses(() => _model.AddUnit("x"), "*'x'*twice*");
        Refuses(() => _north.Use(_water, _x), "*'water'*'north'*twice*");
        Refuses(() => _north.Allocation(other.AddResource("oil", 1)), "*'oil'*another model*");
        Refuses(() => _model.SetStart(_x, 1), "*'x'*");
        Refuses(() => other.Solve(), "*no objective*");
        Refuses(() => _model.Solve().Price(other.Resources[0]), "*'oil'*");
        _north.Maximize(_south.Value);
        Refuses(() => _model.Solve(), "*'north'*'south'*");
        _model.Maximize(_x);
        Refuses(() => _model.Solve(), "*'x'*'north'*");

        static void Refuses(Action action, string message) => action.Should().Throw<ModelException>().WithMessage(message);
    }

    private HierarchicalResult[] BothProve(double optimum)
    {
        HierarchicalResult[] results = [_model.Solve(), _model.SolveFeasibleDirections()];
        results.Select(result => result.Status).Should().Equal(SolveStatus.Optimal, SolveStatus.Optimal);
        results.Should().AllSatisfy(result => result.Objective.Should().BeApproximately(optimum, 2e-6 * optimum));
        return results;
    }
}
