namespace DecisionOpt.Hierarchical;

/// <summary>The centre's objective Φ(f, a), as a cost, and its constraints, sorted by what they name.</summary>
internal sealed class Center
{
    private readonly HierarchicalModel _model;
    private readonly IReadOnlyList<Variable> _variables;
    private readonly bool[] _named;
    private readonly bool[] _entangled;
    private readonly double[] _coefficients;
    private Tangents? _costTangents;
    private Tangents[]? _outcomeTangents;

    public Center(HierarchicalModel model)
    {
        int count = (_variables = model.AllVariables).Count;
        (_model, _named, _entangled, _coefficients) = (model, new bool[count], new bool[count], new double[count]);
        Objective = model.Objective ?? throw new ModelException("The centre has no objective. Call the model's Minimize or Maximize.");
        Cost = Objective.AsMinimization;
        CostTerms = Terms.Of(Cost);
        foreach (var (weight, atom) in CostTerms.Items)
        {
            if (atom is Variable variable)
            {
                Note(variable);
                _coefficients[variable.Index] += weight;
            }
            else
            {
                Entangle(atom);
            }
        }

        foreach (Constraint constraint in model.Constraints)
        {
            Sort(constraint);
        }
    }

    public Objective Objective { get; }

    /// <summary>The objective, negated if it is maximised.</summary>
    public Expression Cost { get; }

    public Terms CostTerms { get; }

    /// <summary>The constraints that are only a range for one allocation.</summary>
    public List<(Constraint Source, int Column, double Lower, double Upper)> Bounds { get; } = [];

    /// <summary>The other constraints that name only allocations.</summary>
    public List<Constraint> AllocationRules { get; } = [];

    /// <summary>The constraints that name a unit's value, and so can be judged only after the units have answered.</summary>
    public List<Constraint> OutcomeRules { get; } = [];

    public Tangents CostTangents => _costTangents ??= new Tangents(Cost);

    public Tangents[] OutcomeTangents => _outcomeTangents ??= [.. OutcomeRules.Select(rule => new Tangents(rule.Relation.Body))];

    public bool Names(Variable variable) => _named[variable.Index];

    /// <summary>
    /// The fixed weight that the centre gives a unit's cost, if that is all that it says of the unit and is not negative.
    /// </summary>
    public double? PlainWeight(Unit unit) =>
        !_entangled[unit.Value.Index] && unit.Sign * _coefficients[unit.Value.Index] is var weight and >= 0 ? weight : null;

    /// <summary>What one more of each unit's cost adds to the centre's, by unit, counting the outcome rules at these multipliers.</summary>
    public double[] Weights(double[] point, ReadOnlySpan<double> outcomeDuals)
    {
        double[] slopes = [.. _coefficients];
        if (_model.Units.Any(unit => _entangled[unit.Value.Index]))
        {
            Array.Clear(slopes);
            CostTangents.AddSlopes(point, 1, slopes);
            for (int k = 0; k < outcomeDuals.Length; k++)
            {
                OutcomeTangents[k].AddSlopes(point, -outcomeDuals[k], slopes);
            }
        }

        return [.. _model.Units.Select(unit => unit.Sign * slopes[unit.Value.Index])];
    }

    private void Sort(Constraint constraint)
    {
        Relation relation = constraint.Relation;
        if (AffineForm.TryFrom(relation.Body) is { Columns: [int column], Coefficients: [double factor] } form
            && _model.RoleOf(_variables[column]) == VariableRole.Allocation)
        {
            double first = (relation.Lower - form.Constant) / factor, second = (relation.Upper - form.Constant) / factor;
            Bounds.Add((constraint, column, factor > 0 ? first : second, factor > 0 ? second : first));
            _named[column] = true;
            return;
        }

        (Entangle(relation.Body) ? OutcomeRules : AllocationRules).Add(constraint);
    }

    /// <summary>
    /// Marks the variables of an expression as having more than a fixed weight, and says whether a unit's value is among them.
    /// </summary>
    private bool Entangle(Expression expression)
    {
        var (namesValue, mentions) = (false, new List<Variable>());
        Mentions.Collect(expression, mentions);
        foreach (Variable variable in mentions)
        {
            Note(variable);
            _entangled[variable.Index] = true;
            namesValue |= _model.RoleOf(variable) == VariableRole.Value;
        }

        return namesValue;
    }

    private void Note(Variable variable) => _named[variable.Index] = _model.RoleOf(variable) != VariableRole.Plan
        ? true
        : throw new ModelException(
            $"The centre names '{variable.Name}', which unit '{_model.UnitOf(variable).Name}' decides, but it may name only "
            + "the units' values and allocations. To limit that variable, give the unit a constraint.");
}
