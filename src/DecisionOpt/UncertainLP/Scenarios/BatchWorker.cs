using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Evaluates one batch again and again, each time from the basis that it ended with.</summary>
/// <remarks>
/// With π the multipliers of a scenario's rows, a subgradient of its cost in the plan is ∇charge − πᵀ·(T + ∇shift). The certain
/// T is the same in every scenario, so the multipliers are averaged first and multiplied by it once.
/// </remarks>
internal sealed class BatchWorker(Piece piece, Batch batch, SolveContext context) : IDisposable
{
    private readonly RecourseProblem _problem = new(piece, context);
    private readonly long _scenariosPerCell = piece.ScenariosPerCell;
    private readonly double[] _multipliers = new double[piece.Problem.RowCount];

    /// <summary>The terms that hold both a parameter and the plan, each with its row, or −1 for the charge.</summary>
    private readonly (int Row, Piece.SlotTerm Term)[] _uncertainSlopes =
        [.. piece.Slots.SelectMany(slot => slot.Terms.Where(term => term.PlanColumn >= 0).Select(term => (slot.Row, term)))];

    /// <summary>How many scenarios take about as long as a look at the clock should wait.</summary>
    private readonly int _clockInterval = piece.HasIntegers ? 1 : 1 + 4096 / (1 + piece.Problem.RowCount);

    public BatchAnswer Evaluate(BatchRequest request)
    {
        long firstCell = batch.Start / _scenariosPerCell, leftInCell = (firstCell + 1) * _scenariosPerCell - batch.Start;
        var (cells, slopes) = (new double[(batch.End - 1) / _scenariosPerCell - firstCell + 1], new double[piece.PlanColumns.Length]);
        var (value, cell, untilClock) = (0.0, 0, _clockInterval);
        BatchAnswer? trouble = null;
        Array.Clear(_multipliers);
        _problem.Walk.MoveTo(batch.Start);
        _problem.Load(request.Plan);
        for (long scenario = batch.Start; ; _problem.MoveNext())
        {
            var status = _problem.Solve(request.Relax, request.Recheck);
            if (status == SolveStatus.Optimal)
            {
                double weight = _problem.Walk.Probability * (request.CellWeights?[piece.FirstCell + firstCell + cell] ?? 1);
                cells[cell] += _problem.Walk.Probability * _problem.Value;
                value += weight * _problem.Value;
                AddSlopes(weight, _multipliers, slopes);
            }
            else if (status == SolveStatus.Limit)
            {
                return new BatchAnswer(status, 0, [], []);
            }
            else
            {
                trouble = Worse(trouble, status, scenario);
            }

            if (++scenario == batch.End)
            {
                return trouble ?? new BatchAnswer(SolveStatus.Optimal, value, Finish(_multipliers, slopes), cells);
            }

            (cell, leftInCell) = leftInCell == 1 ? (cell + 1, _scenariosPerCell) : (cell, leftInCell - 1);
            untilClock = untilClock == 1 ? _clockInterval : untilClock - 1;
            if (untilClock == 1 && context.ShouldStop)
            {
                return new BatchAnswer(SolveStatus.Limit, 0, [], []);
            }
        }
    }

    public void Dispose() => _problem.Dispose();

    /// <summary>The deepest infeasibility gives the strongest cut. Unboundedness counts only if the plan is feasible everywhere.</summary>
    private BatchAnswer Worse(BatchAnswer? known, SolveStatus status, long scenario)
    {
        if (status == SolveStatus.Unbounded)
        {
            return known ?? new BatchAnswer(status, double.NegativeInfinity, [], [], Scenario: scenario);
        }

        if (known?.Value >= _problem.Value)
        {
            return known;
        }

        var (multipliers, slopes) = (new double[_multipliers.Length], new double[piece.PlanColumns.Length]);
        AddSlopes(1, multipliers, slopes);
        return new BatchAnswer(status, _problem.Value, Finish(multipliers, slopes), [], Scenario: scenario);
    }

    private void AddSlopes(double weight, double[] multipliers, double[] slopes)
    {
        var rows = _problem.Multipliers;
        if (rows.Length < multipliers.Length)
        {
            return;
        }

        Dense.AddScaled(multipliers, weight, rows);
        foreach (ref readonly var entry in _uncertainSlopes.AsSpan())
        {
            double rate = entry.Row >= 0 ? -rows[entry.Row] : _problem.IsFeasible ? 1 : 0;
            slopes[entry.Term.PlanColumn] += weight * rate * _problem.Walk.FactorOf(entry.Term);
        }
    }

    private double[] Finish(double[] multipliers, double[] slopes)
    {
        var technology = piece.Technology;
        for (int row = 0; row < multipliers.Length; row++)
        {
            for (int k = technology.RowStarts[row]; k < technology.RowStarts[row + 1]; k++)
            {
                slopes[technology.Columns[k]] -= multipliers[row] * technology.Values[k];
            }
        }

        return slopes;
    }
}
