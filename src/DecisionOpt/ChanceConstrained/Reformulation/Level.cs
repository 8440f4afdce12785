namespace DecisionOpt.ChanceConstrained;

/// <summary>The value that a random form stays under with some confidence: mean + z·sd, or the mean of its worst samples.</summary>
internal sealed record Level(RandomForm Form, double Confidence, bool UsesSamples)
{
    public double Factor { get; } = Form.Tail.Factor(1 - Confidence);

    public bool IsConcave => !UsesSamples && Factor < 0 && !Form.Spread.IsConstant;

    public double At(double[] point) => UsesSamples
        ? SampleTail.Of(Form.SamplesAt(point), 1 - Confidence).Mean
        : Form.Mean.ValueAt(point) + Factor * Form.StandardDeviationAt(point);
}
