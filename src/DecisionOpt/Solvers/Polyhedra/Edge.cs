namespace DecisionOpt.Solvers;

/// <summary>One ray of a basis's cone at its vertex v. Every x of the polytope is v + Σ t·direction, t ≥ 0.</summary>
/// <param name="Direction">The change of x for a unit of t.</param>
/// <param name="Normal">Gives t = normal · (x − v).</param>
/// <param name="Length">The t at which the ray leaves the polytope: zero for some rays of a degenerate vertex.</param>
internal sealed record Edge(double[] Direction, double[] Normal, double Length);
