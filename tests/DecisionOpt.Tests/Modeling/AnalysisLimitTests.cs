using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Modeling;

public class AnalysisLimitTests
{
    private static readonly SolveOptions NoTime = new() { TimeLimit = TimeSpan.Zero };

    [Fact]
    public void Each_long_step_gives_up_at_a_time_limit_and_throws_when_cancelled()
    {
        var quadratic = DenseQuadratic(new ProgramModel().AddVariables("x", 120, 0, 1));
        var polynomial = Polynomial.TryFrom(quadratic)!;
        Func<SolveContext, bool>[] finishes =
        [
            context => Polynomial.TryFrom(quadratic, context: context) is not null,
            context => SumOfSquares.Complete(polynomial, context) is not null,
            context => new Convexity(context: context).IsConvex(quadratic),
            context => new SmoothExpression(quadratic, context).HessianPattern.Length > 0,
        ];

        finishes.Should().AllSatisfy(step =>
        {
            step(new SolveContext()).Should().BeTrue();
            step(new SolveContext(NoTime)).Should().BeFalse();
            step.Invoking(run => run(new SolveContext(null, new CancellationToken(canceled: true))))
                .Should().Throw<OperationCanceledException>();
        });
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_analysis_that_is_cut_short_is_a_limit_and_no_verdict_on_convexity(bool whole)
    {
        var model = new ProgramModel();
        model.Minimize(DenseQuadratic(model.AddVariables("x", 1800, 0, 1, whole)));
        SolveResult? result = null;

        BytesAllocatedBy(() => result = model.Solve(NoTime)).Should().BeLessThan(50_000_000);
        result!.Limit.Should().Be(LimitReason.Time);
    }

    [Theory]
    [InlineData(30, 1)]
    [InlineData(20, 12)]
    public void Too_many_terms_are_refused_before_any_is_made(int factors, int products)
    {
        var model = new MultilinearModel();
        Expression Product(int p) => Enumerable.Range(0, factors)
            .Select(k => model.AddVariables($"x{p}_{k}", 2, 0, 1).Sum())
            .Aggregate((left, right) => left * right);
        model.Minimize(Enumerable.Range(0, products).Select(Product).Sum());

        BytesAllocatedBy(() => model.Invoking(m => m.Solve()).Should().Throw<ModelException>().WithMessage("*terms*"))
            .Should().BeLessThan(50_000_000);
    }

    [Fact]
    public void Like_terms_keep_a_long_product_small()
    {
        var x = new ProgramModel().AddVariables("x", 2);
        var product = Enumerable.Range(1, 40).Select(k => x[0] + x[1] + k).Aggregate((left, right) => left * right);

        // Two symbols have C(42, 2) monomials of degree 40 or less.
        Polynomial.TryFrom(product)!.Monomials.Should().HaveCount(861);
    }

    private static Expression DenseQuadratic(KeyedList<Variable> x) =>
        x.Sum() * x.Sum() + x.Sum(variable => 5 * variable.Squared() - variable);

    private static long BytesAllocatedBy(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
