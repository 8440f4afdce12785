namespace DecisionOpt.Cli;

/// <summary>The answer of a linear, mixed-integer or nonlinear program.</summary>
internal sealed class ProgramAnswer(ProgramModel model, ProgramResult result) : Answer(result, "auto")
{
    public override string? Recommendation =>
        result.HasSolution ? $"To reach an objective of {Display.Number(result.Objective)}, {PlanInWords()}." : null;

    /// <summary>A constraint that is written twice shares its price between the copies.</summary>
    private IEnumerable<(string Name, double Price)> Prices => model.Constraints.Where(_ => result.HasDuals)
        .GroupBy(constraint => constraint.Name, (name, copies) => (name, copies.Sum(result.Dual)));

    public static Answer Solve(ProgramModel model, Request request) =>
        new ProgramAnswer(model, model.Solve(request.Options));

    public override IEnumerable<Table> Tables() =>
    [
        PlanTable(),
        new("Prices", ["Constraint", "Price"], Prices.Select(entry => new Cell[] { entry.Name, entry.Price }))
        {
            Note = "The change of the objective per unit added to a constraint's right side.",
        },
    ];

    public override IEnumerable<Chart> Charts() => [PlanChart()];
}
