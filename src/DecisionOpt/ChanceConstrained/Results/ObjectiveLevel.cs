namespace DecisionOpt.ChanceConstrained;

/// <summary>What a plan does for one objective, in that objective's own sense and units.</summary>
[ResultJson]
public sealed class ObjectiveLevel
{
    internal ObjectiveLevel(ChanceObjective objective, Level level, double[] point, double? ideal)
    {
        Objective = objective;
        Confidence = objective.IsRandom ? level.Confidence : null;
        Level = objective.Sign * level.At(point) + 0.0;
        Ideal = objective.Sign * ideal + 0.0;
        Mean = objective.Sign * level.Form.MeanAt(point) + 0.0;
        StandardDeviation = level.Form.StandardDeviationAt(point);
    }

    /// <summary>The objective.</summary>
    public ChanceObjective Objective { get; }

    /// <summary>The confidence of the level; null if the objective is not random.</summary>
    public double? Confidence { get; }

    /// <summary>The value that the objective is no worse than, with that confidence.</summary>
    public double Level { get; }

    /// <summary>Its expected value.</summary>
    public double Mean { get; }

    /// <summary>Its standard deviation.</summary>
    public double StandardDeviation { get; }

    /// <summary>By how much the level misses the target, or 0 if it reaches it; null with no target.</summary>
    public double? Shortfall => Objective.Target is { } target ? Math.Max(0, Objective.Sign * (Level - target)) : null;

    /// <summary>The best level that it could have alone. Only a compromise and a frontier find it.</summary>
    public double? Ideal { get; }

    /// <summary>Its name and its level.</summary>
    public override string ToString() => Confidence is { } confidence
        ? $"{Objective.Name} is {(Objective.Sign > 0 ? "at most" : "at least")} {Wording.Number(Level)} "
            + $"with confidence {Wording.Number(confidence)}"
        : $"{Objective.Name} is {Wording.Number(Level)}";
}
