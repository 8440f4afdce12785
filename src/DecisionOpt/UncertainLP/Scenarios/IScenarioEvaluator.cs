namespace DecisionOpt.UncertainLP;

/// <summary>Solves the recourse of batches of scenarios. Only plain data goes in and out, so the work may be done anywhere.</summary>
internal interface IScenarioEvaluator
{
    IReadOnlyList<Batch> Batches { get; }

    /// <summary>One answer for each batch. It depends on the requests so far and on nothing else, such as the number of threads.</summary>
    BatchAnswer[] Evaluate(BatchRequest request);
}

/// <summary>A run of one piece's scenarios, in the order of its walk.</summary>
internal readonly record struct Batch(int Piece, long Start, long End);

/// <summary>A plan to evaluate.</summary>
/// <param name="Plan">The value of each first-stage column.</param>
/// <param name="CellWeights">The probability of each cell of the program; null for 1 each.</param>
/// <param name="Relax">Whether to treat integer recourse as continuous, which gives valid cuts below the true cost.</param>
/// <param name="Recheck">Whether to check every scenario's recourse against its rows, for an answer that is to be reported.</param>
internal sealed record BatchRequest(double[] Plan, double[]? CellWeights = null, bool Relax = false, bool Recheck = false);

/// <summary>What a batch costs under a plan, or why the plan fails there.</summary>
/// <param name="Status">Optimal, or the trouble with some scenario.</param>
/// <param name="Value">The batch's part of the expected cost; or, if it is infeasible, a positive measure of that.</param>
/// <param name="Slopes">A subgradient of the value, by the piece's plan columns. Empty where integers leave none.</param>
/// <param name="CellCosts">The batch's part of Qⱼ for each cell that it reaches into.</param>
/// <param name="Scenario">The scenario with the trouble.</param>
internal sealed record BatchAnswer(SolveStatus Status, double Value, double[] Slopes, double[] CellCosts, long Scenario = 0);
