using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Assembles an evaluator's answers into a plan's costs and into cuts.</summary>
internal sealed class Pricer(TwoStageProgram program, IScenarioEvaluator evaluator, SolveContext context)
{
    private readonly int[] _firstCells = [.. evaluator.Batches.Select(batch =>
        program.Pieces[batch.Piece].FirstCell + (int)(batch.Start / program.Pieces[batch.Piece].ScenariosPerCell))];

    public IReadOnlyList<Batch> Batches => evaluator.Batches;

    /// <summary>
    /// The answers, each optimal or infeasible, and the plan's costs if all are optimal. Any other answer ends the solve.
    /// </summary>
    public (PlanCosts? Costs, BatchAnswer[] Answers) Evaluate(BatchRequest request)
    {
        var answers = evaluator.Evaluate(request);
        if (Array.Exists(answers, answer => answer.Status == SolveStatus.Limit))
        {
            throw EarlyEnd.GaveUp(context);
        }

        if (Array.Exists(answers, answer => answer.Status == SolveStatus.Infeasible))
        {
            return (null, answers);
        }

        var cells = new double[program.CellCount];
        for (int index = 0; index < answers.Length; index++)
        {
            if (answers[index].Status == SolveStatus.Unbounded)
            {
                throw Unbounded(program.Pieces[Batches[index].Piece], request.Plan, answers[index].Scenario);
            }

            Dense.AddScaled(cells.AsSpan(_firstCells[index], answers[index].CellCosts.Length), 1, answers[index].CellCosts);
        }

        return (new PlanCosts(request.Plan, program.FirstStage.ObjectiveAt(request.Plan), cells), answers);
    }

    /// <summary>The costs of a plan that an engine has already found feasible.</summary>
    public PlanCosts Price(double[] plan, bool recheck = false) =>
        Evaluate(new BatchRequest(plan, Recheck: recheck)).Costs ?? throw EarlyEnd.GaveUp(context);

    /// <summary>The affine function of the plan that touches a batch's value at the plan evaluated, and lies below it elsewhere.</summary>
    public AffineForm Cut(int batch, BatchAnswer answer, double[] plan)
    {
        int[] columns = [.. program.Pieces[Batches[batch].Piece].PlanColumns];
        double[] slopes = [.. answer.Slopes];
        double constant = answer.Value, residue = 1e-13 * Dense.MaxNorm(slopes);
        for (int k = 0; k < columns.Length; k++)
        {
            slopes[k] = Math.Abs(slopes[k]) <= residue ? 0 : slopes[k];
            constant -= slopes[k] * plan[columns[k]];
        }

        return AffineForm.Merged(columns, slopes, columns.Length, constant);
    }

    /// <summary>For each infeasible batch, the scenario at fault and a function that is at most 0 at every plan that meets it.</summary>
    public IEnumerable<(AffineForm Cut, Batch Witness)> FeasibilityCuts(BatchAnswer[] answers, double[] plan) =>
        from index in Enumerable.Range(0, answers.Length)
        where answers[index].Status == SolveStatus.Infeasible
        let cut = Cut(index, answers[index], plan)
        let scenario = answers[index].Scenario
        select (1 / Magnitude.Geometric(cut.Coefficients) * cut, new Batch(Batches[index].Piece, scenario, scenario + 1));

    private EarlyEnd Unbounded(Piece piece, double[] plan, long scenario)
    {
        using var problem = new RecourseProblem(piece, context);
        problem.Walk.MoveTo(scenario);
        problem.Load(plan);
        problem.Solve(relax: true, recheck: false);
        var ray = new double[program.Statement.Columns.Length];
        foreach (var ((variable, unit), speed) in piece.Variables.Zip(problem.Ray))
        {
            ray[variable] = unit * speed;
        }

        return new EarlyEnd(SolveStatus.Unbounded) { Ray = ray };
    }
}
