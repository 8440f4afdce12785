using DecisionOpt.Numerics;

namespace DecisionOpt.ChanceConstrained;

/// <summary>One number to minimise: a convex function of some levels that never falls as one of them rises.</summary>
/// <param name="levels">The levels that it reads.</param>
/// <param name="value">Its value, given those of the levels.</param>
/// <param name="addTo">Adds it to a cone program, given forms that stand for the levels, and returns the form to minimise.</param>
internal sealed class Criterion(Level[] levels, Func<double[], double> value, Func<ConeProgram, AffineForm[], AffineForm> addTo)
{
    /// <summary>How far inside the hard requirements <see cref="Restoration"/> tries to get, in units of their sizes.</summary>
    public const double RestorationGoal = -0.01;

    /// <summary>Any feasible plan will do.</summary>
    public static Criterion None { get; } = new([], _ => 0, (_, _) => ConeProgram.Constant(0));

    /// <summary>
    /// The largest miss of a requirement that is not convex. <see cref="DeterministicEquivalent"/> builds it with the rows.
    /// </summary>
    public static Criterion Restoration { get; } = new([], _ => 0, (_, _) => ConeProgram.Constant(0));

    public Level[] Levels => levels;

    /// <summary>Σ weightₖ·levelₖ.</summary>
    public static Criterion WeightedSum(Level[] levels, double[] weights) =>
        Scalarized(levels, new Scalarization(weights, Array.ConvertAll(weights, _ => double.PositiveInfinity)));

    /// <inheritdoc cref="Scalarization"/>
    public static Criterion Scalarized(Level[] levels, Scalarization scalarization)
    {
        int[] used = [.. Enumerable.Range(0, levels.Length)
            .Where(k => scalarization.Weights[k] > 0 || double.IsFinite(scalarization.Caps[k]))];
        double[] weights = Pick(scalarization.Weights, used), caps = Pick(scalarization.Caps, used);
        double[]? direction = scalarization.Direction is null ? null : Pick(scalarization.Direction, used);
        return new Criterion(
            Pick(levels, used),
            values => Dense.Dot(weights, values) + (direction?.Select((step, k) => (values[k] - caps[k]) / step).Max() ?? 0),
            (cones, forms) =>
            {
                AffineForm slide = direction is null ? ConeProgram.Constant(0) : cones.NewColumn(double.NegativeInfinity);
                foreach (int k in Enumerable.Range(0, caps.Length).Where(k => double.IsFinite(caps[k])))
                {
                    AffineForm excess = forms[k] + ConeProgram.Constant(-caps[k]) + -(direction?[k] ?? 0) * slide;
                    cones.AddAtMostZero(1 / levels[used[k]].Form.Size * excess);
                }

                return forms.Zip(weights, (form, weight) => weight * form).Aggregate(slide, (sum, term) => sum + term);
            });
    }

    /// <summary>A norm of the shortfalls weightₖ·max(0, levelₖ − targetₖ).</summary>
    public static Criterion Distance(Level[] levels, double[] targets, double[] weights, CompromiseNorm norm)
    {
        int[] used = [.. Enumerable.Range(0, levels.Length).Where(k => weights[k] > 0)];
        (levels, targets, weights) = (Pick(levels, used), Pick(targets, used), Pick(weights, used));
        return new Criterion(
            levels,
            values => Norm([.. values.Select((level, k) => weights[k] * Math.Max(0, level - targets[k]))], norm),
            (cones, forms) => AddNorm(cones, norm, [.. forms.Select((form, k) =>
            {
                AffineForm shortfall = levels[k].Form.Size * cones.NewColumn(0);
                cones.AddAtMostZero(1 / levels[k].Form.Size * (form + ConeProgram.Constant(-targets[k]) + -1 * shortfall));
                return weights[k] * shortfall;
            })]));
    }

    public double At(double[] point) => value(Array.ConvertAll(levels, level => level.At(point)));

    public AffineForm AddTo(ConeProgram cones, AffineForm[] forms) => addTo(cones, forms);

    private static T[] Pick<T>(T[] items, int[] places) => Array.ConvertAll(places, k => items[k]);

    private static double Norm(double[] shortfalls, CompromiseNorm norm) => norm switch
    {
        CompromiseNorm.Manhattan => shortfalls.Sum(),
        CompromiseNorm.Euclidean => Dense.Norm(shortfalls),
        _ => shortfalls.Max(),
    };

    private static AffineForm AddNorm(ConeProgram cones, CompromiseNorm norm, AffineForm[] shortfalls)
    {
        if (norm != CompromiseNorm.Chebyshev)
        {
            return norm == CompromiseNorm.Euclidean
                ? cones.AddUpperBound(new Spread(shortfalls, 0))
                : shortfalls.Aggregate((a, b) => a + b);
        }

        AffineForm largest = shortfalls.Max(shortfall => shortfall.Coefficients[0]) * cones.NewColumn(0);
        Array.ForEach(shortfalls, shortfall => cones.AddAtMostZero(shortfall + -1 * largest));
        return largest;
    }
}
