using DecisionOpt.DisjointMultilinear;

namespace DecisionOpt.Cli;

/// <summary>The answer of a disjoint multilinear program.</summary>
internal sealed class MultilinearAnswer(MultilinearResult result, string method) : Answer(result, method)
{
    public override string? Recommendation => !result.HasSolution ? null
        : $"To reach {(result.Status == SolveStatus.Optimal ? "the global optimum" : "the best objective found")} "
            + $"of {Display.Number(result.Objective)}, {PlanInWords()}.";

    public static Answer Solve(MultilinearModel model, Request request) => request.Method == "cutting-plane"
        ? new MultilinearAnswer(model.SolveCuttingPlane(request.Options), request.Method)
        : new MultilinearAnswer(model.Solve(request.Options), "auto");

    public override IEnumerable<Table> Tables() =>
    [
        new("Plan", ["Variable", "Block", "Value"], result.Blocks.Where(_ => result.HasSolution)
            .SelectMany((block, index) =>
                block.Select(variable => new Cell[] { variable.Name, index + 1, result[variable] }))),
    ];

    public override IEnumerable<Chart> Charts() => [PlanChart()];
}
