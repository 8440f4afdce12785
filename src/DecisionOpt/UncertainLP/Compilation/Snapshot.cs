using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>A model as it stood when a solve began. Results keep it, so later changes do not reach them.</summary>
internal sealed class Snapshot
{
    private readonly Expression _cost;

    public Snapshot(RecourseModel model, SolveContext context)
    {
        var objective = model.Objective
            ?? throw new ModelException("The model has no objective. Call Minimize or Maximize before solving it.");
        _cost = objective.AsMinimization;
        Model = model;
        Sign = objective.Sign;
        Route = model.Route;
        Variables = [.. model.AllVariables];
        Constraints = [.. model.Constraints];
        Uncertainties = [.. model.Uncertainties];
        var recourse = model.Recourse.ToHashSet();
        var cost = BiaffineForm.From(_cost, "the objective");
        Statement = new Statement(
            [.. Variables.Select(x => new Statement.Column(x.Lower, x.Upper, x.IsInteger, recourse.Contains(x)))],
            [.. Constraints.Select(ToRow)],
            [.. EntriesOf(cost), new Statement.Entry(-1, -1, cost.Certain.Constant)])
        {
            Sources = [.. Uncertainties.Select(source => source.ToSource(context))],
        };
    }

    public RecourseModel Model { get; }

    /// <summary>The factor between the model's own sense and a minimisation.</summary>
    public double Sign { get; }

    public RecourseRoute Route { get; }

    public Variable[] Variables { get; }

    public RecourseConstraint[] Constraints { get; }

    public Uncertainty[] Uncertainties { get; }

    public Statement Statement { get; }

    /// <summary>The objective as a cost, for the recheck, which must not rest on the statement.</summary>
    public WrittenSum WrittenCost => field ??= WrittenSum.Of(_cost, this);

    /// <summary>Likewise, the body of each constraint.</summary>
    public WrittenSum[] WrittenRows => field ??= [.. Constraints.Select(row => WrittenSum.Of(row.Relation.Body, this))];

    /// <summary>
    /// A distribution over a source's possible outcomes, as one over all the outcomes of its evidence.
    /// </summary>
    public ProbabilityDistribution ToEvidence(Uncertainty source, double[][] distribution)
    {
        var probabilities = new double[source.Evidence.Outcomes.Count];
        int[] outcomes = Statement.Sources[IndexOf(source)].Outcomes;
        foreach (var (outcome, probability) in outcomes.Zip(distribution[source.Index]))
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

    private Statement.Row ToRow(RecourseConstraint constraint)
    {
        var (terms, offset, lower, upper) = Lowering.ToScenarioRow(constraint, Variables);
        return new Statement.Row([.. EntriesOf(terms)], lower, upper, constraint.Penalty, offset);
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
