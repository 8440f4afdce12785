namespace DecisionOpt.Hierarchical;

/// <summary>The tangent of one expression, at any point. One thread uses it at a time.</summary>
internal sealed class Linearizer(Expression expression)
{
    /// <summary>
    /// Stands in for an infinite slope, such as that of √x at 0: it still points the right way, and a linear program
    /// can take it.
    /// </summary>
    private const double Steepest = 1e7;

    private readonly SmoothExpression _function = new(expression);

    /// <summary>The value at a point as the constant, and the gradient as the coefficients of a change.</summary>
    public AffineForm At(double[] point)
    {
        var slopes = new double[_function.Columns.Length];
        double value = _function.Gradient(point, slopes);
        for (int k = 0; k < slopes.Length; k++)
        {
            double slope = double.IsNaN(slopes[k]) ? 0 : slopes[k];
            slopes[k] = Math.Abs(slope) < Solvers.Tolerance.Infinity / 10 ? slope : double.CopySign(Steepest, slope);
        }

        return new AffineForm(_function.Columns, slopes, value);
    }

    /// <summary>Adds a multiple of the slopes at a point to an array over all variables.</summary>
    public void AddSlopes(double[] point, double weight, double[] sum)
    {
        var (columns, slopes, _) = At(point);
        Numerics.Sparse.AddScaled(sum, weight, columns, slopes);
    }
}
