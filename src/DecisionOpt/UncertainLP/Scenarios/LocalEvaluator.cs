using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Evaluates batches on this machine's cores. Each batch has its own basis, so the number of threads changes nothing.</summary>
internal sealed class LocalEvaluator(TwoStageProgram program, Batch[] batches, SolveContext context) : IScenarioEvaluator, IDisposable
{
    /// <summary>The number of batches aimed at, which is enough to keep the cores of a large machine busy.</summary>
    private const int TargetBatches = 64;

    /// <summary>The most numbers that the bases of all batches may hold together.</summary>
    private const double MemoryBudget = 1.2e7;

    private readonly BatchWorker?[] _workers = new BatchWorker?[batches.Length];
    private readonly int _threads = program.HasIntegerRecourse
        || batches.Sum(batch => (batch.End - batch.Start) * (1.0 + program.Pieces[batch.Piece].Problem.RowCount)) > 10_000
            ? context.Options.Threads
            : 1;

    public IReadOnlyList<Batch> Batches => batches;

    /// <summary>Batches of about equal work, and at least one for each piece.</summary>
    /// <remarks>
    /// From one plan to the next, a scenario's own basis is a far better start than its neighbour's. So where many plans are to
    /// be evaluated and a piece is large enough for pivots to matter, each scenario is a batch if memory allows.
    /// </remarks>
    public static LocalEvaluator Balanced(TwoStageProgram program, SolveContext context, bool manyPlans)
    {
        double work = program.Pieces.Sum(WorkOf);
        double Wanted(Piece piece)
        {
            var (rows, share) = (piece.Problem.RowCount, WorkOf(piece) / work);
            double affordable = share * MemoryBudget / (rows * (double)rows + 12.0 * (rows + piece.Problem.ColumnCount));
            return manyPlans && rows >= 40 && piece.ScenarioCount <= affordable ? piece.ScenarioCount
                : Math.Min(share * (manyPlans ? TargetBatches : TargetBatches / 4), Math.Max(4, affordable));
        }

        return Split(program, Enumerable.Range(0, program.Pieces.Length), context, Wanted);
    }

    /// <summary>One batch for each cell of some pieces, in their order.</summary>
    public static LocalEvaluator ByCell(TwoStageProgram program, IEnumerable<int> pieces, SolveContext context) =>
        Split(program, pieces, context, piece => piece.CellCount);

    public BatchAnswer[] Evaluate(BatchRequest request)
    {
        var answers = new BatchAnswer[batches.Length];
        ParallelLoop.For(batches.Length, _threads, index => answers[index] = Evaluate(index, request));
        return answers;
    }

    public void Dispose() => Array.ForEach(_workers, worker => worker?.Dispose());

    private static double WorkOf(Piece piece) => piece.ScenarioCount * (1 + piece.Problem.RowCount);

    private static LocalEvaluator Split(
        TwoStageProgram program, IEnumerable<int> pieces, SolveContext context, Func<Piece, double> batchesWanted)
    {
        List<Batch> batches = [];
        foreach (var (index, piece) in pieces.Select(index => (index, program.Pieces[index])))
        {
            long scenarios = (long)piece.ScenarioCount, count = (long)Math.Clamp(Math.Round(batchesWanted(piece)), 1, scenarios);
            for (long k = 0; k < count; k++)
            {
                batches.Add(new Batch(index, k * scenarios / count, (k + 1) * scenarios / count));
            }
        }

        return new LocalEvaluator(program, [.. batches], context);
    }

    private BatchAnswer Evaluate(int index, BatchRequest request) => context.ShouldStop
        ? new BatchAnswer(SolveStatus.Limit, 0, [], [])
        : (_workers[index] ??= new BatchWorker(program.Pieces[batches[index].Piece], batches[index], context)).Evaluate(request);
}
