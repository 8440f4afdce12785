using DecisionOpt.Numerics;

namespace DecisionOpt.ChanceConstrained;

/// <summary>What is known about some random quantities: their moments, and whether they are normal.</summary>
public sealed class RandomLaw
{
    private RandomLaw(bool isNormal, double[] means, Covariance covariance, double[][]? samples = null)
    {
        ArgumentNullException.ThrowIfNull(covariance);
        IsNormal = isNormal;
        MeanValues = means;
        Covariance = covariance;
        SampleRows = samples;
    }

    /// <summary>True for a multivariate normal; false if the law may be any with these moments.</summary>
    public bool IsNormal { get; }

    /// <summary>The mean of each quantity.</summary>
    public IReadOnlyList<double> Means => MeanValues.AsReadOnly();

    /// <summary>Their covariance.</summary>
    public Covariance Covariance { get; }

    /// <summary>The observations from which the means and the covariance were estimated, a row each; or null.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? Samples => NumberTable.View(SampleRows);

    internal double[] MeanValues { get; }

    internal double[][]? SampleRows { get; }

    /// <summary>A multivariate normal.</summary>
    public static RandomLaw Normal(IEnumerable<double> means, Covariance covariance) =>
        new(isNormal: true, means.ToArray(), covariance);

    /// <summary>Any law with these moments (an ambiguity set). A confidence then holds for the worst of them.</summary>
    public static RandomLaw Moments(IEnumerable<double> means, Covariance covariance) =>
        new(isNormal: false, means.ToArray(), covariance);

    /// <summary>The normal with the mean and the unbiased covariance of some observations.</summary>
    /// <param name="samples">A row for each observation, with an entry for each quantity.</param>
    /// <exception cref="ModelException">There are under two rows, or they are ragged or not numbers.</exception>
    public static RandomLaw NormalFromSamples(IEnumerable<IEnumerable<double>> samples) =>
        Estimate(isNormal: true, NumberTable.Copy(samples));

    /// <summary>Any law with the mean and the unbiased covariance of some observations.</summary>
    /// <inheritdoc cref="NormalFromSamples"/>
    public static RandomLaw MomentsFromSamples(IEnumerable<IEnumerable<double>> samples) =>
        Estimate(isNormal: false, NumberTable.Copy(samples));

    private static RandomLaw Estimate(bool isNormal, double[][] samples)
    {
        if (samples.Length < 2)
        {
            throw ModelException.Of(
                $"There are {samples.Length} samples, but a spread can be estimated only from two or more.");
        }

        string[] columns = [.. samples[0].Select((_, j) => $"column {j + 1}")];
        for (int s = 0; s < samples.Length; s++)
        {
            NumberTable.CheckRow(samples[s], columns, $"sample in row {s + 1}");
        }

        double[] means = [.. columns.Select((_, j) => samples.Average(sample => sample[j]))];
        double weight = 1 / Math.Sqrt(samples.Length - 1);
        double[][] centered = [.. means.Select((mean, j) => Array.ConvertAll(samples, x => weight * (x[j] - mean)))];

        // With fewer samples than quantities, the centred samples are themselves the smaller factor.
        var covariance = samples.Length <= means.Length
            ? Covariance.FromFactors(centered, new double[means.Length])
            : Covariance.FromMatrix(centered.Select(row => centered.Select(other => Dense.Dot(row, other))));
        return new RandomLaw(isNormal, means, covariance, samples);
    }
}
