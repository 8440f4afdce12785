namespace DecisionOpt.UncertainLP;

/// <summary>What makes one plan better than another when the evidence allows many distributions.</summary>
public enum PlanCriterion
{
    /// <summary>The best expected objective under the known probabilities, or else the equal split.</summary>
    ExpectedValue,

    /// <summary>The best expected objective under the most favourable distribution.</summary>
    Optimistic,

    /// <summary>The best expected objective under the least favourable distribution: the value to rely on.</summary>
    Pessimistic,

    /// <summary>The least that can be lost, under any distribution, against the plan that is best for it.</summary>
    MinimaxRegret,
}
