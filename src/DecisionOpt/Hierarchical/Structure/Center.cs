namespace DecisionOpt.Hierarchical;

/// <summary>The upper level: the centre's objective Φ(f, a) as a cost, and its constraints by kind.</summary>
internal sealed class Center
{
    private readonly HierarchicalModel _model;
    private readonly bool[] _named;

    /// <summary>Whether the centre says more of a variable than its coefficient in the cost.</summary>
    private readonly bool[] _isNonlinear;
    private readonly double[] _coefficients;

    public Center(HierarchicalModel model)
    {
        _model = model;
        _named = new bool[model.AllVariables.Count];
        _isNonlinear = new bool[_named.Length];
        _coefficients = new double[_named.Length];
        Objective = model.Objective
            ?? throw new ModelException("The centre has no objective. Call the model's Minimize or Maximize.");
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
                MarkNonlinear(atom);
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
    public List<Constraint> AllocationConstraints { get; } = [];

    /// <summary>The constraints that name a unit's value, and so are judged after the units have answered.</summary>
    public List<Constraint> CouplingConstraints { get; } = [];

    public Linearizer CostTangents => field ??= new Linearizer(Cost);

    public Linearizer[] CouplingTangents =>
        field ??= [.. CouplingConstraints.Select(constraint => new Linearizer(constraint.Relation.Body))];

    public bool Names(Variable variable) => _named[variable.Index];

    /// <summary>
    /// The fixed weight that the centre gives a unit's cost, if that is all that it says of the unit and is not
    /// negative.
    /// </summary>
    public double? PlainWeight(Unit unit) =>
        !_isNonlinear[unit.Value.Index] && unit.Sign * _coefficients[unit.Value.Index] is var w and >= 0 ? w : null;

    /// <summary>The Lagrangian's slope in each unit's cost, at these multipliers of the coupling constraints.</summary>
    public double[] Weights(double[] point, ReadOnlySpan<double> couplingDuals)
    {
        double[] slopes = [.. _coefficients];
        if (_model.Units.Any(unit => _isNonlinear[unit.Value.Index]))
        {
            Array.Clear(slopes);
            CostTangents.AddSlopes(point, 1, slopes);
            for (int k = 0; k < couplingDuals.Length; k++)
            {
                CouplingTangents[k].AddSlopes(point, -couplingDuals[k], slopes);
            }
        }

        return [.. _model.Units.Select(unit => unit.Sign * slopes[unit.Value.Index])];
    }

    /// <summary>Reads the duals of a problem whose first rows are the totals and the coupling constraints.</summary>
    public ShadowPrices? PricesAt(double[] point, double[] rowDuals)
    {
        int resources = _model.Resources.Count;
        return rowDuals.Length == 0 ? null : new ShadowPrices(
            Array.ConvertAll(rowDuals[..resources], dual => Math.Max(0, -dual)),
            Weights(point, rowDuals.AsSpan(resources, CouplingConstraints.Count)));
    }

    private void Sort(Constraint constraint)
    {
        Relation relation = constraint.Relation;
        if (AffineForm.TryFrom(relation.Body) is { Columns: [int column], Coefficients: [double factor] } form
            && _model.RoleOf(_model.AllVariables[column]) == VariableRole.Allocation)
        {
            double first = (relation.Lower - form.Constant) / factor;
            double second = (relation.Upper - form.Constant) / factor;
            Bounds.Add((constraint, column, factor > 0 ? first : second, factor > 0 ? second : first));
            _named[column] = true;
            return;
        }

        (MarkNonlinear(relation.Body) ? CouplingConstraints : AllocationConstraints).Add(constraint);
    }

    /// <summary>
    /// Marks the variables of an expression as having more than a fixed weight, and says whether a unit's value is
    /// among them.
    /// </summary>
    private bool MarkNonlinear(Expression expression)
    {
        var namesValue = false;
        var mentions = new List<Expression>();
        Mentions.Collect(expression, mentions);
        foreach (Variable variable in mentions)
        {
            Note(variable);
            _isNonlinear[variable.Index] = true;
            namesValue |= _model.RoleOf(variable) == VariableRole.Value;
        }

        return namesValue;
    }

    private void Note(Variable variable) => _named[variable.Index] = _model.RoleOf(variable) != VariableRole.Plan
        ? true
        : throw new ModelException(
            $"The centre names '{variable.Name}', which unit '{_model.UnitOf(variable).Name}' decides, but it may name "
            + "only the units' values and allocations. To limit that variable, give the unit a constraint.");
}
