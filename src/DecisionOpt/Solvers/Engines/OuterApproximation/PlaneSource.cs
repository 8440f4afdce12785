using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Finds the row, or the tangent plane of a cone, that a point misses by most.</summary>
/// <remarks>For any unit vector w, ‖u‖ ≤ t implies t − w·u ≥ 0. The plane with w = u/‖u‖ touches the cone.</remarks>
internal sealed class PlaneSource
{
    /// <summary>A miss of this share of a value is rounding error.</summary>
    public const double Noise = 1e-10;

    private readonly ConicProblem _problem;
    private readonly double[] _rowLengths;
    private readonly double[] _coneLengths;
    private readonly double[] _coneValues;
    private readonly Range[] _cones;

    public PlaneSource(ConicProblem problem)
    {
        (_problem, _coneValues) = (problem, new double[problem.ConeOffsets.Length]);
        _rowLengths = [.. Enumerable.Range(0, problem.Linear.RowCount).Select(i => Dense.Norm(problem.Linear.Matrix.ValuesOf(i)))];
        (_cones, _coneLengths) = (new Range[problem.ConeSizes.Length], new double[problem.ConeSizes.Length]);
        for (int cone = 0, first = 0; cone < _cones.Length; first += problem.ConeSizes[cone++])
        {
            _cones[cone] = first..(first + problem.ConeSizes[cone]);
            int[] starts = problem.ConeMatrix!.RowStarts;
            _coneLengths[cone] = Dense.Norm(problem.ConeMatrix.Values.AsSpan(starts[first]..starts[first + problem.ConeSizes[cone]]));
        }
    }

    /// <summary>Writes normal·x ≥ side for the row that is farthest from a point. False if it misses none.</summary>
    public bool FindRow(double[] x, Span<double> normal, out double side)
    {
        LinearProblem linear = _problem.Linear;
        var (chosen, sign, farthest) = (-1, 0.0, 0.0);
        for (int i = 0; i < _rowLengths.Length; i++)
        {
            double activity = linear.Matrix.Dot(i, x), below = linear.RowLower[i] - activity;
            double miss = Math.Max(below, activity - linear.RowUpper[i]);
            if (miss > Noise * (Math.Abs(activity) + _rowLengths[i]) && miss > farthest * _rowLengths[i])
            {
                (chosen, sign, farthest) = (i, below > 0 ? 1 : -1, miss / _rowLengths[i]);
            }
        }

        side = chosen < 0 ? 0 : sign > 0 ? linear.RowLower[chosen] : -linear.RowUpper[chosen];
        if (chosen >= 0)
        {
            normal.Clear();
            AddRow(linear.Matrix, chosen, sign, normal);
        }

        return chosen >= 0;
    }

    /// <summary>Writes normal·x ≥ side for the farthest cone that a point misses by more than a share of ‖u‖. False if none.</summary>
    public bool FindTangent(double[] x, double share, Span<double> normal, out double side)
    {
        for (int row = 0; row < _coneValues.Length; row++)
        {
            _coneValues[row] = _problem.ConeOffsets[row] + _problem.ConeMatrix!.Dot(row, x);
        }

        var (chosen, farthest) = (-1, 0.0);
        for (int cone = 0; cone < _cones.Length; cone++)
        {
            ReadOnlySpan<double> values = _coneValues.AsSpan(_cones[cone]);
            double length = Dense.Norm(values[1..]), miss = length - values[0];
            if (miss > share * length + Noise * _coneLengths[cone] && miss > farthest * _coneLengths[cone])
            {
                (chosen, farthest) = (cone, miss / _coneLengths[cone]);
            }
        }

        side = chosen < 0 ? 0 : WriteTangent(_cones[chosen].Start.Value, _cones[chosen].End.Value, normal);
        return chosen >= 0;
    }

    private static void AddRow(SparseMatrix matrix, int row, double weight, Span<double> normal)
    {
        for (int k = matrix.RowStarts[row]; k < matrix.RowStarts[row + 1]; k++)
        {
            normal[matrix.Columns[k]] += weight * matrix.Values[k];
        }
    }

    private double WriteTangent(int head, int end, Span<double> normal)
    {
        double length = Dense.Norm(_coneValues.AsSpan((head + 1)..end)), side = 0;
        normal.Clear();
        for (int row = head; row < end; row++)
        {
            double weight = row == head ? 1 : length > 0 ? -_coneValues[row] / length : 0;
            AddRow(_problem.ConeMatrix!, row, weight, normal);
            side -= weight * _problem.ConeOffsets[row];
        }

        return side;
    }
}
