namespace DecisionOpt;

/// <summary>What is known of how a function bends.</summary>
[Flags]
public enum Curvature
{
    /// <summary>Nothing is known, so an optimum that depends on it is only local.</summary>
    Unknown = 0,

    /// <summary>It lies on or above each of its tangents.</summary>
    Convex = 1,

    /// <summary>It lies on or below each of its tangents.</summary>
    Concave = 2,

    /// <summary>It is linear plus a constant, and so both convex and concave.</summary>
    Affine = Convex | Concave,
}
