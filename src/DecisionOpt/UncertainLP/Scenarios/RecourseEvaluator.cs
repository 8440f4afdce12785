using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>A plan's costs; or else the verdict that it is infeasible, or its recourse unbounded.</summary>
internal sealed record PlanEvaluation(PlanCosts? Costs, PlanVerdict? Verdict, BatchAnswer[] Answers);

/// <summary>Solves a plan's recourse in batches of scenarios, on all cores, and assembles its costs and cuts.</summary>
/// <remarks>Each batch has its own basis, so the number of threads changes nothing.</remarks>
internal sealed class RecourseEvaluator : IDisposable
{
    /// <summary>The number of batches aimed at, which is enough to keep the cores of a large machine busy.</summary>
    private const int TargetBatches = 64, FewestBatches = 4;

    /// <summary>The most numbers that the bases of all batches may hold together.</summary>
    private const double MemoryBudget = 1.2e7;

    /// <summary>What a warm LP holds for each row and column, beside its inverse.</summary>
    private const double NumbersPerLine = 24;

    /// <summary>From this size on, a scenario's pivots cost more than loading a plan does.</summary>
    private const int RowsWorthABasis = 40;

    /// <summary>Fewer rows than this are solved sooner than a thread starts.</summary>
    private const double RowsWorthThreads = 10_000;

    private const int BatchesPerCheckpoint = 16;

    private readonly TwoStageProgram _program;
    private readonly SolveContext _context;
    private readonly BatchWorker?[] _workers;
    private readonly int _threads;

    /// <summary>Divides each of some pieces into about as many batches as a function asks for.</summary>
    public RecourseEvaluator(
        TwoStageProgram program, IEnumerable<int> pieces, Func<Piece, double> batchesWanted, SolveContext context)
    {
        program.CheckListable();
        _program = program;
        _context = context;
        foreach (int index in pieces)
        {
            long scenarios = (long)program.Pieces[index].ScenarioCount;
            long count = (long)Math.Clamp(Math.Round(batchesWanted(program.Pieces[index])), 1, scenarios);
            for (long k = 0; k < count; k++)
            {
                Batches.Add(new Batch(index, k * scenarios / count, (k + 1) * scenarios / count));
            }
        }

        _workers = new BatchWorker?[Batches.Count];
        double rows = Batches.Sum(batch => (batch.End - batch.Start) * (1.0 + PieceOf(batch).Problem.RowCount));
        _threads = program.HasIntegerRecourse || rows > RowsWorthThreads ? context.Options.Threads : 1;
    }

    public List<Batch> Batches { get; } = [];

    /// <summary>Batches of about equal work, and at least one for each piece.</summary>
    /// <remarks>
    /// From one plan to the next, a scenario's own basis is a far better start than its neighbour's. So where many
    /// plans are to be evaluated and pivots matter, each scenario is a batch if memory allows.
    /// </remarks>
    public static RecourseEvaluator Balanced(TwoStageProgram program, SolveContext context, bool manyPlans)
    {
        static double WorkOf(Piece piece) => piece.ScenarioCount * (1 + piece.Problem.RowCount);
        double work = program.Pieces.Sum(WorkOf);
        double Wanted(Piece piece)
        {
            double rows = piece.Problem.RowCount, share = WorkOf(piece) / work;
            double numbers = rows * rows + NumbersPerLine * (rows + piece.Problem.ColumnCount);
            double affordable = share * MemoryBudget / numbers;
            double target = manyPlans ? TargetBatches : TargetBatches / FewestBatches;
            return manyPlans && rows >= RowsWorthABasis && piece.ScenarioCount <= affordable
                ? piece.ScenarioCount
                : Math.Min(share * target, Math.Max(FewestBatches, affordable));
        }

        return new RecourseEvaluator(program, Enumerable.Range(0, program.Pieces.Length), Wanted, context);
    }

    /// <summary>Evaluates and rechecks one plan, which is given by the model's variables, in a statement.</summary>
    /// <returns>Its expected cost in the user's units: +∞ if it is infeasible, and −∞ if it is unbounded.</returns>
    public static double ExpectedCost(
        Snapshot model, Statement statement, double[] point, Recheck recheck, SolveContext context)
    {
        var program = new TwoStageProgram(statement);
        using var evaluator = Balanced(program, context, manyPlans: false);
        var (costs, verdict, _) = evaluator.Recheck(model, program.ToPlan(point), recheck);
        return costs is not null ? program.CostUnit * (costs.FirstStage + costs.Cells.Sum())
            : verdict!.Status == SolveStatus.Infeasible ? double.PositiveInfinity
            : double.NegativeInfinity;
    }

