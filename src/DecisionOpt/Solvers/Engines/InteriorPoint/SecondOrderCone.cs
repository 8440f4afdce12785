using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>One cone {(t, u) : ‖u‖ ≤ t}, with the scaling of Nesterov and Todd (1997) at the current iterate.</summary>
/// <remarks>
/// With J = diag(1, −1, …, −1), the scaling is the symmetric W for which W·z = W⁻¹·s = λ:
///   W² = η²·(2·w·wᵀ − J),   wᵀJw = 1.
/// The cone's product is a∘b = (aᵀb, a₀·b₁ + b₀·a₁), with identity e = (1, 0). Every span here covers this cone's rows
/// alone.
/// </remarks>
internal sealed class SecondOrderCone(int start, int size)
{
    private readonly double[] _w = new double[size];
    private readonly double[] _lambda = new double[size];
    private readonly double[] _scratch = new double[size];
    private double _lambdaDeterminant;

    /// <summary>The cone's rows in the standard form.</summary>
    public Range Rows { get; } = start..(start + size);

    public int Size => _w.Length;

    /// <summary>How many linear rows this cone counts as: on the central path, s∘z = weight·μ·e.</summary>
    /// <remarks>
    /// With the usual weight of 1, a cone over many columns is pressed against its curved boundary by all their bounds,
    /// and cuts every step short. The square root of its size saves a third of the iterations or more on portfolios and
    /// production plans.
    /// </remarks>
    public double Weight { get; } = Math.Sqrt(size);

    public ReadOnlySpan<double> W => _w;

    public double Eta { get; private set; }

    /// <summary>How far inside the cone a vector lies: t − ‖u‖.</summary>
    public static double Margin(ReadOnlySpan<double> v) => v[0] - Dense.Norm(v[1..]);

    /// <summary>The longest step from an inner point along a direction that stays in the cone.</summary>
    /// <remarks>
    /// A hyperbolic rotation takes the point to e, where the answer is a norm. No quadratic, which can degenerate, is
    /// solved.
    /// </remarks>
    public double MaxStep(ReadOnlySpan<double> v, ReadOnlySpan<double> direction)
    {
        double radius = Radius(v);
        double head = (v[0] * direction[0] - Dense.Dot(v[1..], direction[1..])) / radius;
        Span<double> tail = _scratch.AsSpan(1);
        direction[1..].CopyTo(tail);
        Dense.AddScaled(tail, -(head + direction[0]) / (v[0] + radius), v[1..]);
        double approach = Dense.Norm(tail) - head;
        return approach <= 0 ? double.PositiveInfinity : radius / approach;
    }

    /// <summary>Computes the scaling. Returns false if rounding has put s or z on the boundary.</summary>
    public bool Scale(ReadOnlySpan<double> s, ReadOnlySpan<double> z)
    {
        double sRadius = Radius(s), zRadius = Radius(z);
        if (!(sRadius > 0 && zRadius > 0))
        {
            return false;
        }

        // With s̄ and z̄ of unit radius:  γ² = (1 + s̄ᵀz̄)/2,  w = (s̄ + J·z̄)/2γ,
        // and λ̄₁ = ((γ + z̄₀)·s̄₁ + (γ + s̄₀)·z̄₁)/(s̄₀ + z̄₀ + 2γ).
        _lambdaDeterminant = sRadius * zRadius;
        double gamma = Math.Sqrt((1 + Math.Max(1, Dense.Dot(s, z) / _lambdaDeterminant)) / 2);
        double s0 = s[0] / sRadius, z0 = z[0] / zRadius;
        double lambdaRadius = Math.Sqrt(_lambdaDeterminant);
        double wFromS = 1 / (2 * gamma * sRadius), wFromZ = 1 / (2 * gamma * zRadius);
        double common = lambdaRadius / (s0 + z0 + 2 * gamma);
        double lambdaFromS = common * (gamma + z0) / sRadius, lambdaFromZ = common * (gamma + s0) / zRadius;
        for (int i = 1; i < s.Length; i++)
        {
            _w[i] = wFromS * s[i] - wFromZ * z[i];
            _lambda[i] = lambdaFromS * s[i] + lambdaFromZ * z[i];
        }

        _w[0] = Math.Sqrt(1 + Dense.Dot(W[1..], W[1..]));
        _lambda[0] = gamma * lambdaRadius;
        Eta = Math.Sqrt(sRadius / zRadius);
        return true;
    }

    /// <summary>target ← target + W²·v.</summary>
    public void AddWSquared(Span<double> target, ReadOnlySpan<double> v)
    {
        double square = Eta * Eta;
        Dense.AddScaled(target, 2 * square * Dense.Dot(_w, v), _w);
        Dense.AddScaled(target[1..], square, v[1..]);
        target[0] -= square * v[0];
    }

    /// <summary>Writes W·(λ \ (trust·(W⁻¹Δs)∘(WΔz) − weight·target·e)): Mehrotra's correction and centring.</summary>
    public void Correct(
        Span<double> result, ReadOnlySpan<double> ds, ReadOnlySpan<double> dz, double trust, double target)
    {
        Span<double> other = _scratch;
        ds.CopyTo(result);
        dz.CopyTo(other);
        Rotate(result, -1);
        Rotate(other, 1);

        double productHead = trust * Dense.Dot(result, other) - Weight * target;
        Dense.Scale(result[1..], trust * other[0]);
        Dense.AddScaled(result[1..], trust * result[0], other[1..]);

        ReadOnlySpan<double> lambdaTail = _lambda.AsSpan(1);
        result[0] = (_lambda[0] * productHead - Dense.Dot(lambdaTail, result[1..])) / _lambdaDeterminant;
        Dense.AddScaled(result[1..], -result[0], lambdaTail);
        Dense.Scale(result[1..], 1 / _lambda[0]);

        Rotate(result, 1);
        Dense.Scale(result, Eta);
    }

    /// <summary>√(t² − ‖u‖²), factored so that it keeps its digits near the boundary.</summary>
    private static double Radius(ReadOnlySpan<double> v)
    {
        double norm = Dense.Norm(v[1..]);
        return v[0] > norm ? Math.Sqrt((v[0] - norm) * (v[0] + norm)) : 0;
    }

    /// <summary>Multiplies by W/η if the sign is 1, or by its inverse if it is −1.</summary>
    private void Rotate(Span<double> v, int sign)
    {
        double along = Dense.Dot(v[1..], W[1..]);
        Dense.AddScaled(v[1..], sign * v[0] + along / (1 + _w[0]), W[1..]);
        v[0] = _w[0] * v[0] + sign * along;
    }
}
