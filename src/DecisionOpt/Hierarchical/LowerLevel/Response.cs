namespace DecisionOpt.Hierarchical;

/// <summary>An allocation, with a Pareto-optimal answer of all the units to it.</summary>
/// <param name="Point">Every variable of the model.</param>
/// <param name="Cost">The centre's objective there, as a cost.</param>
/// <param name="Violation">The most by which it misses one of the centre's constraints on the units' values.</param>
/// <param name="Groups">How each group's answer would change.</param>
internal sealed record Response(double[] Point, double Cost, double Violation, GroupResponse[] Groups)
{
    public bool IsProven => Array.TrueForAll(Groups, group => group.IsProven);
}

/// <summary>The tangent plane of a group's Pareto front: Σ rateₙ·Δcostₙ = Σ slopeⱼ·Δallocationⱼ.</summary>
/// <param name="Rates">A positive multiplier μ for each member.</param>
/// <param name="Slopes">The negated multiplier −λ of each of the group's allocations; null if not known.</param>
/// <param name="IsProven">Whether the answer is proven Pareto optimal, and not only locally so.</param>
internal sealed record GroupResponse(double[] Rates, double[]? Slopes, bool IsProven);
