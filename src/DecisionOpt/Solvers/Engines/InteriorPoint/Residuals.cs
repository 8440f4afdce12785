using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>How far an iterate is from solving the homogeneous embedding, and what it shows already.</summary>
/// <remarks>
///   dual     P·x + Aᵀz + q·τ = 0
///   primal   A·x + s − b·τ = 0
///   gap      qᵀx + bᵀz + xᵀPx/τ + κ = 0
/// A solution with τ &gt; 0 is an optimum. One with κ &gt; 0 has bᵀz &lt; 0, which proves that no point is feasible, or
/// qᵀx &lt; 0, which makes x a ray.
/// </remarks>
internal sealed class Residuals(StandardForm form)
{
    /// <summary>No product counts as below this share of its vector, lest round-off pass for a proof.</summary>
    private const double ProductFloor = 1e-18;

    private double _dualRayError;
    private double _primalRayError;
    private double _qx;
    private double _bz;

    /// <summary>The dual residual and then the primal one.</summary>
    public double[] Values { get; } = new double[form.Q.Length + form.B.Length];

    public double[] Px { get; } = new double[form.Q.Length];

    /// <summary>xᵀPx/τ.</summary>
    public double Curvature { get; private set; }

    public double Gap { get; private set; }

    /// <summary>sᵀz.</summary>
    public double Complementarity { get; private set; }

    /// <summary>The scaled objective at x/τ.</summary>
    public double Objective { get; private set; }

    /// <summary>‖Aᵀz‖ for each unit of −bᵀz. No feasible point has a 1-norm below its reciprocal.</summary>
    public double FarkasResidual => _bz < 0 ? _dualRayError / -_bz : double.PositiveInfinity;

    /// <summary>‖(P·x, A·x + s)‖ for each unit of −qᵀx.</summary>
    public double RayResidual => _qx < 0 ? _primalRayError / -_qx : double.PositiveInfinity;

    public void Update(Iterate at)
    {
        Span<double> dual = Values.AsSpan(0, Px.Length), primal = Values.AsSpan(Px.Length);
        ReadOnlySpan<double> x = at.X, z = at.Z;
        dual.Clear();
        for (int i = 0; i < primal.Length; i++)
        {
            primal[i] = at.S[i] + Sparse.DotAndScatter(form.A.ColumnsOf(i), form.A.ValuesOf(i), x, z[i], dual);
        }

        for (int j = 0; j < Px.Length; j++)
        {
            Px[j] = form.P.Dot(j, x);
        }

        _qx = Dense.Dot(form.Q, x);
        _bz = Dense.Dot(form.B, z);
        _dualRayError = Math.Max(Dense.MaxNorm(dual), ProductFloor * Dense.MaxNorm(z));
        _primalRayError = Math.Max(Dense.MaxNorm(primal), Math.Max(Dense.MaxNorm(Px), ProductFloor * Dense.MaxNorm(x)));

        Dense.AddScaled(dual, 1, Px);
        Dense.AddScaled(dual, at.Tau, form.Q);
        Dense.AddScaled(primal, -at.Tau, form.B);
        Curvature = Dense.Dot(Px, x) / at.Tau;
        Gap = _qx + _bz + Curvature + at.Kappa;
        Complementarity = Dense.Dot(at.S, z);
        Objective = (_qx + Curvature / 2) / at.Tau;
    }
}
