using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Finds an irreducible infeasible subsystem (IIS) with the fewest rows, within the bounds.</summary>
/// <remarks>
/// <see cref="ConflictSearch"/> finds some IIS in polynomial time; the smallest is NP-hard, and needs this search.
/// The rows left out of a maximal feasible subsystem are a correction set, and every IIS holds one of them. So the
/// search branches on correction sets, by iterative deepening, and keeps them for later (Ignatiev, Previti, Liffiton
/// and Marques-Silva, 2015). Its work is capped, and counted rather than timed, so that every run gives one answer.
/// </remarks>
internal sealed class MinimumIis(LinearProblem problem, SolveContext context)
{
    /// <summary>In operations on one number: a few tenths of a second.</summary>
    private const long WorkLimit = 300_000_000;

    /// <summary>The work of a solve for each row and column, and of a pivot for each entry of the matrix.</summary>
    private const long SolveWork = 20, PivotWork = 2;

    private long _work;

    /// <summary>Whether the search ran to its end, so that no conflict is shorter than the best known.</summary>
    public bool IsComplete { get; private set; }

    /// <summary>A smallest IIS, if it has fewer rows than given and the work allows; else null.</summary>
    public int[]? SmallerThan(int count)
    {
        int[]? best = null;
        List<Subsystem> parts = [];
        try
        {
            // An IIS is connected, and every part that has one gets its turn before the search goes deeper.
            parts.AddRange(count <= 1 ? [] : ConnectedRows().Select(rows => new Subsystem(this, Open(rows), rows)));
            var infeasible = parts.FindAll(part => !part.IsFeasible());
            for (var size = 1; size < count && best is null; size++)
            {
                best = infeasible.Select(part => part.Find(size)).FirstOrDefault(rows => rows is not null);
            }

            IsComplete = true;
        }
        catch (SolveStoppedException)
        {
            // The caller's conflict stands.
        }
        finally
        {
            parts.ForEach(part => part.Lp.Dispose());
        }

        return best;
    }

    private WarmLp Open(int[] rows) => context.OpenWarm(ConflictSearch.Restrict(problem, rows).Problem);

    private IEnumerable<int[]> ConnectedRows()
    {
        var sets = new DisjointSets(problem.RowCount + problem.ColumnCount);
        for (var i = 0; i < problem.RowCount; i++)
        {
            foreach (var column in problem.Matrix.ColumnsOf(i))
            {
                sets.Union(i, problem.RowCount + column);
            }
        }

        return Enumerable.Range(0, problem.RowCount).GroupBy(sets.Find).Select(rows => rows.ToArray());
    }

    private void Spend(long work)
    {
        context.Checkpoint();
        _work += work;
        if (_work > WorkLimit)
        {
            throw new SolveStoppedException(LimitReason.Iterations);
        }
    }

    /// <summary>Connected rows, each of which can be switched on and off.</summary>
    private sealed class Subsystem(MinimumIis search, WarmLp lp, int[] rows)
    {
        private readonly LinearProblem _whole = lp.Problem.Normalized();
        private readonly List<int[]> _correctionSets = [];
        private readonly bool[] _isChosen = new bool[rows.Length], _isBarred = new bool[rows.Length];

        public WarmLp Lp => lp;

        public bool IsFeasible()
        {
            var before = lp.Iterations;
            var isFeasible = lp.SolveOrStop() != SolveStatus.Infeasible;
            var pivots = lp.Iterations - before;
            search.Spend(SolveWork * (lp.RowCount + lp.ColumnCount));
            search.Spend(PivotWork * pivots * lp.RowCount * lp.ColumnCount);
            return isFeasible;
        }

        /// <summary>Adds at most so many rows to the chosen ones that they conflict. Null if none do.</summary>
        public int[]? Find(int more)
        {
            search.Spend(SolveWork * rows.Length + _correctionSets.Sum(set => PivotWork * set.Length));
            var unmet = _correctionSets.Where(set => !Array.Exists(set, i => _isChosen[i])).MinBy(set => set.Length);
            unmet ??= NewCorrectionSet();
            if (unmet is null)
            {
                return [.. rows.Where((_, i) => _isChosen[i])];
            }

            var candidates = more > 0 ? Array.FindAll(unmet, i => !_isBarred[i]) : [];
            foreach (var i in candidates)
            {
                _isChosen[i] = true;
                if (Find(more - 1) is { } found)
                {
                    return found;
                }

                _isChosen[i] = false;
                _isBarred[i] = true;
            }

            Array.ForEach(candidates, i => _isBarred[i] = false);
            return null;
        }

        /// <summary>The rows left out when as many as fit join the chosen ones. Null if those conflict.</summary>
        private int[]? NewCorrectionSet()
        {
            for (var i = 0; i < rows.Length; i++)
            {
                Switch(i, _isChosen[i]);
            }

            if (!IsFeasible())
            {
                return null;
            }

            _correctionSets.Add([.. Enumerable.Range(0, rows.Length).Where(i => !_isChosen[i] && !TryAdd(i))]);
            return _correctionSets[^1];
        }

        private bool TryAdd(int row)
        {
            Switch(row, isOn: true);
            var fits = IsFeasible();
            Switch(row, fits);
            return fits;
        }

        private void Switch(int row, bool isOn) => lp.SetRowBounds(
            row,
            isOn ? _whole.RowLower[row] : double.NegativeInfinity,
            isOn ? _whole.RowUpper[row] : double.PositiveInfinity);
    }
}
