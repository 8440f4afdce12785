using DecisionOpt.Solvers;
using DecisionOpt.Testing;

namespace DecisionOpt.Tests.Solvers;

public class MixedIntegerSearchTests
{
    private static readonly Dictionary<string, Func<LinearProblem, SolverResult>> Solvers = new()
    {
        ["default"] = problem => new SolveContext().Solve(problem),
        ["OR-Tools"] = problem => new OrToolsSolver().Solve(problem),
        ["managed"] = problem => new SimplexSolver().Solve(problem),
    };

    public static TheoryData<string> Engines => [.. Solvers.Keys];

    [Theory]
    [MemberData(nameof(Engines))]
    public void Small_integer_programs_agree_with_enumeration_in_any_units(string engine)
    {
        var verdicts = new HashSet<SolveStatus>();
        for (int seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            var problem = SmallLinearProblem.Draw(random, boxed: true);
            problem = problem with { IntegerColumns = [.. Enumerable.Range(0, problem.ColumnCount)] };
            double money = Math.Pow(1000, seed % 4);

            var result = Solvers[engine](SmallLinearProblem.Rescale(problem, money, () => Math.Pow(10, random.Next(-9, 10))));

            LinearConformanceTests.ShouldMatch(result, SmallLinearProblem.WholeMinimum(problem), money, $"seed {seed}");
            verdicts.Add(result.Status);
        }

        verdicts.Should().HaveCount(2);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Big_Ms_that_nothing_bounds_are_branched_on(string engine)
    {
        // Choose intervals of a free x that share a point. By enumeration, some interval's left end is such a point.
        for (int seed = 0; seed < 6; seed++)
        {
            var random = new Random(seed);
            double m = Math.Pow(10, 7 + seed);
            var problem = new LinearProblemBuilder();
            int x = problem.AddColumn(double.NegativeInfinity, double.PositiveInfinity);
            var intervals = Enumerable.Range(0, 8).Select(_ => (Left: random.Next(-20, 20), Gain: random.Next(1, 9))).ToList();
            foreach (var (left, gain) in intervals)
            {
                int isChosen = problem.AddColumn(0, 1, -gain, integer: true);
                problem.AddRow([x, isChosen], [1, -m], left - m, double.PositiveInfinity);
                problem.AddRow([x, isChosen], [1, m], double.NegativeInfinity, left + 9 + m);
            }

            double most = intervals.Max(at => intervals.Where(i => i.Left <= at.Left && at.Left <= i.Left + 9).Sum(i => i.Gain));
            LinearConformanceTests.ShouldMatch(Solvers[engine](problem.Build()), -most, 1, $"seed {seed}");
        }
    }

    [Fact]
    public void Presolve_neither_loses_nor_gains_an_integer_point()
    {
        int tightened = 0;
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var builder = new LinearProblemBuilder(SmallLinearProblem.Draw(random, boxed: true));
            int relief = builder.AddColumn(0, 1);
            builder.IntegerColumns.AddRange(Enumerable.Range(0, builder.ColumnCount));
            for (int i = 0; i < builder.RowCount; i++)
            {
                builder.SetCoefficient(i, relief, random.Next(-1, 2) * 1e12);
            }

            var problem = builder.Build();
            var presolved = Presolve.Tighten(problem, double.PositiveInfinity);

            PointsOf(presolved, problem).Should().Equal(PointsOf(problem, problem), $"seed {seed}");
            tightened += presolved is not null && problem.Matrix.Values.Contains(1e12) && !presolved.Matrix.Values.Contains(1e12) ? 1 : 0;
        }

        tightened.Should().BeGreaterThan(20);
    }

    [Fact]
    public void A_small_demand_makes_a_modest_coefficient_a_big_M_and_dollars_do_not()
    {
        static bool HasBigM(double capacity, double demand)
        {
            var problem = new LinearProblemBuilder();
            int flow = problem.AddColumn(0, double.PositiveInfinity), open = problem.AddColumn(0, 1, integer: true);
            problem.AddRow([flow, open], [1, -capacity], double.NegativeInfinity, 0);
            problem.AddRow([flow], [1], demand, double.PositiveInfinity);
            return new ScaledProblem(problem.Build()).HasBigM;
        }

        (HasBigM(1e9, 24), HasBigM(1e5, 0.002), HasBigM(1e9, 2.4e7), HasBigM(1e4, 24)).Should().Be((true, true, false, false));
    }

    [Fact]
    public void SCIP_gives_the_same_through_its_own_interface_and_through_the_wrapper()
    {
        ScipModel.IsAvailable.Should().BeTrue();
        for (int seed = 0; seed < 20; seed++)
        {
            var problem = SmallLinearProblem.Draw(new Random(seed), boxed: true);
            problem = problem with { IntegerColumns = [.. Enumerable.Range(0, problem.ColumnCount)] };
            double minimum = SmallLinearProblem.WholeMinimum(problem);

            double[] bounds =
                [ScipModel.Solve(problem, 1, new SolveContext()).Bound, ScipSearch.SolveWrapped(problem, 1, new SolveContext()).Bound];

            bounds.Should().OnlyContain(bound => bound == minimum || Math.Abs(bound - minimum) < 1e-6, $"seed {seed}");
        }
    }

    [Fact]
    public async Task Cancellation_ends_the_native_work_in_the_middle_of_a_long_LP()
    {
        // Left alone, the first LP of this problem takes minutes.
        var random = new Random(1);
        var problem = new LinearProblemBuilder();
        int[] columns = [.. Enumerable.Range(0, 6000).Select(_ => problem.AddColumn(0, 1, -random.Next(1, 100), integer: true))];
        for (int i = 0; i < 4000; i++)
        {
            int[] used = random.GetItems(columns, 25);
            problem.AddRow(used, [.. used.Select(_ => (double)random.Next(1, 20))], double.NegativeInfinity, random.Next(60, 120));
        }

        using var source = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        var work = Task.Factory.StartNew(
            () => ScipModel.Solve(problem.Build(), 1, new SolveContext(token: source.Token)),
            CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        (await Task.WhenAny(work, Task.Delay(TimeSpan.FromSeconds(30)))).Should().BeSameAs(work);
    }

    /// <summary>The integer points of a box that meet a problem's bounds and rows in exact arithmetic.</summary>
    private static List<string> PointsOf(LinearProblem? problem, LinearProblem box)
    {
        IEnumerable<double[]> points = problem is null ? [] : [[]];
        foreach (var (lower, upper) in box.Lower.Zip(box.Upper))
        {
            var values = Enumerable.Range((int)lower, (int)(upper - lower) + 1);
            points = points.SelectMany(point => values.Select(value => (double[])[.. point, value]));
        }

        double Activity(int i, double[] x) =>
            Exact.Sum(problem!.Matrix.ValuesOf(i).ToArray().Zip(problem.Matrix.ColumnsOf(i).ToArray(), (a, j) => (a, x[j])));
        return
        [
            .. points.Where(x => x.Select((value, j) => value >= problem!.Lower[j] && value <= problem.Upper[j]).All(ok => ok))
                .Where(x => problem!.RowLower.Select((lower, i) => Activity(i, x) >= lower && Activity(i, x) <= problem.RowUpper[i]).All(ok => ok))
                .Select(x => string.Join(' ', x)),
        ];
    }
}
