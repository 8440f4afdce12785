using DecisionOpt.Numerics;

namespace DecisionOpt.ChanceConstrained;

/// <summary>A scalarisation: a convex function of some levels that never falls as one of them rises.</summary>
/// <param name="levels">The levels that it reads.</param>
/// <param name="value">Its value, given those of the levels.</param>
/// <param name="addTo">Lowers it, given forms that stand for the levels, and returns the form to minimise.</param>
internal sealed class Criterion(
    Level[] levels, Func<double[], double> value, Func<Lowering, AffineForm[], AffineForm> addTo)
{
    /// <summary>How far inside the requirements <see cref="Restoration"/> aims, in units of their sizes.</summary>
    public const double RestorationGoal = -0.01;

    /// <summary>Any feasible plan will do.</summary>
    public static Criterion None { get; } = new([], _ => 0, (_, _) => AffineForm.Of(0));

    /// <summary>
    /// The largest miss of a requirement that is not convex. <see cref="DeterministicEquivalent"/> builds it with the
    /// rows.
    /// </summary>
    public static Criterion Restoration { get; } = new([], _ => 0, (_, _) => AffineForm.Of(0));

    public Level[] Levels => levels;

    /// <summary>Σ weightₖ·levelₖ.</summary>
    public static Criterion WeightedSum(Level[] levels, double[] weights) =>
        Scalarized(levels, new Scalarization(weights, Array.ConvertAll(weights, _ => double.PositiveInfinity)));

    /// <inheritdoc cref="Scalarization"/>
    public static Criterion Scalarized(Level[] levels, Scalarization scalarization)
    {
        int[] used = [.. Enumerable.Range(0, levels.Length)
            .Where(k => scalarization.Weights[k] > 0 || double.IsFinite(scalarization.Caps[k]))];
        double[] weights = Pick(scalarization.Weights, used);
        double[] caps = Pick(scalarization.Caps, used);
        double[]? direction = scalarization.Direction is null ? null : Pick(scalarization.Direction, used);
        return new Criterion(
            Pick(levels, used),
            values => Dense.Dot(weights, values) + (direction?.Select((d, k) => (values[k] - caps[k]) / d).Max() ?? 0),
            (lowering, forms) =>
            {
                AffineForm slide = direction is null ? AffineForm.Of(0) : lowering.AddColumn();
                foreach (int k in Enumerable.Range(0, caps.Length).Where(k => double.IsFinite(caps[k])))
                {
                    AffineForm excess = forms[k] + AffineForm.Of(-caps[k]) + -(direction?[k] ?? 0) * slide;
                    lowering.AddNonpositive(1 / levels[used[k]].Form.Size * excess);
                }

                return slide.Plus([.. weights.Zip(forms)]);
            });
    }

    /// <summary>A norm of the shortfalls weightₖ·max(0, levelₖ − targetₖ).</summary>
    public static Criterion Distance(Level[] levels, double[] targets, double[] weights, CompromiseNorm norm)
    {
        int[] used = [.. Enumerable.Range(0, levels.Length).Where(k => weights[k] > 0)];
        levels = Pick(levels, used);
        targets = Pick(targets, used);
        weights = Pick(weights, used);
        return new Criterion(
            levels,
            values => Norm([.. values.Select((level, k) => weights[k] * Math.Max(0, level - targets[k]))], norm),
            (lowering, forms) => AddNorm(lowering, norm, [.. forms.Select((form, k) =>
            {
                AffineForm shortfall = levels[k].Form.Size * lowering.AddColumn(0);
                AffineForm excess = form + AffineForm.Of(-targets[k]) + -1 * shortfall;
                lowering.AddNonpositive(1 / levels[k].Form.Size * excess);
                return weights[k] * shortfall;
            })]));
    }

    public double At(double[] point) => value(Array.ConvertAll(levels, level => level.At(point)));

    public AffineForm AddTo(Lowering lowering, AffineForm[] forms) => addTo(lowering, forms);

    private static T[] Pick<T>(T[] items, int[] places) => Array.ConvertAll(places, k => items[k]);

    private static double Norm(double[] shortfalls, CompromiseNorm norm) => norm switch
    {
        CompromiseNorm.Manhattan => shortfalls.Sum(),
        CompromiseNorm.Euclidean => Dense.Norm(shortfalls),
        _ => shortfalls.Max(),
    };

    private static AffineForm AddNorm(Lowering lowering, CompromiseNorm norm, AffineForm[] shortfalls)
    {
        if (norm != CompromiseNorm.Chebyshev)
        {
            bool isEuclidean = norm == CompromiseNorm.Euclidean;
            return isEuclidean ? lowering.AddNorm(shortfalls) : shortfalls.Aggregate((sum, term) => sum + term);
        }

        AffineForm largest = shortfalls.Max(shortfall => shortfall.Coefficients[0]) * lowering.AddColumn(0);
        Array.ForEach(shortfalls, shortfall => lowering.AddNonpositive(shortfall + -1 * largest));
        return largest;
    }
}
