using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>One minimisation by the L-shaped method (Van Slyke and Wets, 1969), with several cuts a round.</summary>
/// <remarks>
///   min c·x + Σ θₜ  subject to  θₜ ≥ each optimality cut of term t,  and 0 ≥ each feasibility cut.
/// Under a fixed distribution each run of a few batches is a term. Under a maximum over distributions, a cut holds
/// only for a sum that is taken under one of them, so all the batches of a group are one term. The steps are:
///   1. the <see cref="CuttingPlaneMethod"/> solves the continuous relaxation;
///   2. with integers, its cuts start a tree with no trust region, which adds cuts at each integer point;
///   3. with integer recourse, the best plan is then evaluated in full and excluded by a no-good cut, until no plan
///      that is left could be better (after Laporte and Louveaux, 1993).
/// </remarks>
internal sealed class LShapedMethod : ICuttingPlaneProblem, IDisposable
{
    /// <summary>More terms mean more cuts a round, and so fewer rounds but a slower master.</summary>
    private const int TargetTerms = 64;

    private const int RoundsPerBound = 16;

    /// <summary>A relaxation only supplies the integer master's first cuts, so this gap is enough.</summary>
    private const double RelaxationGap = 1e-4;

    private readonly DecompositionPlanner _planner;
    private readonly TwoStageProgram _program;
    private readonly PlanObjective _objective;
    private readonly SolveContext _context;
    private readonly Incumbent<Candidate> _best, _relaxed;
    private readonly BendersMaster _master;

    /// <summary>The batches of each term.</summary>
    private readonly int[][] _terms;

    /// <summary>The cut that was worst for the last plan. A second pass is needed only when another is worse.</summary>
    private RegretCut _worst;
    private int _feasibilityCutCount;

    public LShapedMethod(
        DecompositionPlanner planner, PlanObjective objective, Incumbent<Candidate> best, SolveContext context)
    {
        _planner = planner;
        _program = planner.Program;
        _objective = objective;
        _context = context;
        _best = best;
        _worst = objective.Known[^1];
        var roughGap = Math.Max(1, RelaxationGap / best.Gap.Relative) * best.Gap;
        _relaxed = _program.Statement.HasIntegers ? new(roughGap) { Improved = so => best.RaiseBound(so.Bound) } : best;
        var batches = planner.Evaluator.Batches;
        _terms =
        [
            .. from batch in batches.Index()
               let shared = objective.GroupOf(planner.Evaluator.PieceOf(batch.Item))
               let run = batch.Index * TargetTerms / batches.Count
               group batch.Index by shared >= 0 ? (-1, shared) : (batch.Item.Piece, run) into term
               orderby term.Key
               select term.ToArray(),
        ];
        _master = new BendersMaster(_program.FirstStage, _terms.Length, context);
    }

    public bool IsFinished => _relaxed.IsProven;

    /// <summary>In the units of <see cref="ExtensivePlanner.EstimatedWork"/>: rounds times work per round.</summary>
    /// <remarks>
    /// The rounds grow with the decisions. A warm scenario needs a tenth of a cold one's pivots and a few operations
    /// to load each row, and the master needs about one pivot for each new cut.
    /// </remarks>
    public static double EstimatedWork(TwoStageProgram program)
    {
        double decisions = program.LinkingColumns.Length, terms = Math.Min(TargetTerms, program.ScenarioCount);
        double scenarios = program.Pieces.Sum(piece => piece.ScenarioCount * Math.Pow(piece.Problem.RowCount, 2)) / 10;
        return (10 + decisions) * (scenarios + 5 * program.ScenarioRows + terms * (decisions + terms));
    }

    /// <summary>Minimises from a feasible plan, evaluated under the objective's most promising cut.</summary>
    public PlanVerdict? Run(PlanEvaluation first, TrustRegion region)
    {
        double[] start = first.Costs!.Plan;
        new CuttingPlaneMethod(this, region) { RoundsPerBound = RoundsPerBound }.Run(AddCuts(start, first, _relaxed));
        double[] plan = _relaxed.Solution!.Costs.Plan;
        if (region.HasDiverged)
        {
            return new PlanVerdict(SolveStatus.Limit) { Ray = _program.ByVariable(plan, 0) };
        }

        _planner.Start = plan;
        return _relaxed == _best ? null : SearchIntegerPlans();
    }

    public bool WouldProve(double bound) => bound >= _relaxed.Cutoff;

    public MasterStep? SolveMaster(double[] center, double radius)
    {
        var step = _master.Solve(center, radius);
        if (step.StepLength < radius / 2)
        {
            // The region does not bind, so the bound costs no pivot.
            RaiseBound();
        }

        return step;
    }

