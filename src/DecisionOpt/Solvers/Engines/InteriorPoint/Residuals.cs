using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>How far an iterate is from solving the homogeneous embedding, and what it already shows about the problem.</summary>
/// <remarks>
///   dual     P·x + Aᵀz + q·τ = 0
///   primal   A·x + s − b·τ = 0
///   gap      qᵀx + bᵀz + xᵀPx/τ + κ = 0
/// A solution with τ &gt; 0 is an optimum. One with κ &gt; 0 has bᵀz &lt; 0, which proves that no point is feasible, or qᵀx &lt; 0,
/// which makes x a ray.
/// </remarks>
internal sealed class Residuals(StandardForm form)
{
    private double _dualRayError;
    private double _primalRayError;
    private double _cost;
    private double _support;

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

    /// <summary>‖Aᵀz‖ for each unit of −bᵀz. No point is feasible whose 1-norm is below the reciprocal of this.</summary>
    public double InfeasibilityError => _support < 0 ? _dualRayError / -_support : double.PositiveInfinity;

    /// <summary>‖(P·x, A·x + s)‖ for each unit of −qᵀx.</summary>
    public double UnboundednessError => _cost < 0 ? _primalRayError / -_cost : double.PositiveInfinity;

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

        // The floors keep a product that is only rounding error from passing for a proof.
        (_cost, _support) = (Dense.Dot(form.Q, x), Dense.Dot(form.B, z));
        _dualRayError = Math.Max(Dense.MaxNorm(dual), 1e-18 * Dense.MaxNorm(z));
        _primalRayError = Math.Max(Math.Max(Dense.MaxNorm(primal), Dense.MaxNorm(Px)), 1e-18 * Dense.MaxNorm(x));

        Dense.AddScaled(dual, 1, Px);
        Dense.AddScaled(dual, at.Tau, form.Q);
        Dense.AddScaled(primal, -at.Tau, form.B);
        Curvature = Dense.Dot(Px, x) / at.Tau;
        Gap = _cost + _support + Curvature + at.Kappa;
        Complementarity = Dense.Dot(at.S, z);
        Objective = (_cost + Curvature / 2) / at.Tau;
    }
}
