namespace DecisionOpt.UncertainLP;

/// <summary>An exact method for a <see cref="Challenge"/>.</summary>
internal interface IAdversary : IDisposable
{
    /// <summary>Searches until the challenge's bound is within its threshold, or it has found a regret that is good enough.</summary>
    void Search(Challenge challenge);
}