    public bool RaiseBound()
    {
        _relaxed.RaiseBound(_master.LowerBound());
        return true;
    }

    public OracleAnswer Evaluate(MasterStep trial)
    {
        double before = _relaxed.Value;
        var answer = AddCuts(trial.Point, _planner.Evaluate(trial.Point, _worst.CellWeights), _relaxed);
        if (answer.Value < before)
        {
            _master.Purge();
        }

        return answer;
    }

    public void Dispose() => _master.Dispose();

    /// <summary>Offers an evaluated plan to an incumbent, and adds the cuts that the master lacks.</summary>
    private OracleAnswer AddCuts(double[] plan, PlanEvaluation evaluation, Incumbent<Candidate> incumbent)
    {
        bool hasNewCuts = _feasibilityCutCount < _planner.FeasibilityCuts.Count;
        _planner.FeasibilityCuts[_feasibilityCutCount..].ForEach(_master.AddFeasibilityCut);
        _feasibilityCutCount = _planner.FeasibilityCuts.Count;
        if (evaluation.Costs is not { } costs)
        {
            return hasNewCuts ? new(plan, double.PositiveInfinity, Violation: 1, hasNewCuts) : throw _context.GaveUp();
        }

        var worst = _objective.Offer(costs, incumbent);
        if (!worst.CellWeights.AsSpan().SequenceEqual(_worst.CellWeights))
        {
            evaluation = _planner.Evaluate(plan, worst.CellWeights);
        }

        _worst = evaluation.Costs is null ? throw _context.GaveUp() : worst;
        AffineForm CutOf(int batch) => _planner.Evaluator.Cut(batch, evaluation.Answers[batch], plan);
        AffineForm[] cuts = [.. _terms.Select(term => term.Select(CutOf).Aggregate((sum, cut) => sum + cut))];
        cuts[0] = cuts[0] with { Constant = cuts[0].Constant - worst.RivalCost };
        hasNewCuts |= _master.AddOptimalityCuts(cuts, plan);
        return new OracleAnswer(plan, worst.ValueAt(costs), Violation: 0, hasNewCuts);
    }

    private PlanVerdict? SearchIntegerPlans()
    {
        // A bound on the plans that no-good cuts have excluded.
        double excluded = double.PositiveInfinity;
        var gap = GapBudget.Search * _best.Gap;
        var incumbent = _program.HasIntegerRecourse ? new Incumbent<Candidate>(gap) : _best;
        OracleAnswer Separate(double[] plan) => AddCuts(plan, _planner.Evaluate(plan, _worst.CellWeights), incumbent);
        while (!_best.IsProven)
        {
            _context.Checkpoint();
            var result = _master.SolveWithIntegers(gap, Separate);
            if (result.Status == SolveStatus.Infeasible)
            {
                _best.RaiseBound(Math.Min(excluded, _best.Value));
                return _best.Solution is null ? _planner.Infeasible : null;
            }

            _best.RaiseBound(Math.Min(Math.Min(result.Bound, excluded), _best.Value));
            double[] plan = (result.Point ?? throw _context.GaveUp())[.._program.PlanVariables.Length];
            if (_best.IsProven || Separate(plan).HasNewCuts)
            {
                continue;
            }

            // The cuts are exact at the master's plan. What is left is its gap, or that of the relaxed recourse.
            bool isMasterClosed = (GapBudget.Search * _best.Gap).IsMet(result.Objective, result.Bound);
            if (_program.HasIntegerRecourse && (isMasterClosed || gap.Relative < Tolerance.Residue))
            {
                excluded = Math.Min(excluded, Exclude(plan) - (result.Objective - result.Bound));
            }
            else if (gap.Relative >= Tolerance.Residue)
            {
                gap = GapBudget.Evaluation * gap;
            }
            else
            {
                break;
            }
        }

        return null;
    }

    /// <summary>Evaluates a plan with integer recourse, cuts off its linking decisions, and gives its value.</summary>
    private double Exclude(double[] plan)
    {
        int[] linking = _program.LinkingColumns;
        var noGood = new AffineForm(linking, [.. linking.Select(j => 2 * plan[j] - 1)], 1 - linking.Sum(j => plan[j]));
        _master.AddFeasibilityCut(noGood);
        var costs = _planner.Evaluator.Evaluate(new BatchRequest(plan)).Costs;
        return costs is null ? double.PositiveInfinity : _objective.Offer(costs, _best).ValueAt(costs);
    }
}
