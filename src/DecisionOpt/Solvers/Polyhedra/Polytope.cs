using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The set of x with lower ≤ x ≤ upper and a range on each of some rows. Any bound may be infinite.</summary>
internal sealed class Polytope(double[] lower, double[] upper, IReadOnlyList<RangedRow> rows)
{
    public double[] Lower => lower;

    public double[] Upper => upper;

    public IReadOnlyList<RangedRow> Rows => rows;

    public int Dimension => lower.Length;

    /// <summary>The same set as a linear program with no costs.</summary>
    public LinearProblem Problem => field ??= ToProblem();

    public Polytope With(RangedRow row) => new(lower, upper, [.. rows, row]);

    /// <summary>Puts each value that is only rounding away from a bound, or from zero, exactly there.</summary>
    /// <remarks>A degenerate vertex's 1e-16 in place of 0 would cost 0.1 under a penalty of 1e15.</remarks>
    public void Snap(Span<double> point, double[] units)
    {
        for (int j = 0; j < point.Length; j++)
        {
            double error = Tableau.RelativeError * units[j];
            double value = Math.Abs(point[j]) <= error ? 0 : point[j];
            point[j] = value <= lower[j] + error ? lower[j] : value >= upper[j] - error ? upper[j] : value;
        }
    }

    /// <summary>Iterative refinement, which makes a minimizer of a cost right to the last place.</summary>
    /// <remarks>An LP finds the correction, with the origin at the point and its error magnified to 1.</remarks>
    public double[] Refine(double[] point, double[] cost, double[] units, SolveContext context)
    {
        const double Error = Tableau.RelativeError, Reach = 100;
        var isInteger = new bool[Dimension];
        double Room(double[] bounds, int j) =>
            Math.Clamp((bounds[j] - point[j]) / Error, -Reach * units[j], Reach * units[j]);
        double Side(double side, int i) => -Problem.ActivityOf(i, point, isInteger).Excess(side) / Error;
        var correction = Problem with
        {
            Cost = cost,
            Lower = [.. point.Select((_, j) => Room(lower, j))],
            Upper = [.. point.Select((_, j) => Room(upper, j))],
            RowLower = [.. Problem.RowLower.Select(Side).Select(Tolerance.AsLower)],
            RowUpper = [.. Problem.RowUpper.Select(Side).Select(Tolerance.AsUpper)],
        };
        using var lp = context.OpenWarm(correction, units);
        double[] refined = [.. point];
        Dense.AddScaled(refined, lp.Solve() == SolveStatus.Optimal ? Error : 0, lp.Point);
        Snap(refined, units);
        return refined;
    }

    /// <summary>The bounds of each variable, as a row of one entry.</summary>
    public static RangedRow[] AsRows(double[] lower, double[] upper) =>
        [.. lower.Select((least, j) => new RangedRow([j], [1], least, upper[j]))];

    private LinearProblem ToProblem()
    {
        var builder = new LinearProblemBuilder();
        for (int j = 0; j < Dimension; j++)
        {
            builder.AddColumn(lower[j], upper[j]);
        }

        foreach (var row in rows)
        {
            builder.AddRow(row.Columns, row.Values, row.Lower, row.Upper);
        }

        return builder.Build();
    }
}

/// <summary>The constraint lower ≤ Σ values[k]·x[columns[k]] ≤ upper, with distinct columns and no zeros.</summary>
internal sealed record RangedRow(int[] Columns, double[] Values, double Lower, double Upper)
{
    public static RangedRow FromDense(double[] coefficients, double lower, double upper)
    {
        int[] columns = [.. Enumerable.Range(0, coefficients.Length).Where(j => coefficients[j] != 0)];
        return new RangedRow(columns, Array.ConvertAll(columns, j => coefficients[j]), lower, upper);
    }

    public double Dot(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int k = 0; k < Columns.Length; k++)
        {
            sum += Values[k] * x[Columns[k]];
        }

        return sum;
    }

    /// <summary>target ← target + factor · this row.</summary>
    public void AddTo(Span<double> target, double factor)
    {
        for (int k = 0; k < Columns.Length; k++)
        {
            target[Columns[k]] += factor * Values[k];
        }
    }

    /// <summary>The size of the largest term, when each variable has the given size.</summary>
    public double LargestTerm(ReadOnlySpan<double> sizes)
    {
        double largest = 0;
        for (int k = 0; k < Columns.Length; k++)
        {
            largest = Math.Max(largest, Math.Abs(Values[k] * sizes[Columns[k]]));
        }

        return largest;
    }
}
