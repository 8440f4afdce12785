namespace DecisionOpt.Hierarchical;

/// <summary>An allocation, with one noninferior (Pareto-optimal) response of the units to it.</summary>
[ResultJson]
public class NoninferiorPoint
{
    private readonly HierarchicalModel _model;
    private readonly double[] _point;

    internal NoninferiorPoint(HierarchicalModel model, double[] point, double objective)
    {
        _model = model;
        _point = point;
        Objective = objective + 0.0;
    }

    /// <summary>The centre's objective here, in its own sense; NaN if it has no value here.</summary>
    public double Objective { get; }

    /// <summary>The value here of an allocation, a unit's value, a variable, or any expression in those.</summary>
    /// <exception cref="ModelException">The expression was not in the model that was solved.</exception>
    public double this[Expression expression] =>
        Evaluation.Of(_model.CheckOwns(expression), variable => Read(_point, variable), _ => double.NaN);

    /// <summary>The centre's objective and the first units' values.</summary>
    public override string ToString()
    {
        string[] values = [.. _model.Units.Where(unit => unit.Value.Index < _point.Length)
            .Select(unit => $"{unit.Name} = {Wording.Number(this[unit.Value])}")];
        return $"objective {Wording.Number(Objective)}: {Wording.List(values, quote: false)}";
    }

    private protected double Read(double[] values, Variable variable) =>
        _model.CheckOwns(variable) is not null && variable.Index < values.Length
        ? values[variable.Index] + 0.0
        : throw ModelException.Of($"'{variable.Name}' was not in the model that was solved.");
}
