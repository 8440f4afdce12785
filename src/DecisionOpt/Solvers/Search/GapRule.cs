namespace DecisionOpt.Solvers;

/// <summary>The one rule for when a bound proves a value: value − bound ≤ max(absolute, relative·|value|).</summary>
internal readonly record struct GapRule(double Relative, double Absolute)
{
    /// <summary>A share of the gap, which <see cref="GapBudget"/> names.</summary>
    public static GapRule operator *(double share, GapRule rule) => new(share * rule.Relative, share * rule.Absolute);

    public double ToleranceAt(double value) => Math.Max(Absolute, Relative * Math.Abs(value));

    public bool IsMet(double value, double bound) => double.IsFinite(value) && value - bound <= ToleranceAt(value);

    /// <summary>
    /// The rule for an objective whose values have this size. Below 1 it gets a finer absolute gap, so that units do
    /// not matter. For an objective that was divided by u, the size of the user's unit is 1/u.
    /// </summary>
    public GapRule ForSize(double size) => this with { Absolute = Absolute * Math.Min(1, size) };
}

/// <summary>How the user's gap is spent. Each level gives these shares of its own gap to the level below.</summary>
/// <remarks>What is left after <see cref="Proof"/> covers rounding and the recheck.</remarks>
internal static class GapBudget
{
    /// <summary>A tree or a master problem, whose bound becomes the result's.</summary>
    public const double Search = 0.5;

    /// <summary>A problem that supplies a search with a point, a cut or a node's bound.</summary>
    public const double Subproblem = 0.1;

    /// <summary>Both together: what an incumbent asks of the bound of a search that has subproblems.</summary>
    public const double Proof = Search + Subproblem;

    /// <summary>One of very many problems whose errors add up, such as a scenario's.</summary>
    public const double Evaluation = 0.01;
}
