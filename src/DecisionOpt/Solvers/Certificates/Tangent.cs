using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The constraint lower ≤ g(x) ≤ upper, linearised at a point: the value of g there, and its slopes.</summary>
internal sealed record Tangent(
    double[] At, int[] Columns, double[] Slopes, RowActivity Activity, double Lower, double Upper)
{
    public RowMiss Miss => Activity.Against(Lower, Upper);

    /// <summary>Whether a missing slope, as that of √x at 0, was taken as zero. Then it proves nothing.</summary>
    public bool IsGuessed { get; init; }

    /// <summary>A smooth constraint's.</summary>
    public static Tangent Of(ISmoothFunction function, double[] x, double lower, double upper)
    {
        var slopes = new double[function.Columns.Length];
        var activity = new RowActivity();
        activity.Add(function.Gradient(x, slopes), 1, isExact: true);
        bool isGuessed = !slopes.All(double.IsFinite);
        for (int k = 0; k < slopes.Length; k++)
        {
            slopes[k] = double.IsFinite(slopes[k]) ? slopes[k] : 0;

            // The function's own terms are hidden, so those of its tangent stand in for their size.
            activity.Add(slopes[k], x[function.Columns[k]], isExact: false);
            activity.Add(-slopes[k], x[function.Columns[k]], isExact: false);
        }

        return new Tangent(x, function.Columns, slopes, activity, lower, upper) { IsGuessed = isGuessed };
    }

    public static IEnumerable<Tangent> OfConstraints(NonlinearProblem problem, double[] x) =>
        problem.Constraints.Select(constraint => Of(constraint.Function, x, constraint.Lower, constraint.Upper));

    /// <summary>Those of a problem's cones, each as ‖u‖ − t ≤ 0.</summary>
    public static IEnumerable<Tangent> OfCones(ConicProblem problem, double[] x)
    {
        bool[] isInteger = problem.Linear.IntegerMask();
        for (int cone = 0, head = 0; cone < problem.ConeSizes.Length; head += problem.ConeSizes[cone++])
        {
            SparseMatrix matrix = problem.ConeMatrix!;
            double[] tail = [.. Enumerable.Range(head + 1, problem.ConeSizes[cone] - 1).Select(ValueOf)];
            double length = Dense.Norm(tail);
            var activity = new RowActivity();
            activity.Add(1, length, isExact: false);
            activity.Add(-problem.ConeOffsets[head], 1, isExact: true);
            var slopes = new Dictionary<int, double>();
            for (int row = head; row <= head + tail.Length; row++)
            {
                double weight = row == head ? -1 : length > 0 ? tail[row - head - 1] / length : 0;
                for (int k = matrix.RowStarts[row]; k < matrix.RowStarts[row + 1]; k++)
                {
                    int j = matrix.Columns[k];
                    slopes[j] = slopes.GetValueOrDefault(j) + weight * matrix.Values[k];
                    activity.Add(row == head ? -matrix.Values[k] : 0, x[j], isInteger[j] || row != head);
                }
            }

            yield return new Tangent(x, [.. slopes.Keys], [.. slopes.Values], activity, double.NegativeInfinity, 0);
        }

        double ValueOf(int row) => problem.ConeOffsets[row] + problem.ConeMatrix!.Dot(row, x);
    }
}
