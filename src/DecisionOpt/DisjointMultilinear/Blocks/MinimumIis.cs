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
internal sealed class MinimumIis(LinearProblem problem, SolveContext context) : INodeSolver<IisNode, int[]>, IDisposable
{
    /// <summary>In operations on one number: a few tenths of a second.</summary>
    private const long WorkLimit = 300_000_000;

    /// <summary>The work of a solve, or of a pivot on a sparse basis, for each row and column.</summary>
    private const long SolveWork = 20;

    private List<IisComponent>? _components, _infeasible;
    private int[]? _smallest;
    private long _work;

    /// <summary>A smaller IIS than one of a given size, or null; and whether the search ran to its end.</summary>
    public static (int[]? Rows, bool IsComplete) SmallerThan(int size, LinearProblem problem, SolveContext context)
    {
        using var solver = new MinimumIis(problem, context);
        var limit = LimitReason.None;
        for (var depth = 1; depth < (solver._smallest?.Length ?? size) && limit == LimitReason.None; depth++)
        {
            var best = new Incumbent<int[]>(new GapRule(0, 0));
            best.Offer(depth + 1, []);
            var tree = new BranchAndBound<IisNode, int[]>(() => solver, context) { DiveLength = int.MaxValue };
            limit = tree.Run(new IisNode(null, [], []), depth, best);
            solver._smallest = best.Value <= depth ? best.Solution : solver._smallest;
            solver._smallest = solver._smallest?.Length < size ? solver._smallest : null;
        }

        return (solver._smallest, limit == LimitReason.None);
    }

    public void Expand(IisNode node, double bound, Incumbent<int[]> best, Stack<(IisNode Node, double Bound)> children)
    {
        if (node.Component is not { } part)
        {
            // An IIS is connected, so the root has a child for each infeasible component.
            _components ??= [.. ConnectedRows().Select(rows => new IisComponent(rows, Open(rows), []))];
            _infeasible ??= _components.FindAll(own => !IsFeasible(own.Lp));
            _infeasible.ForEach(own => children.Push((new(own, [], []), bound)));
            return;
        }

        Spend(SolveWork * part.Rows.Length + part.CorrectionSets.Sum(set => set.Length));
        var unmet = part.CorrectionSets.Where(set => !set.AsSpan().ContainsAny(node.Chosen)).MinBy(set => set.Length);
        unmet ??= NewCorrectionSet(part, node.Chosen);
        if (unmet is null)
        {
            best.Offer(node.Chosen.Length, [.. node.Chosen.Select(i => part.Rows[i]).Order()]);
            return;
        }

        int[] candidates = node.Chosen.Length + 1 < best.Value ? [.. unmet.Except(node.Barred)] : [];
        Spend(candidates.Length * (node.Barred.Length + candidates.Length));
        foreach (var (k, row) in candidates.Index().Reverse())
        {
            children.Push((new(part, [.. node.Chosen, row], [.. node.Barred, .. candidates[..k]]), bound));
        }
    }

    public void Dispose() => _components?.ForEach(part => part.Lp.Dispose());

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

        return Enumerable.Range(0, problem.RowCount).GroupBy(sets.Find).Select(Enumerable.ToArray);
    }

    /// <summary>The rows left out when as many as fit join the chosen ones. Null if those conflict.</summary>
    private int[]? NewCorrectionSet(IisComponent part, int[] chosen)
    {
        List<int> others = [.. Enumerable.Range(0, part.Rows.Length).Except(chosen)];
        others.ForEach(row => Switch(row, isOn: false));
        Array.ForEach(chosen, row => Switch(row, isOn: true));
        if (!IsFeasible(part.Lp))
        {
            return null;
        }

        double[] point = [.. part.Lp.Point];
        part.CorrectionSets.Add([.. others.Where(row => !TryAdd(row))]);
        return part.CorrectionSets[^1];

        bool TryAdd(int row)
        {
            Switch(row, isOn: true);
            var activity = part.Lp.Problem.Matrix.Dot(row, point);
            if (activity >= part.Lp.Problem.RowLower[row] && activity <= part.Lp.Problem.RowUpper[row])
            {
                return true;
            }

            var fits = IsFeasible(part.Lp);
            point = fits ? [.. part.Lp.Point] : point;
            if (!fits && part.Lp.Infeasibility > 0)
            {
                // The rows of a Farkas certificate conflict, so the smallest seen serves if the work runs out.
                int[] support = [.. part.Rows.Where((_, i) => part.Lp.RowDuals[i] != 0)];
                _smallest = _smallest?.Length <= support.Length ? _smallest : support;
            }

            Switch(row, fits);
            return fits;
        }

        void Switch(int row, bool isOn) => part.Lp.SetRowBounds(
            row,
            isOn ? problem.RowLower[part.Rows[row]] : double.NegativeInfinity,
            isOn ? problem.RowUpper[part.Rows[row]] : double.PositiveInfinity);
    }

    private bool IsFeasible(WarmLp lp)
    {
        var before = lp.Iterations;
        var isFeasible = lp.SolveOrStop() != SolveStatus.Infeasible;
        Spend(SolveWork * (1 + lp.Iterations - before) * (lp.RowCount + lp.ColumnCount));
        return isFeasible;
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
}

/// <summary>Connected rows, an LP in which each can be switched off, and the correction sets found so far.</summary>
internal sealed record IisComponent(int[] Rows, WarmLp Lp, List<int[]> CorrectionSets);

/// <summary>The subsystems of a component that hold the chosen rows and no barred one. The root has none.</summary>
internal sealed record IisNode(IisComponent? Component, int[] Chosen, int[] Barred);
