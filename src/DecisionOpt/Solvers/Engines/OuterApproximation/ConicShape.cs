using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The squares and cones of a <see cref="ConicProblem"/>, approximated one coordinate at a time.</summary>
/// <remarks>
/// ‖u‖ ≤ t holds just when there are pᵢ ≥ uᵢ²/t with Σ pᵢ ≤ t, and the tangents of each part are pᵢ ≥ 2ρ·uᵢ − ρ²·t. Tangents for
/// different coordinates combine freely, so a few of them do the work of exponentially many on the whole cone (Vielma, Dunning,
/// Huchette and Lubin, 2017). A square of the objective, q ≥ ½·v², has the tangents q ≥ v̄·v − ½·v̄².
/// </remarks>
internal sealed class ConicShape : IConvexShape
{
    /// <summary>A miss below this share of a term is within the linear engine's own tolerance, and a plane would not remove it.</summary>
    private const double Noise = 1e-10;

    private readonly ConicProblem _problem;
    private readonly SparseMatrix _squares;
    private readonly OuterMaster _master;
    private readonly (int Root, int Square)[] _squareColumns;
    private readonly (int Column, int Row)[] _coneRows;
    private readonly double[] _coneFactors;
    private readonly List<Cone> _cones = [];

    public ConicShape(ConicProblem problem, SparseMatrix squares, OuterMaster master)
    {
        (_problem, _squares, _master) = (problem, squares, master);
        _squareColumns =
            [.. Enumerable.Range(0, squares.RowCount).Select(k => (Define(squares, k, 0).Column, master.AddColumn(0, cost: 1)))];
        _coneFactors = ConeFactors(problem);
        _coneRows = [.. problem.ConeOffsets.Select((offset, row) => Define(problem.ConeMatrix!, row, offset, _coneFactors[row]))];
        for (int index = 0, first = 0; index < problem.ConeSizes.Length; first += problem.ConeSizes[index++])
        {
            int[] parts = [.. Enumerable.Range(1, problem.ConeSizes[index] - 1).Select(_ => master.AddColumn(0))];
            var cone = new Cone(first, _coneRows[first].Column, [.. parts.Select((_, i) => _coneRows[first + 1 + i].Column)], parts);
            master.AddRow([cone.Head, .. parts], [1, .. parts.Select(_ => -1.0)], 0, double.PositiveInfinity);
            _cones.Add(cone);
            for (int i = 0; i < parts.Length; i++)
            {
                Touch(cone, i, 1 / Math.Sqrt(parts.Length));
                Touch(cone, i, -1 / Math.Sqrt(parts.Length));
            }
        }
    }

    public LinearProblem Linear => _problem.Linear;

    public double ValueAt(double[] point, double tolerance) =>
        ConicCertificate.ConeViolation(_problem, point) <= tolerance ? _problem.ObjectiveAt(point) : double.PositiveInfinity;

    public SolverResult SolveContinuous(LinearProblem linear, double[]? start, SolveContext context) =>
        new InteriorPointSolver().Solve(_problem with { Linear = linear }, context.Remaining, context.Token);

    public void Support(SolverResult optimum)
    {
        for (int k = 0; k < _squares.RowCount; k++)
        {
            // The two neighbours keep the master bounded in a direction where the first plane is level only to within rounding.
            double root = _squares.Dot(k, optimum.Point), spread = 1e-2 * Math.Max(1e-2, Math.Abs(root));
            Touch(k, root);
            Touch(k, root - spread);
            Touch(k, root + spread);
        }

        foreach (Cone cone in _cones)
        {
            // At the tip of a cone the point has no direction, but the multipliers do.
            ReadOnlySpan<double> duals = optimum.ConeDuals.AsSpan(cone.FirstRow + 1, cone.Parts.Length);
            double length = Dense.Norm(duals);
            for (int i = 0; i < duals.Length && length > 0; i++)
            {
                Touch(cone, i, -duals[i] / length);
            }
        }
    }

    public bool Separate(double[] point)
    {
        bool found = false;
        for (int k = 0; k < _squareColumns.Length; k++)
        {
            double root = point[_squareColumns[k].Root], square = root * root / 2;
            if (square - point[_squareColumns[k].Square] > Noise * Math.Max(1e-2, square))
            {
                Touch(k, Math.Clamp(root, -1e9, 1e9));
                found = true;
            }
        }

        foreach (Cone cone in _cones)
        {
            found |= Separate(cone, point);
        }

        return found;
    }

    public SolverResult WithDuals(SolverResult result, double[] masterDuals) =>
        result with { ConeDuals = [.. _coneRows.Select((entry, row) => _coneFactors[row] * masterDuals[entry.Row])] };

    /// <summary>
    /// For each cone row, the factor that gives its cone coefficients of about 1. A cone's rows become columns of the master, and
    /// SCIP reports false bounds when those are a million times larger than the others.
    /// </summary>
    private static double[] ConeFactors(ConicProblem problem)
    {
        var factors = new double[problem.ConeOffsets.Length];
        for (int cone = 0, first = 0; cone < problem.ConeSizes.Length; first += problem.ConeSizes[cone++])
        {
            Range entries = problem.ConeMatrix!.RowStarts[first]..problem.ConeMatrix.RowStarts[first + problem.ConeSizes[cone]];
            double largest = Dense.MaxNorm(problem.ConeMatrix.Values.AsSpan(entries));
            Array.Fill(factors, 1 / Magnitude.Geometric([largest]), first, problem.ConeSizes[cone]);
        }

        return factors;
    }

    private bool Separate(Cone cone, double[] point)
    {
        double head = point[cone.Head], length = Math.Sqrt(cone.Tail.Sum(column => point[column] * point[column]));
        bool found = false;
        for (int i = 0; i < cone.Tail.Length && length - head > Noise * length; i++)
        {
            double value = point[cone.Tail[i]], ratio = value / length;
            if (2 * ratio * value - ratio * ratio * head - point[cone.Parts[i]] > Noise * length / cone.Tail.Length)
            {
                Touch(cone, i, ratio);
                found = true;
            }
        }

        return found;
    }

    /// <summary>Gives row·x + offset a column of its own, so that its planes stay short.</summary>
    private (int Column, int Row) Define(SparseMatrix matrix, int row, double offset, double factor = 1)
    {
        int column = _master.AddColumn(double.NegativeInfinity);
        double[] coefficients = [.. matrix.ValuesOf(row), -1];
        Dense.Scale(coefficients.AsSpan(..^1), factor);
        return (column, _master.AddRow([.. matrix.ColumnsOf(row), column], coefficients, -factor * offset, -factor * offset));
    }

    private void Touch(int square, double root)
    {
        if (Math.Abs(root) > 1e-7)
        {
            _master.AddCut([_squareColumns[square].Root, _squareColumns[square].Square], [root, -1], root * root / 2);
        }
    }

    private void Touch(Cone cone, int coordinate, double ratio)
    {
        if (Math.Abs(ratio) > 1e-6)
        {
            _master.AddCut([cone.Tail[coordinate], cone.Head, cone.Parts[coordinate]], [2 * ratio, -ratio * ratio, -1], 0);
        }
    }

    /// <summary>A cone's first row in the problem, and the master's columns for t, each uᵢ and each pᵢ.</summary>
    private sealed record Cone(int FirstRow, int Head, int[] Tail, int[] Parts);
}
