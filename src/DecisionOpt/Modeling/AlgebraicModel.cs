namespace DecisionOpt;

/// <summary>A model whose decisions are variables that you add by name.</summary>
public abstract class AlgebraicModel : Model
{
    private readonly List<Variable> _decisions = [];

    private protected AlgebraicModel()
    {
    }

    /// <summary>The variables that <see cref="AddVariable"/> and its plural forms made, in order.</summary>
    public IReadOnlyList<Variable> Variables => _decisions.AsReadOnly();

    /// <summary>Adds a quantity to decide. It has no bounds, not even 0, unless you give them.</summary>
    /// <param name="name">A name that no other variable or parameter of this model has.</param>
    /// <param name="lower">Its least value. A bound of 1e20 or more in size is no bound.</param>
    /// <param name="upper">Its greatest value.</param>
    /// <param name="integer">Whether it must be a whole number.</param>
    /// <exception cref="ModelException">The name is empty or taken, or the bounds cross.</exception>
    public Variable AddVariable(
        string name, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity,
        bool integer = false)
    {
        using var edit = Edit();
        _decisions.Add(NewVariable(name, lower, upper, integer));
        return _decisions[^1];
    }

    /// <summary>Adds one variable for each key, named <c>name.key</c>, all with the same bounds.</summary>
    /// <exception cref="ModelException">A name is taken, or the bounds cross.</exception>
    public KeyedList<Variable> AddVariables(
        string name, IEnumerable<string> keys, double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity, bool integer = false) =>
        NewFamily(name, keys, fullName => AddVariable(fullName, lower, upper, integer));

    /// <summary>Adds variables named <c>name.0</c>, <c>name.1</c> and so on, all with the same bounds.</summary>
    /// <exception cref="ModelException">A name is taken, or the bounds cross.</exception>
    public KeyedList<Variable> AddVariables(
        string name, int count, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity,
        bool integer = false) =>
        AddVariables(name, CountingKeys(name, count), lower, upper, integer);
}
