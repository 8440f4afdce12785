using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Evaluates batches on this machine's cores. Each batch has its own basis, so the number of threads changes nothing.</summary>
internal sealed class LocalEvaluator(TwoStageProgram program, Batch[] batches, SolveContext context) : IScenarioEvaluator, IDisposable
{
    /// <summary>The number of batches aimed at. Each gives a cut, and more cuts a round mean fewer rounds but a slower master.</summary>
    private const int TargetBatches = 32;

    /// <summary>The most entries that the explicit inverses of one piece's batches may hold together.</summary>
    private const double InverseBudget = 8e6;

    private readonly BatchWorker?[] _workers = new BatchWorker?[batches.Length];
    private readonly int _threads = program.HasIntegerRecourse
        || batches.Sum(batch => (batch.End - batch.Start) * (1.0 + program.Pieces[batch.Piece].Problem.RowCount)) > 10_000
            ? context.Options.Threads
            : 1;

    public IReadOnlyList<Batch> Batches => batches;

    /// <summary>Batches of about equal work, and at least one for each piece.</summary>
    public static LocalEvaluator Balanced(TwoStageProgram program, SolveContext context)
    {
        double share = program.Pieces.Sum(WorkOf) / TargetBatches;
        double Wanted(Piece piece) => Math.Min(WorkOf(piece) / share, Math.Max(4, InverseBudget / Math.Pow(piece.Problem.RowCount, 2)));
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

    private static LocalEvaluator Split(TwoStageProgram program, IEnumerable<int> pieces, SolveContext context, Func<Piece, double> batchesWanted)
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
