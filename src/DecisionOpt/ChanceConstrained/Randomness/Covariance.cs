using System.Diagnostics.CodeAnalysis;
using DecisionOpt.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace DecisionOpt.ChanceConstrained;

/// <summary>How much some random quantities vary, and how they vary together. It may be singular.</summary>
/// <remarks>
/// A <c>double[,]</c>, a <c>double[][]</c> or a Math.NET matrix converts to one by itself. The numbers are copied, and
/// are checked when they join a model, where the quantities have names. The properties give them back in the form in
/// which they came.
/// </remarks>
public sealed class Covariance
{
    private Covariance()
    {
    }

    /// <summary>The standard deviations of independent quantities, if it was made from those.</summary>
    public IReadOnlyList<double>? StandardDeviations => Deviations?.AsReadOnly();

    /// <summary>The variances of independent quantities, or each quantity's own variance in a factor model.</summary>
    public IReadOnlyList<double>? Variances => Diagonal?.AsReadOnly();

    /// <summary>The rows of the full matrix, if it was made from one.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? Matrix => NumberTable.View(Full);

    /// <summary>For a factor model, each quantity's loading on each factor.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? Loadings => NumberTable.View(LoadingRows);

    /// <summary>For a factor model, the covariance of the factors; null for the identity.</summary>
    public Covariance? Factors { get; private init; }

    internal double[]? Deviations { get; private init; }

    internal double[]? Diagonal { get; private init; }

    internal double[][]? Full { get; private init; }

    internal double[][]? LoadingRows { get; private init; }

    /// <inheritdoc cref="FromMatrix"/>
    [return: NotNullIfNotNull(nameof(matrix))]
    public static implicit operator Covariance?(double[][]? matrix) => matrix is null ? null : FromMatrix(matrix);

    /// <inheritdoc cref="FromMatrix"/>
    [return: NotNullIfNotNull(nameof(matrix))]
    public static implicit operator Covariance?(double[,]? matrix) =>
        matrix is null ? null : new() { Full = NumberTable.Copy(matrix) };

    /// <inheritdoc cref="FromMatrix"/>
    [return: NotNullIfNotNull(nameof(matrix))]
    public static implicit operator Covariance?(Matrix<double>? matrix) => matrix?.ToRowArrays();

    /// <summary>A full, symmetric, positive semidefinite matrix.</summary>
    public static Covariance FromMatrix(IEnumerable<IEnumerable<double>> matrix) =>
        new() { Full = NumberTable.Copy(matrix) };

    /// <summary>Independent quantities with these standard deviations.</summary>
    public static Covariance FromStandardDeviations(params IEnumerable<double> standardDeviations) =>
        new() { Deviations = standardDeviations.ToArray() };

    /// <summary>Independent quantities with these variances.</summary>
    public static Covariance FromVariances(params IEnumerable<double> variances) =>
        new() { Diagonal = variances.ToArray() };

    /// <summary>
    /// The factor model B·F·Bᵀ + diag(variances). The full matrix is never formed, so thousands of quantities stay
    /// cheap.
    /// </summary>
    /// <param name="loadings">B: a row for each quantity, with an entry for each factor.</param>
    /// <param name="variances">The variance of each quantity that the factors do not explain.</param>
    /// <param name="factors">F, the covariance of the factors. By default, the identity.</param>
    public static Covariance FromFactors(
        IEnumerable<IEnumerable<double>> loadings, IEnumerable<double> variances, Covariance? factors = null) =>
        new() { LoadingRows = NumberTable.Copy(loadings), Diagonal = variances.ToArray(), Factors = factors };

    /// <summary>
    /// The variance of Σ weights[k] · quantity[members[k]], from the numbers as they were given and not from a factor
    /// of them.
    /// </summary>
    internal double VarianceOf(ReadOnlySpan<int> members, ReadOnlySpan<double> weights)
    {
        double variance = 0;
        double[] exposure = LoadingRows is null ? [] : new double[LoadingRows[0].Length];
        for (int k = 0; k < members.Length; k++)
        {
            int i = members[k];
            variance += weights[k] * weights[k] * (Diagonal?[i] ?? Deviations?[i] * Deviations?[i] ?? 0);
            for (int other = 0; Full is not null && weights[k] != 0 && other < members.Length; other++)
            {
                variance += weights[k] * Full[i][members[other]] * weights[other];
            }

            if (LoadingRows is not null)
            {
                Dense.AddScaled(exposure, weights[k], LoadingRows[i]);
            }
        }

        int[] factors = [.. Enumerable.Range(0, exposure.Length)];
        return variance + (Factors?.VarianceOf(factors, exposure) ?? Dense.Dot(exposure, exposure));
    }
}
