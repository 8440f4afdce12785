using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A point of the homogeneous embedding, or a step from one. It stands for the solution (x, z, s)/τ.</summary>
internal sealed class Iterate(int columns, int rows)
{
    /// <summary>x and then z, as the linear system orders them.</summary>
    public double[] Unknowns { get; } = new double[columns + rows];

    public Span<double> X => Unknowns.AsSpan(0, columns);

    public Span<double> Z => Unknowns.AsSpan(columns);

    public double[] S { get; } = new double[rows];

    public double Tau { get; set; } = 1;

    public double Kappa { get; set; } = 1;

    public void Advance(Iterate step, double length)
    {
        Dense.AddScaled(Unknowns, length, step.Unknowns);
        Dense.AddScaled(S, length, step.S);
        Tau += length * step.Tau;
        Kappa += length * step.Kappa;
    }
}
