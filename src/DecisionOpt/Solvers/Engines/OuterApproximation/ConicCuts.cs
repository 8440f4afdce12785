using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The squares and cones of a <see cref="ConicProblem"/>, in an extended formulation.</summary>
/// <remarks>
/// ‖u‖ ≤ t holds just when there are pᵢ ≥ uᵢ²/t with Σ pᵢ ≤ t, and the cuts of each part are pᵢ ≥ 2ρ·uᵢ − ρ²·t. Cuts
/// for different coordinates combine freely, so a few of them do the work of exponentially many on the whole cone
/// (Vielma, Dunning, Huchette and Lubin, 2017). A square of the objective, q ≥ ½·v², has the cuts q ≥ v̄·v − ½·v̄².
/// </remarks>
internal sealed class ConicCuts : IConvexCuts
{
    /// <summary>A square's cuts are placed and judged relative to its size, but not below this size.</summary>
    private const double SmallSquare = 0.01;

    /// <summary>A cut with a smaller slope than this is no stronger than the bound of 0, and is badly scaled.</summary>
    private const double LeastSlope = 1e-6;

    private readonly ConicProblem _problem;
    private readonly SparseMatrix _squares;
    private readonly OuterMaster _master;
    private readonly (int Root, int Square)[] _squareColumns;
    private readonly List<(int Column, int Row, double Factor)> _coneRows = [];
    private readonly List<Cone> _cones = [];

    /// <param name="problem">The problem.</param>
    /// <param name="squares">Rows lₖ with ½·xᵀQx = Σ ½·(lₖ·x)².</param>
    /// <param name="master">The master, to which this adds its columns and first cuts.</param>
    public ConicCuts(ConicProblem problem, SparseMatrix squares, OuterMaster master)
    {
        _problem = problem;
        _squares = squares;
        _master = master;
        _squareColumns =
            [.. squares.RowStarts[..^1].Select((_, k) => (Define(squares, k, 0, 1).Column, master.AddColumn(0, 1)))];
        foreach (int size in problem.ConeSizes)
        {
            AddCone(size);
        }

        foreach (Cone cone in _cones)
        {
            for (int i = 0; i < cone.Parts.Length; i++)
            {
                AddCut(cone, i, 1 / Math.Sqrt(cone.Parts.Length));
                AddCut(cone, i, -1 / Math.Sqrt(cone.Parts.Length));
            }
        }
    }

    public double ObjectiveAt(double[] point) => _problem.ObjectiveAt(point);

    public IEnumerable<Tangent> TangentsAt(double[] point) => Tangent.OfCones(_problem, point);

    public SolverResult SolveContinuous(LinearProblem linear, double[]? start, SolveContext context) =>
        context.SolveBuiltIn(_problem with { Linear = linear });

    public void Support(SolverResult optimum)
    {
        for (int k = 0; k < _squares.RowCount; k++)
        {
            // The two neighbours keep the master bounded in a direction where the first cut is level only up to
            // rounding.
            double root = _squares.Dot(k, optimum.Point);
            double spread = SmallSquare * Math.Max(SmallSquare, Math.Abs(root));
            AddCut(k, root);
            AddCut(k, root - spread);
            AddCut(k, root + spread);
        }

        foreach (Cone cone in _cones)
        {
            // At the tip of a cone the point has no direction, but the multipliers do.
            ReadOnlySpan<double> duals = optimum.ConeDuals.AsSpan(cone.FirstRow + 1, cone.Parts.Length);
            double length = Dense.Norm(duals);
            for (int i = 0; i < duals.Length && length > 0; i++)
            {
                AddCut(cone, i, -duals[i] / length);
            }
        }
    }

    public bool Separate(double[] point, double share)
    {
        bool found = false;
        double total = _squareColumns.Sum(columns => Math.Pow(point[columns.Root], 2) / 2);
        for (int k = 0; k < _squareColumns.Length; k++)
        {
            double root = point[_squareColumns[k].Root];
            double miss = root * root / 2 - point[_squareColumns[k].Square];
            found |= miss > share * Math.Max(SmallSquare, total) / _squareColumns.Length
                && AddCut(k, Math.Clamp(root, -1 / Tolerance.Noise, 1 / Tolerance.Noise));
        }

        foreach (Cone cone in _cones)
        {
            double head = point[cone.Head], length = Math.Sqrt(cone.Tail.Sum(column => point[column] * point[column]));
            for (int i = 0; i < cone.Tail.Length && length - head > share * length; i++)
            {
                double value = point[cone.Tail[i]], ratio = value / length;
                double miss = 2 * ratio * value - ratio * ratio * head - point[cone.Parts[i]];
                found |= miss > share * length / cone.Tail.Length && AddCut(cone, i, ratio);
            }
        }

        return found;
    }

    public SolverResult WithDuals(SolverResult result, double[] masterDuals) =>
        result with { ConeDuals = [.. _coneRows.Select(entry => entry.Factor * masterDuals[entry.Row])] };

    private void AddCone(int size)
    {
        // The cone's rows become columns of the master, which should be of the same size as the others.
        SparseMatrix matrix = _problem.ConeMatrix!;
        int first = _coneRows.Count;
        Range entries = matrix.RowStarts[first]..matrix.RowStarts[first + size];
        double factor = 1 / Magnitude.PowerOfTwo(Dense.MaxNorm(matrix.Values.AsSpan(entries)));
        for (int row = first; row < first + size; row++)
        {
            _coneRows.Add(Define(matrix, row, _problem.ConeOffsets[row], factor));
        }

        int[] tail = [.. _coneRows.Skip(first + 1).Select(entry => entry.Column)];
        var cone = new Cone(first, _coneRows[first].Column, tail, [.. tail.Select(_ => _master.AddColumn(0))]);
        _master.AddRow([cone.Head, .. cone.Parts], [1, .. tail.Select(_ => -1.0)], 0, double.PositiveInfinity);
        _cones.Add(cone);
    }

    /// <summary>Gives factor·(row·x + offset) a column of its own, so that its cuts stay short.</summary>
    private (int Column, int Row, double Factor) Define(SparseMatrix matrix, int row, double offset, double factor)
    {
        int column = _master.AddColumn(double.NegativeInfinity);
        double[] coefficients = [.. matrix.ValuesOf(row), -1];
        Dense.Scale(coefficients.AsSpan(..^1), factor);
        double side = -factor * offset;
        return (column, _master.AddRow([.. matrix.ColumnsOf(row), column], coefficients, side, side), factor);
    }

    private bool AddCut(int square, double root) =>
        AddCut(root, [_squareColumns[square].Root, _squareColumns[square].Square], [root, -1], root * root / 2);

    private bool AddCut(Cone cone, int i, double ratio) =>
        AddCut(ratio, [cone.Tail[i], cone.Head, cone.Parts[i]], [2 * ratio, -ratio * ratio, -1], 0);

    private bool AddCut(double slope, ReadOnlySpan<int> columns, Span<double> coefficients, double limit) =>
        Math.Abs(slope) > LeastSlope && _master.AddCut(columns, coefficients, limit).Row >= 0;

    /// <summary>A cone's first row in the problem, and the master's columns for t, each uᵢ and each pᵢ.</summary>
    private sealed record Cone(int FirstRow, int Head, int[] Tail, int[] Parts);
}
