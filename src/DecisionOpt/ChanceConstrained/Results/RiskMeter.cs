namespace DecisionOpt.ChanceConstrained;

/// <summary>Measures each requirement at a plan: how likely it is to hold, and what it costs.</summary>
/// <remarks>
/// With λ the multiplier of mean + z·sd ≤ 0, one more unit on the right side is worth λ, and the criterion rises with
/// the confidence at the rate λ·sd·dz/dα. For the mean of a tail of samples that rate is λ·(mean − start of the
/// tail)/(1 − α).
/// </remarks>
/// <param name="variables">The model's variables.</param>
/// <param name="plan">A plan that has a point.</param>
/// <param name="sign">The sign with which its value is reported.</param>
/// <param name="tolerance">The feasibility tolerance.</param>
internal sealed class RiskMeter(IReadOnlyList<Variable> variables, Plan plan, double sign, double tolerance)
{
    private const double OnePoint = 0.01;

    /// <summary>
    /// A slack or a multiplier of this relative size is the trace that an interior-point method leaves, and is shown as
    /// 0.
    /// </summary>
    private const double Trace = 1e-7;

    private readonly double[] _point = plan.Point!;
    private readonly double _size = Math.Max(plan.Unit, Math.Abs(plan.Value));

    public ConstraintRisk Measure(Requirement requirement)
    {
        Reading[] readings = Array.ConvertAll(requirement.Sides, side => Read(side, requirement));
        bool hasCost = requirement.IsRandom && plan.Multipliers is not null;
        double? confidenceCost = hasCost ? OnePoint * CostRate(requirement, readings) : null;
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

    /// <summary>The size of a form's continuous terms, beside which a slack or a price may be a trace.</summary>
    private double ScaleOf(AffineForm form) =>
        form.Columns.Zip(form.Coefficients, (j, a) => Math.Abs(a) * Math.Max(1, Math.Abs(_point[j])))
            .Where((_, k) => !variables[form.Columns[k]].IsInteger).DefaultIfEmpty().Max();

    private Reading Read(RandomSide side, Requirement requirement)
    {
        RandomForm form = side.Form;
        double factor = plan.Factors[side.Slot];
        double mean = form.MeanAt(_point);
        double deviation = form.StandardDeviationAt(_point);
        double scale = Math.Min(Math.Max(ScaleOf(form.Mean), deviation), form.RiskScaleAt(_point));
        double[]? samples = requirement.UsesSamples ? form.SamplesAt(_point) : null;
        double level = samples is null ? mean + factor * deviation : SampleTail.Of(samples, requirement.Risk).Mean;

        // A hedged row has a mean and a deviation that are both round-off, and their ratio means nothing.
        double allowance = form.AllowanceAt(_point, tolerance);
        double risk = mean <= allowance && form.IsHedgedAt(_point, deviation) ? 0 : form.Tail.Risk(-mean / deviation);
        bool[]? holds = samples?.Select(value => value <= allowance).ToArray();
        return new Reading(side, deviation, Slack(-level, scale), Multiplier(side.Slot, scale), risk, holds);
    }

    private ConstraintRisk MeasureCertain(ChanceConstraint row)
    {
        double value = row.Form.Certain.ValueAt(_point);
        double scale = ScaleOf(row.Form.Certain);
        return new ConstraintRisk(row)
        {
            Probability = 1,
            Slack = Slack(Math.Min(row.Relation.Upper - value, value - row.Relation.Lower), scale),
            Price = Price(-Multiplier(RandomSide.SlotOf(row, isUpper: true), scale)),
        };
    }

    private ConstraintRisk MeasureRandom(Reading[] sides, Requirement requirement, double? cost) => new(sides[0].Row)
    {
        Confidence = requirement is { Joint: not null, SharesRisk: true }
            ? 1 - sides.Sum(AllottedRisk)
            : requirement.Confidence,
        Probability = Probability(sides),
        Slack = sides.Min(side => side.Slack),
        Price = Price(sides.Sum(side => -side.Side.Sign * side.Multiplier)),
        ConfidenceCost = requirement.Joint is null ? cost : null,
    };

    /// <summary>The share of the samples in which all the sides hold; or the least probability that they do.</summary>
    private static double Probability(Reading[] sides) => sides is [{ Holds: { } first }, ..]
        ? first.Select((_, sample) => sides.All(side => side.Holds![sample]) ? 1 : 0).Average()
        : Math.Max(0, 1 - sides.Sum(side => side.Risk));

    private double CostRate(Requirement requirement, Reading[] sides)
    {
        if (requirement.UsesSamples)
        {
            SampleTail tail = requirement.TailAt(_point);
            double multiplier = sides.Sum(side => side.Multiplier * side.Side.Form.Size);
            return multiplier * (tail.Mean - tail.Start) / requirement.Risk;
        }

        // The extra confidence is taken from each side in proportion to its risk.
        double Slope(RandomSide side) => side.Form.Tail.Slope(plan.Factors[side.Slot]);
        return sides.Sum(s => AllottedRisk(s) * s.Multiplier * s.Deviation * Slope(s.Side)) / requirement.Risk;
    }

    private double AllottedRisk(Reading reading) => reading.Side.Form.Tail.Risk(plan.Factors[reading.Side.Slot]);

    private double Multiplier(int slot, double scale) =>
        plan.Multipliers?[slot] is { } multiplier && Math.Abs(multiplier) * scale > Trace * _size ? multiplier : 0;

    private double? Price(double slope) => plan.Multipliers is null ? null : sign * slope + 0.0;

    /// <summary>One side at the plan. Holds says in which samples it does, where those are used.</summary>
    private sealed record Reading(
        RandomSide Side, double Deviation, double Slack, double Multiplier, double Risk, bool[]? Holds)
    {
        public ChanceConstraint Row => Side.Row;
    }
}
