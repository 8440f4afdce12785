namespace DecisionOpt.ChanceConstrained;

/// <summary>Measures each requirement at a plan: how likely it is to hold, and what it costs.</summary>
/// <remarks>
/// With λ the multiplier of mean + z·sd ≤ 0, one more unit on the right side is worth λ, and the criterion rises with the confidence
/// at the rate λ·sd·dz/dα. For the mean of a tail of samples that rate is λ·(mean − start of the tail)/(1 − α).
/// </remarks>
/// <param name="plan">A plan that has a point.</param>
/// <param name="sign">The sign with which its value is reported.</param>
/// <param name="tolerance">The feasibility tolerance.</param>
internal sealed class RiskMeter(Plan plan, double sign, double tolerance)
{
    private const double OnePoint = 0.01;

    /// <summary>
    /// A slack or a multiplier of this relative size is the trace that an interior-point method leaves, and is shown as 0.
    /// </summary>
    private const double Trace = 1e-7;

    private readonly double[] _point = plan.Point!;

    public ConstraintRisk Measure(Requirement requirement)
    {
        Reading[] readings = Array.ConvertAll(requirement.Sides, side => Read(side, requirement));
        double? confidenceCost = requirement.IsRandom && plan.Multipliers is not null ? OnePoint * CostRate(requirement, readings) : null;
        var readingsOf = readings.ToLookup(reading => reading.Side.Row);
        ConstraintRisk[] rows = [.. requirement.Rows.Select(row => readingsOf.Contains(row)
            ? MeasureRandom([.. readingsOf[row]], requirement, confidenceCost)
            : MeasureCertain(row))];
        return requirement.Joint is null ? rows[0] : new ConstraintRisk(requirement.Joint)
        {
            Confidence = requirement.IsRandom ? requirement.Confidence : null,
            Probability = Probability(readings),
            ConfidenceCost = confidenceCost,
            Rows = rows.AsReadOnly(),
        };
    }

    private static double Slack(double room, double scale) => room > Trace * scale ? room : 0;

    private Reading Read(Side side, Requirement requirement)
    {
        var (form, factor) = (side.Form, plan.Factors[side.Slot]);
        double mean = form.Mean.ValueAt(_point), deviation = form.StandardDeviationAt(_point), scale = form.ScaleAt(_point, deviation);
        double[]? samples = requirement.UsesSamples ? form.SamplesAt(_point) : null;
        double level = samples is null ? mean + factor * deviation : SampleTail.Of(samples, requirement.Risk).Mean;

        // A hedged row has a mean and a deviation that are both rounding error, and their ratio means nothing.
        bool hedged = mean <= tolerance * scale && form.IsHedgedAt(_point, deviation);
        bool[]? holds = samples?.Select(value => value <= tolerance * scale).ToArray();
        double risk = hedged ? 0 : form.Tail.Risk(-mean / deviation);
        return new Reading(side, factor, deviation, Slack(-level, scale), Multiplier(side.Slot, scale), risk, holds);
    }

    private ConstraintRisk MeasureCertain(ChanceConstraint row)
    {
        var form = row.Form.Certain;
        double value = form.ValueAt(_point);
        double scale = form.Columns.Zip(form.Coefficients, (j, a) => Math.Abs(a) * Math.Max(1, Math.Abs(_point[j]))).DefaultIfEmpty().Max();
        return new ConstraintRisk(row)
        {
            Probability = 1,
            Slack = Slack(Math.Min(row.Relation.Upper - value, value - row.Relation.Lower), scale),
            Price = Price(-Multiplier(Side.SlotOf(row, isUpper: true), scale)),
        };
    }

    private ConstraintRisk MeasureRandom(Reading[] sides, Requirement requirement, double? confidenceCost) => new(sides[0].Side.Row)
    {
        Confidence = requirement is { Joint: not null, SharesRisk: true }
            ? 1 - sides.Sum(side => side.AllottedRisk)
            : requirement.Confidence,
        Probability = Probability(sides),
        Slack = sides.Min(side => side.Slack),
        Price = Price(sides.Sum(side => side.Side.IsUpper ? -side.Multiplier : side.Multiplier)),
        ConfidenceCost = requirement.Joint is null ? confidenceCost : null,
    };

    /// <summary>The share of the samples in which all the sides hold; or, with no samples, the least probability that they do.</summary>
    private static double Probability(Reading[] sides) => sides is [{ Holds: { } first }, ..]
        ? first.Select((_, sample) => sides.All(side => side.Holds![sample]) ? 1 : 0).Average()
        : Math.Max(0, 1 - sides.Sum(side => side.Risk));

    private double CostRate(Requirement requirement, Reading[] sides)
    {
        if (requirement.UsesSamples)
        {
            var tail = SampleTail.Of(requirement.WorstSidesAt(_point), requirement.Risk);
            return sides.Sum(side => side.Multiplier * side.Side.Form.Size) * (tail.Mean - tail.Start) / requirement.Risk;
        }

        // The extra confidence is taken from each side in proportion to its risk.
        return sides.Sum(side => side.AllottedRisk * side.Multiplier * side.Deviation * side.Side.Form.Tail.Slope(side.Factor))
            / requirement.Risk;
    }

    private double Multiplier(int slot, double scale) =>
        plan.Multipliers?[slot] is { } multiplier && Math.Abs(multiplier) * scale > Trace * plan.Scale ? multiplier : 0;

    private double? Price(double slope) => plan.Multipliers is null ? null : sign * slope + 0.0;

    /// <summary>One side at the plan. Holds says in which samples it does, where those are used.</summary>
    private sealed record Reading(Side Side, double Factor, double Deviation, double Slack, double Multiplier, double Risk, bool[]? Holds)
    {
        public double AllottedRisk => Side.Form.Tail.Risk(Factor);
    }
}
