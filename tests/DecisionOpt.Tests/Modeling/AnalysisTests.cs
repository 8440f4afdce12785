using static DecisionOpt.Expression;

namespace DecisionOpt.Tests.Modeling;

public class AnalysisTests
{
    private readonly Variable[] _variables = RandomExpression.Variables();

    [Fact]
    public void Values_gradients_and_Hessians_agree_with_plain_arithmetic_and_its_differences()
    {
        int tested = 0;
        for (int seed = 0; seed < 1500; seed++)
        {
            var random = new Random(seed);
            var (expression, f) = RandomExpression.Draw(random, _variables, 3);
            double[] x = RandomExpression.Point(random, _variables);

            // Near a pole or the edge of the domain, differences are no reference.
            if (!Enumerable.Range(0, 9).All(k => Math.Abs(Second(f, x, k / 3, k % 3, 1e-2) - Second(f, x, k / 3, k % 3, 1e-4)) < 0.05)
                || !(Math.Abs(f(x)) < 100))
            {
                continue;
            }

            var smooth = new SmoothExpression(expression);
            double[] gradient = new double[smooth.Columns.Length], hessian = new double[smooth.HessianPattern.Length];
            smooth.Gradient(x, gradient).Should().BeApproximately(f(x), 1e-9);
            smooth.Hessian(x, hessian);
            Evaluation.Of(expression, x).Should().BeApproximately(f(x), 1e-9);
            for (int i = 0; i < 3; i++)
            {
                gradient.ElementAtOrDefault(Array.IndexOf(smooth.Columns, i))
                    .Should().BeApproximately(First(f, x, i, 1e-6), 1e-5, $"of {expression}");
                for (int j = 0; j <= i; j++)
                {
                    hessian.ElementAtOrDefault(Array.IndexOf(smooth.HessianPattern, (i, j)))
                        .Should().BeApproximately(Second(f, x, i, j, 1e-4), 1e-4, $"of {expression}");
                }
            }

            tested++;
        }

        tested.Should().BeGreaterThan(400);
    }

    [Fact]
    public void No_chord_contradicts_a_proven_curvature_and_no_value_leaves_its_range()
    {
        int proven = 0;
        for (int seed = 0; seed < 4000; seed++)
        {
            var random = new Random(seed);
            var (expression, f) = RandomExpression.Draw(random, _variables, 1 + (seed % 3));
            var (curvature, range) = (new Convexity().Of(expression), new Ranges().Of(expression));
            proven += curvature is Curvature.Convex or Curvature.Concave ? 1 : 0;
            for (int trial = 0; trial < 30; trial++)
            {
                double[] a = RandomExpression.Point(random, _variables), b = RandomExpression.Point(random, _variables);
                double chord = (f(a) + f(b)) / 2, middle = f([.. a.Zip(b, (p, q) => (p + q) / 2)]),
                    slack = 1e-9 * (1 + Math.Abs(f(a)) + Math.Abs(f(b)));
                bool sound = !double.IsFinite(chord) || (f(a) >= range.Lower - slack && f(a) <= range.Upper + slack
                    && (!curvature.HasFlag(Curvature.Convex) || middle <= chord + slack)
                    && (!curvature.HasFlag(Curvature.Concave) || middle >= chord - slack));
                if (!sound)
                {
                    Assert.Fail($"{expression} was called {curvature}, within {range}");
                }
            }
        }

        proven.Should().BeGreaterThan(1000);
    }

    [Fact]
    public void Familiar_functions_are_recognised()
    {
        var model = new ProgramModel();
        Variable x = model.AddVariable("x"), y = model.AddVariable("y"), p = model.AddVariable("p", 0), q = model.AddVariable("q", 0);
        Expression[] convex =
        [
            (x * x) + (y * y) - (x * y), (x * x) - (2 * x * y) + (y * y), Sqrt((x * x) + (y * y) + 1), Log(Exp(x) + Exp(2 * y)), p * Log(p),
            x.Squared() / p, 1 / (p * q), p.Pow(3), -Sqrt(p * q), -(p.Pow(0.3) * q.Pow(0.7)),
            -Log(1 - (x * x)), Exp(x.Squared()), ((Expression)2).Pow(x),
        ];
        Expression[] neither = [x * y, x.Pow(3), (x * x) + (y * y) - (2.000001 * x * y), Sqrt((x * x) - 1), p.Pow(0.6) * q.Pow(0.6), 1 / x];

        convex.Should().AllSatisfy(expression => new Convexity().Of(expression).Should().Be(Curvature.Convex, $"{expression} is"));
        neither.Should()
            .AllSatisfy(expression => new Convexity().Of(expression).Should().Be(Curvature.Unknown, $"{expression} is neither"));
    }

    [Fact]
    public void Completed_squares_add_up_to_their_quadratic()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 200; trial++)
        {
            Expression Form() => _variables.Sum(variable => random.Next(-2, 3) * variable) + random.Next(-2, 3);
            var quadratic = Enumerable.Range(0, 1 + (trial % 3)).Select(_ => Form()).Sum(form => form * (form + 1)) + Form();
            double[] x = RandomExpression.Point(random, _variables);

            var squares = SumOfSquares.TryFrom(quadratic)!;

            (squares.Squares.Sum(root => Math.Pow(root.ValueAt(x), 2)) + squares.Rest.ValueAt(x))
                .Should().BeApproximately(Evaluation.Of(quadratic, x), 1e-9);
        }
    }

    [Theory]
    [InlineData(60, 0, true)]
    [InlineData(20, 0, true)]
    [InlineData(20, -1e-6, false)]
    public void A_dense_quadratic_is_convex_just_when_it_is_semidefinite(int rank, double shift, bool convex)
    {
        var (random, x) = (new Random(rank), new ProgramModel().AddVariables("x", 60, -1, 1));
        var forms = Enumerable.Range(0, rank).Select(_ => x.Sum(variable => (random.NextDouble() - 0.5) * variable)).ToList();
        var quadratic = forms.Sum(form => form * (form + 1)) + x.Sum(variable => shift * variable * variable) + x[3];
        double[] point = RandomExpression.Point(random, x);

        var squares = SumOfSquares.TryFrom(quadratic);

        (squares is not null).Should().Be(convex);
        (squares?.Squares.Sum(root => Math.Pow(root.ValueAt(point), 2)) + squares?.Rest.ValueAt(point))
            .Should().BeApproximately(convex ? Evaluation.Of(quadratic, point) : null, 1e-9);
    }

    private static double First(Func<double[], double> f, double[] x, int i, double step) =>
        (f([.. x.Select((v, k) => k == i ? v + step : v)]) - f([.. x.Select((v, k) => k == i ? v - step : v)])) / (2 * step);

    private static double Second(Func<double[], double> f, double[] x, int i, int j, double step) =>
        First(at => First(f, at, i, step), x, j, step);
}
