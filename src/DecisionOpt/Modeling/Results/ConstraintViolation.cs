namespace DecisionOpt;

/// <summary>The most by which a plan misses any constraint or bound of its model.</summary>
public sealed record ConstraintViolation
{
    internal ConstraintViolation(double amount, string? constraint)
    {
        Amount = amount;
        Constraint = constraint;
    }

    /// <summary>The distance, in the constraint's own units. It is 0 if the plan meets everything exactly.</summary>
    public double Amount { get; }

    /// <summary>The constraint's name, or a bound as text such as <c>x &gt;= 0</c>; null if the amount is 0.</summary>
    public string? Constraint { get; }
}
