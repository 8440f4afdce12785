namespace DecisionOpt.ChanceConstrained;

/// <summary>One inequality of a random row, turned to read g(x) ≤ 0.</summary>
internal sealed record RandomSide(ChanceConstraint Row, bool IsUpper, RandomForm Form)
{
    /// <summary>Its place in arrays that have two entries for each constraint of the model.</summary>
    public int Slot => SlotOf(Row, IsUpper);

    /// <summary>The factor that turns its row's expression into g.</summary>
    public int Sign => IsUpper ? 1 : -1;

    public static int SlotOf(Constraint row, bool isUpper) => 2 * row.Index + (isUpper ? 0 : 1);
}

/// <summary>An individual or a joint chance constraint. Its sides must all hold at once.</summary>
/// <param name="Rows">Its rows. Those that are not random have no sides, and always hold.</param>
/// <param name="Sides">The sides of its random rows.</param>
/// <param name="Confidence">The probability with which all the sides must hold; 1 if there are none.</param>
internal sealed record Requirement(IReadOnlyList<ChanceConstraint> Rows, RandomSide[] Sides, double Confidence)
{
    public JointConstraint? Joint => Rows[0].Joint;

    public string Name => Joint?.Name ?? Rows[0].Name;

    public double Risk => 1 - Confidence;

    public bool IsRandom => Sides.Length > 0;

    public bool UsesSamples => IsRandom && Rows[0].UsesSamples;

    /// <summary>Whether its risk has to be shared out among several sides.</summary>
    public bool SharesRisk => Sides.Length > 1 && !UsesSamples;

    /// <summary>Whether a negative safety factor makes its feasible set other than convex.</summary>
    public bool IsConcave =>
        !UsesSamples && Confidence < 0.5 && Sides is [{ Form: { Tail.IsNormal: true, Spread.IsConstant: false } }];

    /// <summary>The tail, at a plan, of the worst side in each sample, with each side in units of its size.</summary>
    public SampleTail TailAt(double[] point) => SampleTail.Of([.. WorstSidesAt(point).Select(s => s.Value)], Risk);

    /// <summary>The tangent of that tail's mean: the mean of the forms in it.</summary>
    public AffineForm TailTangentAt(double[] point)
    {
        double count = Risk * Sides[0].Form.SampleCount;
        var tail = WorstSidesAt(point).Index().OrderByDescending(s => s.Item.Value).Take((int)Math.Ceiling(count));
        return AffineForm.Of(0).Plus([.. tail.Select(
            (s, rank) => (Math.Min(1, count - rank) / (count * s.Item.Form.Size), s.Item.Form.InSample(s.Index)))]);
    }

    private IEnumerable<(RandomForm Form, double Value)> WorstSidesAt(double[] point) => Sides
        .Select(side => side.Form.SamplesAt(point).Select(value => (side.Form, Value: value / side.Form.Size)))
        .Aggregate((worst, next) => worst.Zip(next, (a, b) => a.Value >= b.Value ? a : b));
}
