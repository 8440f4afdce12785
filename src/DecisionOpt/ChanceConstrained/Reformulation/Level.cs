namespace DecisionOpt.ChanceConstrained;

/// <summary>The value at risk of a random form, mean + z·sd; or on samples, its conditional value at risk.</summary>
internal sealed record Level(RandomForm Form, double Confidence, bool UsesSamples)
{
    public double Factor { get; } = Form.Tail.Factor(1 - Confidence);

    public bool IsConcave => !UsesSamples && Factor < 0 && !Form.Spread.IsConstant;

    public double At(double[] point) => UsesSamples
        ? SampleTail.Of(Form.SamplesAt(point), 1 - Confidence).Mean
        : Form.MeanAt(point) + Factor * Form.StandardDeviationAt(point);
}