    public Piece PieceOf(Batch batch) => _program.Pieces[batch.Piece];

    /// <exception cref="SolveStoppedException">Some scenario has no answer.</exception>
    public PlanEvaluation Evaluate(BatchRequest request) =>
        Assemble(request.Plan, _program.FirstStage.ObjectiveAt(request.Plan), Run(request, _ => null));

    /// <summary>Evaluates a plan on the user's own expressions, and adds every miss to a recheck.</summary>
    /// <exception cref="SolveStoppedException">Some scenario has no answer. The misses so far are added.</exception>
    public PlanEvaluation Recheck(Snapshot model, double[] plan, Recheck recheck)
    {
        using var whole = new PlanRecheck(model, _program, plan, recheck);
        var parts = new Recheck[Batches.Count];
        ScenarioRecheck RecheckOf(int batch) => whole.ForPiece(Batches[batch].Piece, parts[batch] = new(_context));
        var answers = Run(new BatchRequest(plan), RecheckOf);
        parts.OfType<Recheck>().ToList().ForEach(recheck.Merge);
        return Assemble(plan, whole.FirstStageCost, answers);
    }

    /// <summary>The Benders cut of a batch: an affine function of the plan that its bound lies on.</summary>
    public AffineForm Cut(int batch, BatchAnswer answer, double[] plan)
    {
        int[] columns = [.. PieceOf(Batches[batch]).PlanColumns];
        double[] slopes = [.. answer.Slopes];
        double constant = answer.Bound, residue = Tolerance.Rounding * Dense.MaxNorm(slopes);
        for (int k = 0; k < columns.Length; k++)
        {
            slopes[k] = Math.Abs(slopes[k]) <= residue ? 0 : slopes[k];
            constant -= slopes[k] * plan[columns[k]];
        }

        return AffineForm.Merged(columns, slopes, columns.Length, constant);
    }

    public void Dispose() => Array.ForEach(_workers, worker => worker?.Dispose());

    private BatchAnswer[] Run(BatchRequest request, Func<int, ScenarioRecheck?> recheckOf)
    {
        var answers = new BatchAnswer[Batches.Count];
        bool isStopped = false;
        ParallelLoop.For(answers.Length, _threads, k =>
        {
            // A batch of one tiny scenario takes less time than a look at the clock.
            if (isStopped || (k % BatchesPerCheckpoint == 0 && _context.ShouldStop))
            {
                answers[k] = BatchAnswer.Stopped;
            }
            else
            {
                _workers[k] ??= new BatchWorker(PieceOf(Batches[k]), Batches[k], _context);
                answers[k] = _workers[k]!.Evaluate(request, recheckOf(k));
            }

            if (answers[k].Status == SolveStatus.Limit)
            {
                isStopped = true;
            }
        });
        return answers;
    }

    private PlanEvaluation Assemble(double[] plan, double firstStageCost, BatchAnswer[] answers)
    {
        var cells = new double[_program.CellCount];
        List<Batch> infeasible = [];
        Batch? unbounded = null;
        Batch ScenarioAtFault(int k) => Batches[k] with { Start = answers[k].Scenario, End = answers[k].Scenario + 1 };
        for (int k = 0; k < answers.Length; k++)
        {
            switch (answers[k].Status)
            {
                case SolveStatus.Optimal:
                    double[] costs = answers[k].CellCosts;
                    Dense.AddScaled(cells.AsSpan(_workers[k]!.FirstCell, costs.Length), 1, costs);
                    break;
                case SolveStatus.Infeasible:
                    infeasible.Add(ScenarioAtFault(k));
                    break;
                case SolveStatus.Unbounded:
                    unbounded ??= ScenarioAtFault(k);
                    break;
                default:
                    throw _context.GaveUp();
            }
        }

        var verdict = infeasible.Count > 0 ? new PlanVerdict(SolveStatus.Infeasible) { Witnesses = infeasible }
            : unbounded is { } witness ? new PlanVerdict(SolveStatus.Unbounded) { Ray = RayOf(witness, plan) }
            : null;
        return new(verdict is null ? new PlanCosts(plan, firstStageCost, cells) : null, verdict, answers);
    }

    private double[] RayOf(Batch scenario, double[] plan)
    {
        using var problem = new RecourseProblem(PieceOf(scenario), _context);
        problem.Walk.MoveTo(scenario.Start);
        problem.Load(plan);
        problem.Solve(relax: true, needsPoint: true);
        var ray = new double[_program.Statement.Columns.Length];
        foreach (var (variable, speed) in PieceOf(scenario).Variables.Zip(problem.Lp.Ray))
        {
            ray[variable] = _program.Scaling.Units[variable] * speed;
        }

        return ray;
    }
}
