using Google.OrTools.LinearSolver;

namespace DecisionOpt.Benchmarks.Linear;

/// <summary>
/// Building and solving linear programs, against the same programs written directly in OR-Tools. Building is timed on both sides.
/// </summary>
internal sealed class LinearSuite : IBenchmarkSuite
{
    private delegate Expression RowWriter(Row row, KeyedList<Variable> x);

    public IEnumerable<Benchmark> Benchmarks(string? publicFolder) =>
    [
        Compare("linear/100k-nonzeros", () => Packing(rows: 100, columns: 10_000, perColumn: 10), "GLOP"),
        Compare("linear/1m-nonzeros", () => Packing(rows: 100, columns: 100_000, perColumn: 10), "GLOP") with
        {
            MinSpeedup = 0.91,
            TenTimes = "linear/100k-nonzeros",
        },
        Compare("linear/1m-nonzeros, term by term", () => Packing(rows: 100, columns: 100_000, perColumn: 10), "GLOP", TermByTerm),
        Compare("linear/20k-rows-glop", () => Grid(100), "GLOP"),
        Compare("linear/20k-rows-highs", () => Grid(100), "HIGHS_LP"),
    ];

    /// <summary>Products that each use a few of the resources.</summary>
    private static Data Packing(int rows, int columns, int perColumn)
    {
        var random = new Random(1);
        var data = new Data([.. Enumerable.Range(0, columns).Select(_ => 1 + (9 * random.NextDouble()))], []);
        data.Rows.AddRange(Enumerable.Range(0, rows).Select(_ => new Row([], columns * perColumn / (20.0 * rows))));
        int[] order = [.. Enumerable.Range(0, rows)];
        for (int j = 0; j < columns; j++)
        {
            random.Shuffle(order);
            Array.ForEach(order[..perColumn], i => data.Rows[i].Entries.Add((j, 0.5 + random.NextDouble())));
        }

        return data;
    }

    /// <summary>Sites on a square grid, where each limit covers a site and two of its neighbours.</summary>
    private static Data Grid(int side)
    {
        var random = new Random(1);
        var data = new Data([.. Enumerable.Range(0, 2 * side * side).Select(_ => 1 + random.NextDouble())], []);
        int count = data.Profits.Length;
        for (int j = 0; j < count; j++)
        {
            data.Rows.Add(new Row([.. new[] { 0, 1, side, side + 2 }.Select(step => ((j + step) % count, 0.5 + random.NextDouble()))], 1));
        }

        return data;
    }

    private static Benchmark Compare(string name, Func<Data> draw, string backEnd, RowWriter? write = null) => new(name, () =>
    {
        var data = draw();
        return options => Ours(data, write ?? WithDot, options);
    })
    {
        Peer = new Peer(backEnd == "GLOP" ? "OR-Tools, GLOP dual" : "OR-Tools, HiGHS barrier", () =>
        {
            var data = draw();
            return () => Direct(data, backEnd);
        }),
    };

    private static Expression WithDot(Row row, KeyedList<Variable> x) =>
        row.Entries.Select(entry => x[entry.Column]).Dot(row.Entries.Select(entry => entry.Amount));

    private static Expression TermByTerm(Row row, KeyedList<Variable> x) =>
        row.Entries.Aggregate((Expression)0, (sum, entry) => sum + (entry.Amount * x[entry.Column]));

    private static Trial Ours(Data data, RowWriter write, SolveOptions options)
    {
        var model = new ProgramModel();
        var x = model.AddVariables("x", data.Profits.Length, 0, 1);
        data.Rows.ForEach(row => model.Require(write(row, x) <= row.Limit));
        model.Maximize(x.Dot(data.Profits));
        return Trial.Of(model.Solve(options));
    }

    /// <summary>Setting coefficients one by one is the fastest way that OR-Tools offers C#.</summary>
    private static Trial Direct(Data data, string backEnd)
    {
        using var solver = Solver.CreateSolver(backEnd);
        solver.SetSolverSpecificParametersAsString(backEnd == "GLOP" ? "use_dual_simplex:true" : "output_flag=false\nsolver=ipm");
        solver.SetTimeLimit(30_000);
        var x = Array.ConvertAll(data.Profits, _ => solver.MakeNumVar(0, 1, ""));
        foreach (var row in data.Rows)
        {
            var constraint = solver.MakeConstraint(double.NegativeInfinity, row.Limit);
            row.Entries.ForEach(entry => constraint.SetCoefficient(x[entry.Column], entry.Amount));
        }

        var objective = solver.Objective();
        for (int j = 0; j < x.Length; j++)
        {
            objective.SetCoefficient(x[j], data.Profits[j]);
        }

        objective.SetMaximization();
        return solver.Solve() == Solver.ResultStatus.OPTIMAL
            ? new Trial([x.Zip(data.Profits, (variable, profit) => variable.SolutionValue() * profit).Sum()])
            : new Trial([], Proven: false);
    }

    private sealed record Data(double[] Profits, List<Row> Rows);

    private sealed record Row(List<(int Column, double Amount)> Entries, double Limit);
}
