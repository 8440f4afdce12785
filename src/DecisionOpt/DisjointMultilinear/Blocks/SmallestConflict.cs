using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Looks for the fewest rows that no point within the bounds can meet.</summary>
/// <remarks>
/// Grow any feasible set of rows until no more fit. Every conflict holds one of the rows left out, so the search branches on those,
/// to a depth that rises by one at a time, and keeps each such set for later (Ignatiev, Previti, Liffiton and Marques-Silva, 2015).
/// The problem is NP-hard, so the work is capped. It is counted, not timed, so that the answer is the same on every run.
/// </remarks>
internal sealed class SmallestConflict(LinearProblem problem, SolveContext context)
{
    /// <summary>In operations on a cell of a tableau: a few tenths of a second.</summary>
    private const long WorkLimit = 300_000_000;

    private long _work;

    /// <summary>Whether the search ran to its end, so that no conflict is shorter than the best known.</summary>
    public bool IsComplete { get; private set; }

    /// <summary>A shortest conflict, if it has fewer rows than given and the work allows; else null.</summary>
    public int[]? ShorterThan(int count)
    {
        int[]? best = null;
        try
        {
            // A shortest conflict is connected, and any part that has one gets its turn before the search goes deeper.
            var parts = count <= 1 ? [] : JoinedRows().Select(rows => new Part(this, problem, rows)).Where(p => p.HasConflict()).ToList();
            for (var size = 1; size < count && best is null; size++)
            {
                best = parts.Select(part => part.Find(size)).FirstOrDefault(rows => rows is not null);
            }

            IsComplete = true;
        }
        catch (SolveStoppedException)
        {
            // The caller's conflict stands.
        }

        return best;
    }

    private IEnumerable<int[]> JoinedRows()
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
        if ((_work += work + 100) > WorkLimit)
        {
            throw new SolveStoppedException(LimitReason.Iterations);
        }
    }

    /// <summary>Rows that their variables join, each of which can be switched on and off.</summary>
    private sealed class Part
    {
        private readonly SmallestConflict _search;
        private readonly int[] _rows;
        private readonly Polytope _polytope;
        private readonly DenseSimplex _simplex;
        private readonly List<int[]> _leftOut = [];
        private readonly bool[] _isChosen;
        private readonly bool[] _isBarred;

        public Part(SmallestConflict search, LinearProblem problem, int[] rows)
        {
            (_search, _rows, _isChosen, _isBarred) = (search, rows, new bool[rows.Length], new bool[rows.Length]);
            int[] columns = [.. rows.SelectMany(i => problem.Matrix.ColumnsOf(i).ToArray()).Distinct().Order()];
            search.Spend(100L * rows.Length * columns.Length);
            _polytope = new Polytope(
                Array.ConvertAll(columns, j => Tolerance.AsLower(problem.Lower[j])),
                Array.ConvertAll(columns, j => Tolerance.AsUpper(problem.Upper[j])),
                Array.ConvertAll(rows, i => Densify(problem, i, columns)));
            _simplex = new DenseSimplex(_polytope, () => search.Spend(0));
        }

        public bool HasConflict() => !IsFeasible();

        /// <summary>Adds at most so many rows to the chosen ones that they conflict. Null if that cannot be done.</summary>
        public int[]? Find(int more)
        {
            _search.Spend(_leftOut.Sum(rows => 4L * rows.Length));
            var unmet = _leftOut.Where(rows => !Array.Exists(rows, i => _isChosen[i])).MinBy(rows => rows.Length) ?? Grow();
            if (unmet is null)
            {
                return [.. _rows.Where((_, i) => _isChosen[i])];
            }

            var tries = more > 0 ? Array.FindAll(unmet, i => !_isBarred[i]) : [];
            foreach (var i in tries)
            {
                _isChosen[i] = true;
                if (Find(more - 1) is { } found)
                {
                    return found;
                }

                (_isChosen[i], _isBarred[i]) = (false, true);
            }

            Array.ForEach(tries, i => _isBarred[i] = false);
            return null;
        }

        private static DenseRow Densify(LinearProblem problem, int row, int[] columns)
        {
            var coefficients = new double[columns.Length];
            for (var k = 0; k < problem.Matrix.ColumnsOf(row).Length; k++)
            {
                coefficients[Array.BinarySearch(columns, problem.Matrix.ColumnsOf(row)[k])] += problem.Matrix.ValuesOf(row)[k];
            }

            return new DenseRow(coefficients, Tolerance.AsLower(problem.RowLower[row]), Tolerance.AsUpper(problem.RowUpper[row]));
        }

        /// <summary>The rows left out when as many as fit join the chosen ones. Null if the chosen ones conflict already.</summary>
        private int[]? Grow()
        {
            for (var i = 0; i < _rows.Length; i++)
            {
                Switch(i, _isChosen[i]);
            }

            if (!IsFeasible())
            {
                return null;
            }

            _leftOut.Add([.. Enumerable.Range(0, _rows.Length).Where(i => !_isChosen[i] && !TryAdd(i))]);
            return _leftOut[^1];
        }

        private bool TryAdd(int row)
        {
            Switch(row, isOn: true);
            var fits = IsFeasible();
            Switch(row, fits);
            return fits;
        }

        private void Switch(int row, bool isOn) => _simplex.SetRowBounds(
            row, isOn ? _polytope.Rows[row].Lower : double.NegativeInfinity, isOn ? _polytope.Rows[row].Upper : double.PositiveInfinity);

        private bool IsFeasible()
        {
            var isFeasible = _simplex.LeastValue([]) == 0;

            // A verdict of infeasibility comes from a fresh tableau, which costs many pivots.
            _search.Spend((long)_rows.Length * _polytope.Dimension * (isFeasible ? 2 : 2 + (_rows.Length / 16)));
            return isFeasible;
        }
    }
}
