namespace DecisionOpt.Hierarchical;

/// <summary>
/// Answers the centre's questions for a <see cref="PrivateUnit"/>. Only plain data passes, so the unit can live in
/// another process.
/// </summary>
/// <remarks>
/// The centre's bound rests on diminishing returns: the prices at one allocation never understate what another would
/// bring. Every linear or convex unit that answers with its optimum and its multipliers has them. Before the bound is
/// believed, the unit is probed at other allocations, from none of a resource to all of it, and answers that contradict
/// each other void the bound. All units are asked at once, from any thread, and within one solve a unit has one
/// question at a time.
/// </remarks>
public interface IUnitAgent
{
    /// <summary>Says what the unit would achieve with an allocation, or that it is too little.</summary>
    /// <param name="allocation">The amount of each of the unit's resources, by the resource's name.</param>
    /// <param name="cancellationToken">Fires when the answer is no longer wanted.</param>
    Task<UnitAnswer> RespondAsync(IReadOnlyDictionary<string, double> allocation, CancellationToken cancellationToken);
}
