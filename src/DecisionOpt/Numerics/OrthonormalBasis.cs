namespace DecisionOpt.Numerics;

/// <summary>An orthonormal basis that grows by the modified Gram-Schmidt process. It works in place.</summary>
/// <remarks>
/// A vector that is M·p may come with its preimage p, which undergoes the same steps, so that it stays so. MathNet's
/// process is 3 to 5 times slower at 10 to 300 vectors, cannot be stopped, and throws on a dependent vector.
/// </remarks>
internal sealed class OrthonormalBasis
{
    private readonly List<double[]> _vectors = [];
    private readonly List<double[]?> _preimages = [];

    public IReadOnlyList<double[]> Vectors => _vectors;

    /// <summary>Takes from a vector its part in the span of the basis, and returns the length that is left.</summary>
    /// <remarks>A vector that loses half its length loses digits too, and a second pass restores them.</remarks>
    public double Orthogonalize(double[] vector, double[]? preimage = null)
    {
        double before = Dense.Norm(vector);
        double after = Project(vector, preimage);
        return after < before / 2 ? Project(vector, preimage) : after;
    }

    /// <summary>Makes a vector orthogonal to the basis and of length 1, and adds it.</summary>
    public void Add(double[] vector, double[]? preimage = null)
    {
        double length = Orthogonalize(vector, preimage);
        Dense.Scale(vector, 1 / length);
        Dense.Scale(preimage, 1 / length);
        _vectors.Add(vector);
        _preimages.Add(preimage);
    }

    private double Project(double[] vector, double[]? preimage)
    {
        for (int k = 0; k < _vectors.Count; k++)
        {
            double overlap = Dense.Dot(vector, _vectors[k]);
            Dense.AddScaled(vector, -overlap, _vectors[k]);
            Dense.AddScaled(preimage, -overlap, _preimages[k]);
        }

        return Dense.Norm(vector);
    }
}
