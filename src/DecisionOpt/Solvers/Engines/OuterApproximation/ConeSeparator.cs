using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Finds the row, or the gradient cut of a cone, that a point violates most.</summary>
/// <remarks>For any unit vector w, ‖u‖ ≤ t implies t − w·u ≥ 0. The cut with w = u/‖u‖ touches the cone.</remarks>
internal sealed class ConeSeparator
{
    /// <summary>A violation of this share of a value is not worth a pivot.</summary>
    public const double Negligible = Tolerance.Noise / 10;

    private readonly ConicProblem _problem;
    private readonly double[] _rowNorms, _coneValues;
    private readonly List<(int Head, int End, double Norm)> _cones = [];

    public ConeSeparator(ConicProblem problem)
    {
        _problem = problem;
        _coneValues = new double[problem.ConeOffsets.Length];
        _rowNorms = [.. problem.Linear.RowLower.Select((_, i) => Dense.Norm(problem.Linear.Matrix.ValuesOf(i)))];
        for (int cone = 0, head = 0; cone < problem.ConeSizes.Length; head += problem.ConeSizes[cone++])
        {
            int end = head + problem.ConeSizes[cone];
            int[] starts = problem.ConeMatrix!.RowStarts;
            _cones.Add((head, end, Dense.Norm(problem.ConeMatrix.Values.AsSpan(starts[head]..starts[end]))));
        }
    }

    /// <summary>Writes normal·x ≥ side for the row that is farthest from a point. False if it violates none.</summary>
    public bool FindRow(double[] x, Span<double> normal, out double side)
    {
        LinearProblem linear = _problem.Linear;
        int chosen = -1;
        double farthest = 0;
        for (int i = 0; i < _rowNorms.Length; i++)
        {
            double activity = linear.Matrix.Dot(i, x);
            double miss = Math.Max(linear.RowLower[i] - activity, activity - linear.RowUpper[i]);
            if (miss > Negligible * (Math.Abs(activity) + _rowNorms[i]) && miss > farthest * _rowNorms[i])
            {
                chosen = i;
                farthest = miss / _rowNorms[i];
            }
        }

        side = 0;
        if (chosen >= 0)
        {
            bool isBelow = linear.Matrix.Dot(chosen, x) < linear.RowLower[chosen];
            side = isBelow ? linear.RowLower[chosen] : -linear.RowUpper[chosen];
            normal.Clear();
            AddRow(linear.Matrix, chosen, isBelow ? 1 : -1, normal);
        }

        return chosen >= 0;
    }

    /// <summary>The same for the farthest cone that a point misses by more than a share of ‖u‖.</summary>
    public bool FindCut(double[] x, double share, Span<double> normal, out double side)
    {
        for (int row = 0; row < _coneValues.Length; row++)
        {
            _coneValues[row] = _problem.ConeOffsets[row] + _problem.ConeMatrix!.Dot(row, x);
        }

        (int Head, int End, double Length) chosen = default;
        double farthest = 0;
        foreach (var (head, end, norm) in _cones)
        {
            double length = Dense.Norm(_coneValues.AsSpan((head + 1)..end)), miss = length - _coneValues[head];
            if (miss > share * length + Negligible * norm && miss > farthest * norm)
            {
                chosen = (head, end, length);
                farthest = miss / norm;
            }
        }

        side = 0;
        normal.Clear();
        for (int row = chosen.Head; row < chosen.End; row++)
        {
            double weight = row == chosen.Head ? 1 : -_coneValues[row] / Magnitude.OrOne(chosen.Length);
            AddRow(_problem.ConeMatrix!, row, weight, normal);
            side -= weight * _problem.ConeOffsets[row];
        }

        return farthest > 0;
    }

    private static void AddRow(SparseMatrix matrix, int row, double weight, Span<double> normal)
    {
        for (int k = matrix.RowStarts[row]; k < matrix.RowStarts[row + 1]; k++)
        {
            normal[matrix.Columns[k]] += weight * matrix.Values[k];
        }
    }
}
