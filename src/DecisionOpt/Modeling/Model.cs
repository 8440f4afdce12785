using System.Globalization;
using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>What every kind of model shares. Each method has its own kind, in its own namespace.</summary>
/// <remarks>
/// Build a model on one thread. After that, any number of solves may run on it at once; changing it while one runs
/// throws <see cref="InvalidOperationException"/>. It may be changed and solved again, and earlier results stay as they
/// were.
/// </remarks>
public abstract class Model
{
    private readonly Lock _gate = new();
    private readonly List<Variable> _variables = [];
    private readonly List<Parameter> _parameters = [];
    private readonly List<Constraint> _constraints = [];
    private readonly HashSet<string> _symbolNames = [];
    private readonly HashSet<string> _constraintNames = [];
    private int _solves;

    private protected Model()
    {
    }

    /// <summary>A note for people. It is saved with the model and shown in reports.</summary>
    public string? Description { get; set; }

    /// <summary>Every variable, whatever its role, by <see cref="Variable.Index"/>.</summary>
    internal IReadOnlyList<Variable> AllVariables => _variables.AsReadOnly();

    /// <summary>Every parameter, by <see cref="Parameter.Index"/>.</summary>
    internal IReadOnlyList<Parameter> AllParameters => _parameters.AsReadOnly();

    /// <summary>Every constraint, whatever its role, by <see cref="Constraint.Index"/>.</summary>
    internal IReadOnlyList<Constraint> AllConstraints => _constraints.AsReadOnly();

    /// <summary>The keys "0", "1", … of a family that was given only a size.</summary>
    internal static string[] CountingKeys(string name, int count) => count >= 0
        ? [.. Enumerable.Range(0, count).Select(k => k.ToString(CultureInfo.InvariantCulture))]
        : throw ModelException.Of($"'{name}' is given {count} members, but the count cannot be negative.");

    internal static void CheckName(string name, string what)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (string.IsNullOrWhiteSpace(name))
        {
            throw ModelException.Of($"A {what} has an empty name. Give it one that messages and results can show.");
        }
    }

    internal Variable NewVariable(string name, double lower, double upper, bool integer = false)
    {
        if (double.IsNaN(lower) || double.IsNaN(upper) || Tolerance.AsLower(lower) > Tolerance.AsUpper(upper)
            || double.IsPositiveInfinity(lower) || double.IsNegativeInfinity(upper))
        {
            const string Rule = "they must be numbers, the lower first. Correct or omit one";
            throw ModelException.Of($"Variable '{name}' has the bounds {lower} and {upper}, but {Rule}.");
        }

        using var edit = Edit();
        Claim(name, "variable");
        _variables.Add(
            new Variable(this, _variables.Count, name, Tolerance.AsLower(lower), Tolerance.AsUpper(upper), integer));
        return _variables[^1];
    }

    internal Parameter NewParameter(string name)
    {
        using var edit = Edit();
        Claim(name, "parameter");
        _parameters.Add(new Parameter(this, _parameters.Count, name));
        return _parameters[^1];
    }

    /// <summary>Makes one symbol, named <c>name.key</c>, for each key. If any name is taken, it makes none.</summary>
    internal KeyedList<T> NewFamily<T>(string name, IEnumerable<string> keys, Func<string, T> create)
    {
        CheckName(name, "family");
        ArgumentNullException.ThrowIfNull(keys);
        string[] members = [.. keys];
        string[] names = Array.ConvertAll(members, key => $"{name}.{key}");
        using var edit = Edit();
        CheckFree(names);
        return new KeyedList<T>(members.AsReadOnly(), Array.ConvertAll(names, fullName => create(fullName)));
    }

    /// <summary>Throws unless all the names are new and distinct, so that a call adds all symbols or none.</summary>
    internal void CheckFree(IEnumerable<string> names)
    {
        var seen = new HashSet<string>();
        foreach (string name in names)
        {
            CheckName(name, "variable or parameter");
            if (_symbolNames.Contains(name) || !seen.Add(name))
            {
                throw NameTaken(name);
            }
        }
    }

    /// <summary>Checks and records a constraint, which may be of a method's own subclass.</summary>
    internal T Register<T>(T constraint)
        where T : Constraint
    {
        ArgumentNullException.ThrowIfNull(constraint.Relation, "relation");
        CheckOwns(constraint.Relation.Body);
        using var edit = Edit();
        if (constraint.HasName)
        {
            CheckName(constraint.Name, "constraint");
            if (!_constraintNames.Add(constraint.Name))
            {
                throw ModelException.Of(
                    $"Two constraints are named '{constraint.Name}', but names must differ. Rename one.");
            }
        }

        constraint.Index = _constraints.Count;
        _constraints.Add(constraint);
        return constraint;
    }

    /// <summary>Returns the expression if all its symbols are this model's.</summary>
    internal Expression CheckOwns(Expression expression)
    {
        ArgumentNullException.ThrowIfNull(expression);
        return expression.Owner is null || ReferenceEquals(expression.Owner, this)
            ? expression
            : throw ModelException.Of(
                $"'{ExpressionText.Brief(expression)}' belongs to another model. Use this model's variables.");
    }

    /// <summary>Held around every change, so that none overlaps a solve. It may be nested.</summary>
    internal Lock.Scope Edit()
    {
        var scope = _gate.EnterScope();
        if (_solves > 0)
        {
            scope.Dispose();
            throw new InvalidOperationException(
                "The model cannot change while it is being solved. Wait for the solve to end, or build another model.");
        }

        return scope;
    }

    /// <summary>The entry of every solve: starts the clock, and locks the model until the solve ends.</summary>
    internal T Run<T>(SolveOptions? options, Func<SolveContext, T> solve, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        lock (_gate)
        {
            _solves++;
        }

        try
        {
            return solve(new SolveContext(options, cancellationToken));
        }
        finally
        {
            lock (_gate)
            {
                _solves--;
            }
        }
    }

    private static ModelException NameTaken(string name) =>
        ModelException.Of(
            $"The name '{name}' is used twice, but each variable and parameter of a model needs its own. Rename one.");

    private void Claim(string name, string what)
    {
        CheckName(name, what);
        if (!_symbolNames.Add(name))
        {
            throw NameTaken(name);
        }
    }
}
