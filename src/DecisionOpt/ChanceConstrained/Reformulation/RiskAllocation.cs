namespace DecisionOpt.ChanceConstrained;

/// <summary>A convex model, good near one plan, of the risk allocation in a joint chance constraint.</summary>
/// <remarks>
/// By the Bonferroni (Boole) inequality all sides hold with probability 1 − ε if  meanᵢ(x) + zᵢ·sdᵢ(x) ≤ 0  and
/// Σ risk(zᵢ) ≤ ε. The product is not convex. With z̄ and x̄ the present factors and plan, the model is
///   meanᵢ(x) + z̄ᵢ·sdᵢ(x) + (zᵢ − z̄ᵢ)·sdᵢ(x̄) ≤ 0,     |zᵢ − z̄ᵢ| ≤ radius,
/// which is exact if only right sides are random. The convex risk is replaced by chords, which crowd towards z̄.
/// </remarks>
internal sealed class RiskAllocation
{
    /// <summary>No side's share falls below this, since a risk of nothing needs an infinite margin.</summary>
    private const double LeastShare = 1e-9;

    /// <summary>The ends of the chords, as shares of the radius, and the shortest chord.</summary>
    private static readonly double[] Knots = [-1, -0.5, -0.2, -0.06, -0.015, 0, 0.015, 0.06, 0.2, 0.5, 1];
    private const double ShortestChord = 1e-6;

    private readonly Requirement _requirement;
    private readonly AffineForm[] _changes;

    public RiskAllocation(Requirement requirement, Convexification choice, Lowering lowering)
    {
        _requirement = requirement;
        _changes = new AffineForm[requirement.Sides.Length];
        ExtraMargins = new AffineForm[requirement.Sides.Length];
        var shares = new List<int>();
        foreach (var (k, side) in requirement.Sides.Index())
        {
            var tail = side.Form.Tail;
            var factor = choice.Factors[side.Slot];
            double reach = choice.Radius * tail.Stride(factor);
            double down = Math.Max(-1, (tail.Factor(0.5) - factor) / reach);
            double up = (tail.Factor(LeastShare * requirement.Risk) - factor) / reach;
            AffineForm move = lowering.AddColumn(Math.Min(0, down), Math.Clamp(up, 0, 1));
            AffineForm share = lowering.AddColumn(0);
            double[] knots = [down, .. Knots.Where(knot => knot > down + ShortestChord)];
            foreach (var (from, to) in knots.Zip(knots.Skip(1)))
            {
                double start = tail.Risk(factor + reach * from) / requirement.Risk;
                double end = tail.Risk(factor + reach * to) / requirement.Risk;
                double slope = (end - start) / (to - from);
                lowering.AddNonpositive(slope * move + -1 * share + AffineForm.Of(start - slope * from));
            }

            shares.Add(share.Columns[0]);
            _changes[k] = reach * move;
            ExtraMargins[k] = side.Form.StandardDeviationAt(choice.Center!) * _changes[k];
        }

        lowering.AddNonpositive(new AffineForm([.. shares], [.. shares.Select(_ => 1.0)], -1));
    }

    /// <summary>For each side, (z − z̄)·sd(x̄).</summary>
    public AffineForm[] ExtraMargins { get; }

    /// <summary>Moves the factors as a solution says, and then so that their risks add up exactly.</summary>
    public void ReadFactors(double[] solution, double[] factors)
    {
        double[] risks = [.. _requirement.Sides.Select((side, k) =>
            side.Form.Tail.Risk(factors[side.Slot] + _changes[k].ValueAt(solution)))];
        double scale = _requirement.Risk / risks.Sum();
        foreach (var (k, side) in _requirement.Sides.Index())
        {
            factors[side.Slot] = side.Form.Tail.Factor(scale * risks[k]);
        }
    }
}
