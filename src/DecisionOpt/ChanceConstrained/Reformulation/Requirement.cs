namespace DecisionOpt.ChanceConstrained;

/// <summary>One inequality of a random row, turned to read g(x) ≤ 0.</summary>
internal sealed record Side(ChanceConstraint Row, bool IsUpper, RandomForm Form)
{
    /// <summary>Its place in arrays that have two entries for each constraint of the model.</summary>
    public int Slot => SlotOf(Row, IsUpper);

    public static int SlotOf(Constraint row, bool isUpper) => 2 * row.Index + (isUpper ? 0 : 1);
}

/// <summary>What the user required in one call: a constraint, or a joint constraint. Its sides must all hold at once.</summary>
/// <param name="Rows">Its rows. Those that are not random have no sides, and always hold.</param>
/// <param name="Sides">The sides of its random rows.</param>
/// <param name="Confidence">The probability with which all the sides must hold; 1 if there are none.</param>
internal sealed record Requirement(IReadOnlyList<ChanceConstraint> Rows, Side[] Sides, double Confidence)
{
    public JointConstraint? Joint => Rows[0].Joint;

    public string Name => Joint?.Name ?? Rows[0].Name;

    public double Risk => 1 - Confidence;

    public bool IsRandom => Sides.Length > 0;

    public bool UsesSamples => IsRandom && Rows[0].UsesSamples;

    /// <summary>Whether its risk has to be shared out among several sides.</summary>
    public bool SharesRisk => Sides.Length > 1 && !UsesSamples;

    /// <summary>Whether a negative safety factor makes its feasible set other than convex.</summary>
    public bool IsConcave => !UsesSamples && Confidence < 0.5 && Sides is [{ Form: { Tail.IsNormal: true, Spread.IsConstant: false } }];

    /// <summary>In each sample, the worst of the sides at a plan, each in units of its own size.</summary>
    public double[] WorstSidesAt(double[] point) => Sides
        .Select(side => Array.ConvertAll(side.Form.SamplesAt(point), value => value / side.Form.Size))
        .Aggregate((worst, next) => [.. worst.Zip(next, Math.Max)]);
}
