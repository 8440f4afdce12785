using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>The plan with the best expected objective, compared with foresight and with planning for means.</summary>
/// <remarks>A value is null if a limit came first or the model has no best plan.</remarks>
[ResultJson]
public sealed class InformationResult : SolveResult
{
    internal InformationResult(
        Snapshot model, Outcome outcome, double? withForesight, double? ofMeanPlan, SolveContext context)
        : base(model.Model, outcome, context)
    {
        (ObjectiveWithForesight, ObjectiveOfMeanPlan) = (withForesight, ofMeanPlan);
        ValueOfPerfectInformation = withForesight is { } best ? Math.Max(0, model.Sign * (Objective - best)) : null;
        ValueOfStochasticSolution = ofMeanPlan is { } naive ? Math.Max(0, model.Sign * (naive - Objective)) : null;
    }

    /// <summary>The expected objective if every decision could wait for the outcome: the wait-and-see value.</summary>
    public double? ObjectiveWithForesight { get; }

    /// <summary>
    /// The expected objective of a plan that is best for the parameters' means. It is infinite if that plan fails in
    /// some outcome.
    /// </summary>
    public double? ObjectiveOfMeanPlan { get; }

    /// <summary>The most that a perfect forecast is worth (EVPI).</summary>
    public double? ValueOfPerfectInformation { get; }

    /// <summary>
    /// What this plan gains over the best plan for the parameters' means (VSS); null if they have none.
    /// </summary>
    public double? ValueOfStochasticSolution { get; }

    private protected override IEnumerable<string> Details() =>
        Line("perfect information", ValueOfPerfectInformation)
            .Concat(Line("the stochastic solution", ValueOfStochasticSolution));

    private static string[] Line(string name, double? value) =>
        value is { } known ? [$"The value of {name} is {Wording.Number(known)}."] : [];
}
