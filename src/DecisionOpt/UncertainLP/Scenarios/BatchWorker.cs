using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>A run of one piece's scenarios, in the order of its walk.</summary>
internal readonly record struct Batch(int Piece, long Start, long End);

/// <summary>A plan to evaluate.</summary>
/// <param name="Plan">The value of each first-stage column.</param>
/// <param name="CellWeights">The probability of each cell of the program, for the cuts; null for 1 each.</param>
/// <param name="Relax">Whether to treat integer recourse as continuous, which gives cuts below the true cost.</param>
internal sealed record BatchRequest(double[] Plan, double[]? CellWeights = null, bool Relax = false);

/// <summary>What a batch costs under a plan, or why the plan fails there.</summary>
/// <param name="Status">Optimal, or the trouble with some scenario.</param>
/// <param name="Bound">A proven lower bound on the batch's part of the expected cost, or on its infeasibility.</param>
/// <param name="Slopes">A subgradient of that, by the piece's plan columns. It means nothing with integers.</param>
/// <param name="CellCosts">The batch's part of Qⱼ for each cell that it reaches into.</param>
/// <param name="Scenario">The scenario with the trouble.</param>
internal sealed record BatchAnswer(
    SolveStatus Status, double Bound, double[] Slopes, double[] CellCosts, long Scenario = 0)
{
    public static BatchAnswer Stopped { get; } = new(SolveStatus.Limit, 0, [], []);
}

/// <summary>Evaluates one batch again and again, each time from the basis that it ended with.</summary>
/// <remarks>
/// With π the multipliers of a scenario's rows, a subgradient of its cost in the plan is ∇charge − πᵀ·(T + ∇shift).
/// The certain T is the same in every scenario, so the multipliers are averaged first and multiplied by it once.
/// </remarks>
internal sealed class BatchWorker(Piece piece, Batch batch, SolveContext context) : IDisposable
{
    /// <summary>About how many rows are solved between two looks at the clock.</summary>
    private const int RowsPerCheckpoint = 4096;

    private readonly RecourseProblem _problem = new(piece, context);
    private readonly double[] _multipliers = new double[piece.Problem.RowCount];

    /// <summary>The terms that hold both a parameter and the plan, each with its row, or −1 for the charge.</summary>
    private readonly (int Row, Piece.SlotTerm Term)[] _uncertainSlopes =
        [.. from slot in piece.Slots from term in slot.Terms where term.PlanColumn >= 0 select (slot.Row, term)];

    private readonly long _firstCell = batch.Start / piece.ScenariosPerCell;
    private readonly long _lastCell = (batch.End - 1) / piece.ScenariosPerCell;
    private readonly int _rowsPerScenario = piece.HasIntegers ? RowsPerCheckpoint : 1 + piece.Problem.RowCount;
    private int _rowsSinceCheckpoint;

    /// <summary>The place, among the program's cells, of the first that the batch reaches into.</summary>
    public int FirstCell => piece.FirstCell + (int)_firstCell;

    /// <summary>Evaluates a plan. With a recheck, the costs are those that it measures, and there is no cut.</summary>
    public BatchAnswer Evaluate(BatchRequest request, ScenarioRecheck? recheck)
    {
        var cells = new double[_lastCell - _firstCell + 1];
        double[] multipliers = _multipliers, slopes = new double[piece.PlanColumns.Length];
        Array.Clear(multipliers);
        bool makesCut = recheck is null && (request.Relax || !piece.HasIntegers);
        double bound = 0;
        BatchAnswer? trouble = null;
        _problem.Walk.MoveTo(batch.Start);
        _problem.Load(request.Plan);
        long scenario = batch.Start;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            double cellWeight = request.CellWeights?[FirstCell + cell] ?? 1;
            long end = Math.Min(batch.End, (_firstCell + cell + 1) * piece.ScenariosPerCell);
            for (; scenario < end; scenario++)
            {
                if (scenario > batch.Start)
                {
                    _problem.MoveNext();
                }

                var status = _problem.Solve(request.Relax, needsPoint: recheck is not null);
                if (status == SolveStatus.Limit || ShouldStop())
                {
                    return BatchAnswer.Stopped;
                }

                if (status != SolveStatus.Optimal)
                {
                    trouble = Worse(trouble, status, scenario);
                    continue;
                }

                double probability = _problem.Walk.Probability;
                cells[cell] += probability * (recheck?.Measure(_problem) ?? _problem.Value);
                if (makesCut)
                {
                    bound += cellWeight * probability * _problem.Bound;
                    AddSubgradient(cellWeight * probability, isFeasible: true, multipliers, slopes);
                }
            }
        }

        return trouble ?? new BatchAnswer(SolveStatus.Optimal, bound, Finish(multipliers, slopes), cells);
    }

    public void Dispose() => _problem.Dispose();

    private bool ShouldStop()
    {
        _rowsSinceCheckpoint += _rowsPerScenario;
        bool isDue = _rowsSinceCheckpoint >= RowsPerCheckpoint;
        _rowsSinceCheckpoint = isDue ? 0 : _rowsSinceCheckpoint;
        return isDue && context.ShouldStop;
    }

    /// <summary>The deepest infeasibility gives the strongest cut. Unboundedness counts only with none.</summary>
    private BatchAnswer Worse(BatchAnswer? known, SolveStatus status, long scenario)
    {
        if (status == SolveStatus.Unbounded || known?.Bound >= _problem.Bound)
        {
            return known ?? new BatchAnswer(status, double.NegativeInfinity, [], [], scenario);
        }

        var multipliers = new double[piece.Problem.RowCount];
        var slopes = new double[piece.PlanColumns.Length];
        if (_problem.Bound > 0)
        {
            AddSubgradient(1, isFeasible: false, multipliers, slopes);
        }

        return new BatchAnswer(status, _problem.Bound, Finish(multipliers, slopes), [], scenario);
    }

    private void AddSubgradient(double weight, bool isFeasible, double[] multipliers, double[] slopes)
    {
        var duals = _problem.Lp.RowDuals;
        Dense.AddScaled(multipliers, weight, duals);
        foreach (ref readonly var entry in _uncertainSlopes.AsSpan())
        {
            double rate = entry.Row >= 0 ? -duals[entry.Row] : isFeasible ? 1 : 0;
            slopes[entry.Term.PlanColumn] += weight * rate * _problem.Walk.FactorOf(entry.Term);
        }
    }

    private double[] Finish(double[] multipliers, double[] slopes)
    {
        var technology = piece.Technology;
        for (int row = 0; row < multipliers.Length; row++)
        {
            for (int k = technology.RowStarts[row]; multipliers[row] != 0 && k < technology.RowStarts[row + 1]; k++)
            {
                slopes[technology.Columns[k]] -= multipliers[row] * technology.Values[k];
            }
        }

        return slopes;
    }
}
