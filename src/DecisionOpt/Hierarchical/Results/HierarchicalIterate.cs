namespace DecisionOpt.Hierarchical;

/// <summary>A response that a search passed through, and the step that led to it.</summary>
[ResultJson]
public sealed class HierarchicalIterate : NoninferiorPoint
{
    private readonly double[]? _change;

    internal HierarchicalIterate(
        Organization organization, string stage, Response response, double bound, Direction? direction, double length)
        : base(organization.Model, response.Point, organization.Center.Objective.Sign * response.Cost)
    {
        double sign = organization.Center.Objective.Sign;
        Stage = stage;
        Bound = double.IsFinite(bound) ? sign * bound : null;
        _change = direction?.Change;
        Slope = sign * direction?.Slope;
        StepLength = direction is null ? null : length;
    }

    /// <summary>The part of the method that found it, in a few words.</summary>
    public string Stage { get; }

    /// <summary>The bound that was proven by then, if any.</summary>
    public double? Bound { get; }

    /// <summary>The slope of the centre's objective along the direction that led here; null if none did.</summary>
    public double? Slope { get; }

    /// <summary>The multiple of that direction that was taken; null if no direction problem led here.</summary>
    public double? StepLength { get; }

    /// <summary>The part of that direction for an allocation or a unit's value.</summary>
    /// <exception cref="InvalidOperationException">No direction led here: <see cref="Slope"/> is null.</exception>
    /// <exception cref="ModelException">The variable was not in the model that was solved.</exception>
    public double Direction(Variable variable) => _change is not null
        ? Read(_change, variable)
        : throw new InvalidOperationException($"This iterate of '{Stage}' was not reached along a direction.");
}
