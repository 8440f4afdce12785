using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// A model as it stood when a solve began, with its statement. Results keep it, so later changes to the model do not reach them.
/// </summary>
internal sealed class Snapshot
{
    public Snapshot(RecourseModel model, SolveContext context)
    {
        var objective = model.Objective
            ?? throw new ModelException("The model has no objective. Call Minimize or Maximize before solving it.");
        (Model, Sign, Route) = (model, objective.Sign, model.Route);
        (Variables, Constraints, Uncertainties) = ([.. model.AllVariables], [.. model.Constraints], [.. model.Uncertainties]);
        var recourse = model.Recourse.ToHashSet();
        var cost = BiaffineForm.From(objective.AsMinimization, "the objective");
        Statement = new Statement(
            [.. Variables.Select(
                variable => new Statement.Column(variable.Lower, variable.Upper, variable.IsInteger, recourse.Contains(variable)))],
            [.. Constraints.Select(ToRow)],
            [.. EntriesOf(cost), new Statement.Entry(-1, -1, cost.Certain.Constant)],
            [.. Uncertainties.Select(source => source.ToSource(context))]);
    }

    public RecourseModel Model { get; }

    /// <summary>The factor between the model's own sense and a minimisation.</summary>
    public double Sign { get; }

    public RecourseRoute Route { get; }

    public Variable[] Variables { get; }

    public RecourseConstraint[] Constraints { get; }

    public Uncertainty[] Uncertainties { get; }

    public Statement Statement { get; }

    /// <summary>The names of the bounds and first-stage constraints that a plan breaks, measured on the user's own expressions.</summary>
    public Conflict? Breaches(TwoStageProgram program, double[] plan, SolveContext context)
    {
        double tolerance = context.Options.FeasibilityTolerance;
        double[] point = program.ByVariable(plan, double.NaN);
        string[] constraints = [.. program.FirstStageConstraints.Select(i => Constraints[i])
            .Where(constraint => Recheck.Violation(constraint.Relation, point) > tolerance).Select(constraint => constraint.Name)];
        string[] bounds = [.. program.PlanVariables.Select(j => Variables[j])
            .Where(variable => Recheck.Violation([variable], point) > tolerance)
            .Select(variable => BoundBroken(variable, point[variable.Index]))];
        return constraints.Length + bounds.Length == 0 ? null : new Conflict(constraints, bounds, isIrreducible: false);
    }

    /// <summary>A distribution of one source over the outcomes that it can have, as one over all the outcomes of its evidence.</summary>
    public ProbabilityDistribution ToEvidence(Uncertainty source, double[][] distribution)
    {
        var probabilities = new double[source.Evidence.Outcomes.Count];
        foreach (var (outcome, probability) in Statement.Sources[IndexOf(source)].Outcomes.Zip(distribution[source.Index]))
        {
            probabilities[outcome] = Math.Clamp(probability, 0, 1);
        }

        return new ProbabilityDistribution(source.Evidence.Labels, probabilities);
    }

    public int IndexOf(Uncertainty source)
    {
        ArgumentNullException.ThrowIfNull(source);
        return Uncertainties.ElementAtOrDefault(source.Index) == source
            ? source.Index
            : throw ModelException.Of(
                $"The source '{source.Name}' was not part of the model that was solved. Use that model's own sources.");
    }

    private static string BoundBroken(Variable variable, double value) =>
        value < variable.Lower ? $"{variable} >= {ExpressionText.Number(variable.Lower)}"
        : value > variable.Upper ? $"{variable} <= {ExpressionText.Number(variable.Upper)}"
        : $"{variable} is a whole number";

    private static Statement.Row ToRow(RecourseConstraint constraint)
    {
        var (relation, form) = (constraint.Relation, BiaffineForm.From(constraint.Relation.Body, constraint.Label));
        double Side(double bound) => Tolerance.Saturate(bound - form.Certain.Constant);
        return new Statement.Row([.. EntriesOf(form)], Side(relation.Lower), Side(relation.Upper), constraint.Penalty);
    }

    /// <summary>Every term but the certain constant.</summary>
    private static IEnumerable<Statement.Entry> EntriesOf(BiaffineForm form)
    {
        foreach (var (parameter, factor) in form.Uncertain.Prepend((-1, form.Certain)))
        {
            LinearProblem.CheckCoefficients(factor.Coefficients);
            for (int k = 0; k < factor.Columns.Length; k++)
            {
                yield return new Statement.Entry(factor.Columns[k], parameter, factor.Coefficients[k]);
            }

            if (parameter >= 0 && factor.Constant != 0)
            {
                yield return new Statement.Entry(-1, parameter, factor.Constant);
            }
        }
    }
}
