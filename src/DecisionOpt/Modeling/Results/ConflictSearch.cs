using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Narrows an infeasible set of requirements to an irreducible one.</summary>
/// <remarks>
/// A deletion filter (Chinneck and Dravnieks, 1991) that drops members in blocks, halving the block whenever the rest
/// turn feasible: k members among n take about k·log(n/k) tests. A member goes only when the rest are proven
/// infeasible, so whatever remains at a limit is still a true conflict.
/// </remarks>
internal static class ConflictSearch
{
    /// <summary>A subset of members that are infeasible together, and whether it was shown to be irreducible.</summary>
    /// <param name="members">The infeasible set.</param>
    /// <param name="test">The status of a feasibility problem that holds only the given members.</param>
    /// <param name="context">The solve, whose limits end the search.</param>
    public static (List<T> Members, bool IsIrreducible) Narrow<T>(
        IEnumerable<T> members, Func<List<T>, SolveStatus> test, SolveContext context)
    {
        List<T> kept = [.. members];
        bool irreducible = true;
        for (int needed = 0, block = 1; needed < kept.Count;)
        {
            if (context.ShouldStop)
            {
                return (kept, false);
            }

            block = Math.Min(block, kept.Count - needed);
            List<T> rest = [.. kept[..needed], .. kept[(needed + block)..]];
            var status = test(rest);
            if (status == SolveStatus.Infeasible)
            {
                kept = rest;
                block *= 2;
            }
            else if (block > 1)
            {
                block /= 2;
            }
            else
            {
                irreducible &= status != SolveStatus.Limit;
                needed++;
            }
        }

        return (kept, irreducible);
    }

    /// <summary>The IIS of a linear or mixed-integer problem. Rows that share a name go or stay together.</summary>
    /// <param name="problem">The infeasible problem.</param>
    /// <param name="rowName">A row's name; null for a row that always holds and is never listed.</param>
    /// <param name="columnName">A column's name; null for one whose bounds are never listed.</param>
    /// <param name="context">The solve.</param>
    public static Conflict OfLinear(
        LinearProblem problem, Func<int, string?> rowName, Func<int, string?> columnName, SolveContext context)
    {
        problem = problem with { Cost = new double[problem.ColumnCount], Offset = 0 };
        int[] rows = [.. Enumerable.Range(0, problem.RowCount)];

        // The rows of a Farkas certificate are infeasible by themselves, and usually all needed.
        var relaxed = context.Solve(problem with { IntegerColumns = [] });
        if (relaxed.Status == SolveStatus.Infeasible && relaxed.RowDuals.Length == rows.Length)
        {
            int[] support = Array.FindAll(rows, i => relaxed.RowDuals[i] != 0);
            rows = Test(problem, support, context) == SolveStatus.Infeasible ? support : rows;
        }

        var named = rows.ToLookup(rowName);
        int[] RowsOf(List<string> names) => [.. named[null], .. names.SelectMany(name => named[name])];
        var (constraints, irreducible) = Narrow(
            named.Select(group => group.Key).OfType<string>(), names => Test(problem, RowsOf(names), context), context);

        var (core, columns) = Restrict(problem, RowsOf(constraints));
        var (bounds, fewest) =
            NarrowBounds(core, j => columnName(columns[j]), trial => context.Solve(trial).Status, context);
        return new Conflict(constraints, bounds, irreducible && fewest);
    }

    /// <summary>The column bounds that an infeasible problem needs in order to stay infeasible, as text.</summary>
    public static (List<string> Bounds, bool IsIrreducible) NarrowBounds(
        LinearProblem problem, Func<int, string?> columnName, Func<LinearProblem, SolveStatus> test,
        SolveContext context)
    {
        var sides = Enumerable.Range(0, problem.ColumnCount).Where(j => columnName(j) is not null)
            .SelectMany(
                j => new (int Column, bool IsUpper, double Value)[]
                {
                    (j, false, problem.Lower[j]),
                    (j, true, problem.Upper[j]),
                })
            .Where(side => double.IsFinite(side.Value))
            .ToList();
        var (needed, irreducible) = Narrow(sides, kept =>
        {
            double[] lower = [.. problem.Lower], upper = [.. problem.Upper];
            foreach (var (column, isUpper, _) in sides.Except(kept))
            {
                (isUpper ? upper : lower)[column] = isUpper ? double.PositiveInfinity : double.NegativeInfinity;
            }

            // Integers stay bounded, since a search over unbounded ones need never end.
            bool isEndless = problem.IntegerColumns.Any(
                j => lower[j] != problem.Lower[j] || upper[j] != problem.Upper[j]);
            int[] integers = isEndless ? [] : problem.IntegerColumns;
            return test(problem with { Lower = lower, Upper = upper, IntegerColumns = integers });
        }, context);
        string TextOf((int Column, bool IsUpper, double Value) side) =>
            $"{columnName(side.Column)} {(side.IsUpper ? "<=" : ">=")} {ExpressionText.Number(side.Value)}";
        return (needed.ConvertAll(TextOf), irreducible);
    }

    private static SolveStatus Test(LinearProblem problem, int[] rows, SolveContext context) =>
        context.Solve(Restrict(problem, rows).Problem).Status;

    /// <summary>The problem on some rows, with only their columns and those whose range holds no integer.</summary>
    public static (LinearProblem Problem, List<int> Columns) Restrict(LinearProblem problem, int[] rows)
    {
        var part = new LinearProblemBuilder();
        var places = new Dictionary<int, int>();
        var columns = new List<int>();
        var integers = problem.IntegerColumns.ToHashSet();
        foreach (int j in problem.IntegerColumns.Where(j => Math.Ceiling(problem.Lower[j]) > problem.Upper[j]))
        {
            Place(j);
        }

        foreach (int i in rows)
        {
            for (int k = problem.Matrix.RowStarts[i]; k < problem.Matrix.RowStarts[i + 1]; k++)
            {
                part.Add(Place(problem.Matrix.Columns[k]), problem.Matrix.Values[k]);
            }

            part.EndRow(problem.RowLower[i], problem.RowUpper[i]);
        }

        return (part.Build(), columns);

        int Place(int column)
        {
            if (places.TryAdd(column, columns.Count))
            {
                columns.Add(column);
                part.AddColumn(problem.Lower[column], problem.Upper[column], integer: integers.Contains(column));
            }

            return places[column];
        }
    }
}
