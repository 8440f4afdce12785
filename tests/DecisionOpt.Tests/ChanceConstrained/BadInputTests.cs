using DecisionOpt.ChanceConstrained;

namespace DecisionOpt.Tests.ChanceConstrained;

public sealed class BadInputTests
{
    private readonly ChanceModel _model = new();
    private readonly Variable _x;
    private readonly Parameter _price;

    public BadInputTests() => (_x, _price) = (_model.AddVariable("x", 0, 1), _model.AddNormal("price", 1, 1));

    [Theory]
    [InlineData(new[] { 1, 3, 0, 3, 1, 0, 0, 0, 1.0 }, "*indefinite*'r.a' and 'r.b'*")]
    [InlineData(new[] { 1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1 }, "*indefinite*'r.c'*")]
    [InlineData(new[] { 1, 1, 1, 1, 1, 0.9, 1, 0.9, 1 }, "*indefinite*")]
    [InlineData(new[] { 1e12, 0, 0, 0, 1e-12, 2e-12, 0, 2e-12, 1e-12 }, "*indefinite*'r.b' and 'r.c'*")]
    [InlineData(new[] { 1, 0.5, 0, 0.4, 1, 0, 0, 0, 1 }, "*'r.a' and 'r.b'*0.5*0.4*symmetric*")]
    [InlineData(new[] { 1, 0, 0, 0, -1, 0, 0, 0, 1.0 }, "*'r.b'*-1*negative*")]
    [InlineData(new[] { 1, 0, 0, 0, 1, double.NaN, 0, 0, 1 }, "*'r.b'*NaN*")]
    [InlineData(new[] { 1, 0, 0, 0, 1, 0.0 }, "*2 rows*3*")]
    public void A_matrix_that_is_no_covariance_is_refused_by_name_and_adds_nothing(double[] entries, string message)
    {
        Refuses(() => _model.AddNormal("r", [0, 0, 0], Covariance.FromMatrix(entries.Chunk(3)), ["a", "b", "c"]), message);

        _model.AddNormal("r.a", 0, 1).Name.Should().Be("r.a");
    }

    [Theory]
    [InlineData(95, "*is 95*give 0.95*")]
    [InlineData(1, "*is 1*no finite margin*")]
    [InlineData(0, "*between 0 and 1*")]
    [InlineData(double.NaN, "*NaN*")]
    public void A_level_outside_the_open_unit_interval_is_refused(double confidence, string message)
    {
        Refuses(() => _model.Confidence = confidence, message);
        Refuses(() => _model.Require(_price * _x <= 1, "budget", confidence), "*'budget'" + message);
        Refuses(() => _model.RequireJointly([_price * _x <= 1], "all", confidence), "*'all'" + message);
        Refuses(() => _model.Maximize(_price * _x, "gain", confidence), "*'gain'" + message);
    }

    [Fact]
    public void Rows_that_are_not_linear_inequalities_are_refused()
    {
        Refuses(() => _model.Require(_price * _x == 1, "exact"), "*'exact'*'price'*random equality*");
        Refuses(() => _model.Require(_price * _model.AddNormal("volume", 1, 1) <= _x), "*price*volume*product of two random*");
        Refuses(() => _model.Minimize(_x * _x), "*'x'*linear*");
        Refuses(() => _model.Require(new ChanceModel().AddVariable("stranger") <= 1), "*another model*");
        _model.Constraints.Should().BeEmpty();
    }

    [Fact]
    public void Numbers_that_cannot_be_are_refused()
    {
        Refuses(() => _model.AddNormal("a", 1, -2), "*'a'*-2*");
        Refuses(() => _model.AddMoments("a", double.PositiveInfinity, 2), "*mean*'a'*");
        Refuses(() => _model.AddNormal("a", [1, 2], Covariance.FromFactors([[1.0, 2], [1.0]], [1, 1])), "*loadings of 'a.1'*");
        Refuses(() => RandomLaw.NormalFromSamples([[1.0]]), "*two or more*");
        Refuses(() => RandomLaw.NormalFromSamples([[1.0, 2], [1.0]]), "*row 2*");
        Refuses(() => _model.Minimize(_x, weight: -1), "*weight*-1*");
        Refuses(() => _model.Simulate(new Dictionary<string, double>()), "*'x'*");
    }

    [Fact]
    public void Samples_cannot_be_used_where_there_is_not_one_table_of_them()
    {
        var tables = Array.ConvertAll(["a", "b"], name => _model.AddRandom([name], RandomLaw.NormalFromSamples([[1.0], [2.0]]))[0]);

        Refuses(() => _model.Require(_price <= _x, useSamples: true), "*'price' has none*");
        Refuses(() => _model.Require(tables[0] + tables[1] <= _x, useSamples: true), "*'a' and 'b'*one table*");
    }

    [Fact]
    public void A_solve_says_what_it_lacks()
    {
        Refuses(() => _model.Solve(), "*no objective*");
        _model.Maximize(_price * _x, "gain");
        Refuses(() => _model.Solve(), "*'gain'*no confidence*");
        _model.Confidence = 0.4;
        Refuses(() => _model.SolveGoals(), "*'gain' has no target*");
        Refuses(() => _model.SolveFrontier(), "*two or more*");
        _model.RequireJointly([_price <= _x, _price >= -_x], "both");
        Refuses(() => _model.Solve(), "*'both' is 0.4*at least 0.5*");
    }

    private static void Refuses(Action action, string message) => action.Should().Throw<ModelException>().WithMessage(message);
}
