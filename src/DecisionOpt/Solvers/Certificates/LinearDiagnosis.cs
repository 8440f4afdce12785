using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Settles an LP for which an engine found no optimum, by auxiliary LPs that always have one.</summary>
internal static class LinearDiagnosis
{
    /// <summary>The proven verdict, or null if none can be shown.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="solve">Solves an auxiliary problem, with no diagnosis of its own.</param>
    /// <param name="context">The solve.</param>
    public static SolverResult? Find(
        LinearProblem problem, Func<LinearProblem, SolverResult> solve, SolveContext context)
    {
        SolverResult elastic = solve(Elastic(problem));
        if (elastic.Point?[..problem.ColumnCount] is not { } nearest)
        {
            return null;
        }

        if (elastic.Bound > Tolerance.Noise && IsFarkas(problem, nearest, elastic.RowDuals))
        {
            return SolverResult.Infeasible with { RowDuals = elastic.RowDuals };
        }

        var repair = new FeasibilityRepair(problem, _ => [], isConvex: true, context);
        if (repair.Repair(nearest, out bool isEmpty) is not { } feasible)
        {
            return isEmpty ? SolverResult.Infeasible : null;
        }

        if (solve(Recession(problem)).Point is { } step && LinearCertificate.CertifyRay(problem, step) is { } ray)
        {
            return new SolverResult { Status = SolveStatus.Unbounded, Ray = ray };
        }

        // Neither: the rows may miss each other by rounding alone, which an absolute tolerance cannot forgive.
        return solve(WidenedAround(problem, feasible)) is { Status: SolveStatus.Optimal } widened
            && repair.Repair(widened.Point!, out _) is { } point
            ? LinearCertificate.Certify(problem, point, widened.RowDuals, context)
            : null;
    }

    /// <summary>The phase-one problem: minimises the rows' total violation. Indices stay as they are.</summary>
    /// <remarks>If the minimum is positive, the multipliers are a Farkas certificate for the original.</remarks>
    public static LinearProblem Elastic(LinearProblem problem)
    {
        var elastic = new LinearProblemBuilder();
        for (int j = 0; j < problem.ColumnCount; j++)
        {
            elastic.AddColumn(problem.Lower[j], problem.Upper[j]);
        }

        for (int i = 0; i < problem.RowCount; i++)
        {
            double size = Magnitude.Geometric(problem.Matrix.ValuesOf(i));
            if (double.IsFinite(problem.RowLower[i]))
            {
                elastic.Add(elastic.AddColumn(0, double.PositiveInfinity, 1), size);
            }

            if (double.IsFinite(problem.RowUpper[i]))
            {
                elastic.Add(elastic.AddColumn(0, double.PositiveInfinity, 1), -size);
            }

            elastic.AddRow(
                problem.Matrix.ColumnsOf(i), problem.Matrix.ValuesOf(i), problem.RowLower[i], problem.RowUpper[i]);
        }

        return elastic.Build();
    }

    /// <summary>Minimises the cost over the recession cone, within the unit box. A negative minimum is a ray.</summary>
    private static LinearProblem Recession(LinearProblem problem) => problem with
    {
        Offset = 0,
        Lower = [.. problem.Lower.Select(bound => double.IsFinite(bound) ? 0.0 : -1)],
        Upper = [.. problem.Upper.Select(bound => double.IsFinite(bound) ? 0.0 : 1)],
        RowLower = [.. problem.RowLower.Select(bound => double.IsFinite(bound) ? 0 : bound)],
        RowUpper = [.. problem.RowUpper.Select(bound => double.IsFinite(bound) ? 0 : bound)],
    };

    /// <summary>A supply of 1e9 may miss the sum of its three shares by 1e-7, and still be meant to equal it.</summary>
    private static bool IsFarkas(LinearProblem problem, double[] point, double[] multipliers)
    {
        var dual = new DualBound(problem.ColumnCount);
        return dual.ProveInfeasible(problem, point, multipliers) && dual.Value > Tolerance.Residue / 100 * dual.Size;
    }

    /// <summary>The problem with each row that a point misses widened to take it in, with room for rounding.</summary>
    private static LinearProblem WidenedAround(LinearProblem problem, double[] point)
    {
        LinearProblem widened = problem.Normalized();
        for (int i = 0; i < problem.RowCount; i++)
        {
            double activity = problem.Matrix.Dot(i, point), room = Tolerance.Residue / 10 * Math.Abs(activity);
            widened.RowLower[i] = Math.Min(problem.RowLower[i], activity - room);
            widened.RowUpper[i] = Math.Max(problem.RowUpper[i], activity + room);
        }

        return widened;
    }
}
