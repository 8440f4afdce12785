namespace DecisionOpt.UncertainLP;

/// <summary>How far a sampled answer can be trusted. Values are in the model's own sense.</summary>
[ResultJson]
public sealed class SampleEstimate
{
    internal SampleEstimate(double lower, double upper, double standardError, Sampling sampling)
    {
        Lower = lower;
        Upper = upper;
        StandardError = standardError;
        Sampling = sampling;
    }

    /// <summary>The low end of the confidence interval, which holds the optimum and the plan's true value.</summary>
    public double Lower { get; }

    /// <summary>The high end of that interval.</summary>
    public double Upper { get; }

    /// <summary>The standard error of the result's objective, which is the plan's mean over fresh samples.</summary>
    public double StandardError { get; }

    /// <summary>The size and number of the samples, and the confidence of the interval.</summary>
    public Sampling Sampling { get; }

    /// <summary>The interval in a sentence.</summary>
    public override string ToString() =>
        $"With {Wording.Number(100 * Sampling.Confidence)}% confidence the optimum lies between "
        + $"{Wording.Number(Lower)} and "
        + $"{Wording.Number(Upper)}, judging by {Sampling.Replications} samples of {Sampling.Size} scenarios.";
}
