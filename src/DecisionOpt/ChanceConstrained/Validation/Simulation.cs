namespace DecisionOpt.ChanceConstrained;

/// <summary>How often a plan kept its promises in random draws.</summary>
public sealed class Simulation
{
    internal Simulation(int draws, SuccessRate[] constraints, SuccessRate all, SuccessRate[] objectives)
    {
        Draws = draws;
        Constraints = constraints.AsReadOnly();
        AllConstraints = all;
        Objectives = objectives.AsReadOnly();
    }

    /// <summary>The number of draws made.</summary>
    public int Draws { get; }

    /// <summary>How often each constraint and then each joint constraint held.</summary>
    public IReadOnlyList<SuccessRate> Constraints { get; }

    /// <summary>How often all the constraints and bounds held at once: usually less than any one promise.</summary>
    public SuccessRate AllConstraints { get; }

    /// <summary>How often each objective was no worse than its level under the plan, in the model's order.</summary>
    public IReadOnlyList<SuccessRate> Objectives { get; }

    /// <summary>A line for each promise, and one for all the constraints at once.</summary>
    public override string ToString() => string.Join(
        Environment.NewLine,
        Objectives.Concat(Constraints).Where(rate => rate.Promised is not null || rate.Frequency < 1)
            .Append(AllConstraints));
}
