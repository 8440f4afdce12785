using DecisionOpt.Benchmarks.Peers;
using DecisionOpt.DisjointMultilinear;

namespace DecisionOpt.Benchmarks.DisjointMultilinear;

/// <summary>Decision trees. We answer every question of a solve; SCIP is asked only for the range of the first lead.</summary>
internal sealed class DecisionBenchmarks : IBenchmarkSuite
{
    private const double Cap = 8;

    public IEnumerable<Benchmark> Benchmarks(string? publicFolder) =>
    [
        // SCIP finishes the first, so the two answers are compared.
        Linked("2 trees of 9 leaves, 10 comparisons", () => Instances.Trees(2, [3, 3], 0, 8, 1, seed: 0)) with { MinSpeedup = null },
        Linked("2 trees of 27 leaves, 26 comparisons", () => Instances.Trees(2, [3, 3, 3], 0, 20, 2, seed: 0)),
        Linked("3 trees of 16 leaves and 4 criteria, 34 comparisons", () => Instances.Trees(3, [4, 4], 4, 30, 2, seed: 0)),
        Ours("20 trees of 100 leaves, ranges only", () => Instances.Trees(20, [10, 10], 0, 0, 0, seed: 0)),
        Ours("20 trees of 1,000 leaves, ranges only", () => Instances.Trees(20, [10, 10, 10], 0, 0, 0, seed: 0)) with
        {
            MaxSeconds = 1,
            MaxMegabytes = 200,
            TenTimes = "decision/20 trees of 100 leaves, ranges only",
        },
    ];

    private static Benchmark Ours(string name, Func<DecisionModel> build) => new($"decision/{name}", () =>
    {
        var model = build();
        return options =>
        {
            var result = model.Solve(options);
            var lead = result.Alternatives[0].Leads[0];
            return new Trial([lead.Min.Value, lead.Max.Value], result.Status == SolveStatus.Optimal);
        };
    });

    private static Benchmark Linked(string name, Func<DecisionModel> build) => Ours(name, build) with
    {
        MinSpeedup = 100,
        MaxSeconds = 1,
        Peer = new Peer("SCIP", () => Scip.IsInstalled && build() is var model ? () => SolveWithScip(model) : null),
    };

    /// <summary>Each node's value is a variable of its own, which keeps every row bilinear and lets SCIP bound the subtrees.</summary>
    private static Trial SolveWithScip(DecisionModel model)
    {
        var flat = new ProgramModel();
        Variable[] copies = [.. model.Variables.Select(variable => flat.AddVariable(variable.Name, variable.Lower, variable.Upper))];
        var linear = new StatementSystem(model).Problem;
        List<Relation> rows = [.. Enumerable.Range(0, linear.RowCount).Select(i =>
        {
            var body = linear.Matrix.ColumnsOf(i).ToArray().Select(j => copies[j]).Dot(linear.Matrix.ValuesOf(i).ToArray());
            return linear.RowLower[i] == linear.RowUpper[i] ? body == linear.RowLower[i] : body >= linear.RowLower[i];
        })];
        var lead = ValueOf(model.Alternatives[0]) - ValueOf(model.Alternatives[1]);
        var runs = Array.ConvertAll([lead, -lead], goal => Scip.Minimize(flat.Variables, goal, rows, SolveOptions.Default.Gap, Cap));
        return new Trial([runs[0].Objective, -runs[1].Objective], runs.All(run => run.Proven)) { Seconds = runs.Sum(run => run.Seconds) };

        Variable ValueOf(DecisionNode node)
        {
            if (node.Kind == NodeKind.Utility)
            {
                return copies[node.Utility.Index];
            }

            var below = node.Branches.Select(ValueOf).ToList();
            var value = flat.AddVariable(node.Path, below.Min(next => next.Lower), below.Max(next => next.Upper));
            rows.Add(value == node.Branches.Select(branch => copies[branch.Share!.Index]).Dot(below));
            return value;
        }
    }
}
