using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>The answer of a <see cref="ProgramModel"/>.</summary>
[ResultJson]
public sealed class ProgramResult : SolveResult
{
    private readonly Constraint[] _constraints;
    private readonly Variable[] _variables;
    private readonly double[]? _duals;
    private readonly double[]? _reducedCosts;

    internal ProgramResult(
        ProgramModel model, Outcome outcome, double[]? duals, double[]? reducedCosts, SolveContext context)
        : base(model, outcome, context)
    {
        _constraints = [.. model.Constraints];
        _variables = [.. model.Variables];
        bool isOptimum = Status is SolveStatus.Optimal or SolveStatus.LocallyOptimal;
        _duals = isOptimum ? duals : null;
        _reducedCosts = isOptimum ? reducedCosts : null;
    }

    /// <summary>
    /// Whether <see cref="Dual"/> and <see cref="ReducedCost"/> can be read: at an optimum of a model with no integer
    /// variables.
    /// </summary>
    public bool HasDuals => _duals is not null;

    /// <summary>
    /// The change of the objective per unit added to a constraint's right side; for a range, to the end that binds.
    /// </summary>
    /// <exception cref="InvalidOperationException">There is none: see <see cref="HasDuals"/>.</exception>
    public double Dual(Constraint constraint)
    {
        ArgumentNullException.ThrowIfNull(constraint);
        return Read(_duals, _constraints, constraint, constraint.Index, constraint.Label);
    }

    /// <summary>
    /// The change of the objective per unit added to the bound that a variable is at; 0 if it is at neither.
    /// </summary>
    /// <exception cref="InvalidOperationException">There is none: see <see cref="HasDuals"/>.</exception>
    public double ReducedCost(Variable variable)
    {
        ArgumentNullException.ThrowIfNull(variable);
        return Read(_reducedCosts, _variables, variable, variable.Index, $"variable '{variable.Name}'");
    }

    private double Read<T>(double[]? prices, T[] known, T item, int index, string label)
        where T : class =>
        index >= known.Length || !ReferenceEquals(known[index], item)
            ? throw ModelException.Of($"The {label} was not in the model that was solved.")
        : prices is null
            ? throw Missing($"price for {label}: prices exist only at an optimum with no integer variables")
        : prices[index] + 0.0;
}
