using DecisionOpt.ChanceConstrained;
using DecisionOpt.Solvers;

namespace DecisionOpt.Benchmarks.Engines;

/// <summary>
/// Why each managed engine exists, and where it stops paying: the same work on it and on OR-Tools. The crossovers in
/// <c>Solvers.Engines</c> lie near the sizes at which these ratios pass 1.
/// </summary>
internal sealed class EngineBenchmarks : IBenchmarkSuite
{
    public IEnumerable<Benchmark> Benchmarks(string? publicFolder) =>
    [
        .. new[] { 10, 100, 400, 800 }.Select(rows =>
            Compare($"engines/warm LP, {rows:N0} rows", "GLOP", new SimplexSolver(), () => Warm(rows))),
        .. new[] { 10, 100, 300, 1000 }.Select(rows =>
            Compare($"engines/one LP, {rows:N0} rows", "GLOP", new SimplexSolver(), () => Once(Covering(rows, integer: false)))),
        .. new[] { 6, 15 }.Select(rows =>
            Compare($"engines/one MIP, {rows} rows", "SCIP", null, () => Once(Covering(rows, integer: true)))),
        Compare("engines/integer cones, 12 variables", "Outer approximation on SCIP", null, IntegerCones),
    ];

    private static Benchmark Compare(string name, string peer, ILinearSolver? ours, Func<Func<SolveOptions, Trial>> prepare)
    {
        Func<SolveOptions, Trial> On(ILinearSolver? engine)
        {
            var solve = prepare();
            return options => solve(options with { LinearSolver = engine });
        }

        Func<Trial> OnOrTools()
        {
            var solve = On(new OrToolsSolver());
            return () => solve(new SolveOptions { Threads = 1 });
        }

        return new Benchmark(name, () => On(ours)) { Peer = new Peer(peer, OnOrTools) };
    }

    /// <summary>Meet each demand from twice as many sources, of which each serves four demands nearby.</summary>
    private static LinearProblem Covering(int rows, bool integer)
    {
        var random = new Random(rows);
        var problem = new LinearProblemBuilder();
        for (int j = 0; j < 2 * rows; j++)
        {
            problem.AddColumn(0, double.PositiveInfinity, 1 + random.NextDouble(), integer);
        }

        for (int i = 0; i < rows; i++)
        {
            for (int k = 0; k < 8; k++)
            {
                problem.Add((2 * i + random.Next(60)) % (2 * rows), 0.5 + random.NextDouble());
            }

            problem.EndRow(5 + 5 * random.NextDouble(), double.PositiveInfinity);
        }

        return problem.Build();
    }

    private static Func<SolveOptions, Trial> Once(LinearProblem problem) => options =>
    {
        var result = new SolveContext(options).Solve(problem);
        return new Trial([result.Objective], result.Status == SolveStatus.Optimal);
    };

    /// <summary>A thousand solves, before each of which three demands change, as they do between scenarios.</summary>
    private static Func<SolveOptions, Trial> Warm(int rows)
    {
        LinearProblem problem = Covering(rows, integer: false);
        return options =>
        {
            var random = new Random(1);
            using WarmLp lp = new SolveContext(options).OpenWarm(problem);
            double total = 0;
            for (int change = 1; change <= 3000; change++)
            {
                lp.SetRowBounds(random.Next(rows), 5 + 5 * random.NextDouble(), double.PositiveInfinity);
                total += change % 3 == 0 && lp.SolveOrStop() == SolveStatus.Optimal ? lp.Bound : 0;
            }

            return new Trial([total]);
        };
    }

    /// <summary>Whole amounts of twelve products under six uncertain capacities.</summary>
    private static Func<SolveOptions, Trial> IntegerCones()
    {
        var random = new Random(1);
        var model = new ChanceModel { Confidence = 0.95 };
        var x = model.AddVariables("x", 12, 0, 6, integer: true);
        double[] Draw(double from, double to) => [.. x.Select(_ => from + (to - from) * random.NextDouble())];
        Expression Uncertain(string name, double most) =>
            model.AddNormal(name, Draw(1, most), Covariance.FromStandardDeviations(Draw(0, most / 4))).Dot(x);
        for (int i = 0; i < 6; i++)
        {
            model.Require(Uncertain($"use{i}", 9) <= 180);
        }

        model.Maximize(Uncertain("gain", 20));
        return options => Trial.Of(model.Solve(options));
    }
}
