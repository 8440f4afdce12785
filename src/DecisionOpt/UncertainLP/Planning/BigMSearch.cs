using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Branches on the indicators whose big Ms survive presolve, so that no cut ever holds one.</summary>
/// <remarks>
/// A cut with a slope of 1e12 has lost the digits that matter. So each node solves the well-scaled relaxation of
/// <see cref="BigMPresolve.Relax"/> for a bound, and evaluates that plan in the true program. Once every indicator is
/// fixed, the relaxation is exact. If some belong to the recourse, the linking decisions are fixed instead, which are
/// then all binary, and the evaluation is exact.
/// </remarks>
/// <param name="root">The solvers of the true program.</param>
/// <param name="solve">Minimises the objective with the solvers of a relaxation.</param>
/// <param name="offer">Offers a plan of the true program to the incumbent, and returns its objective.</param>
internal sealed class BigMSearch(
    SolverFactory root, Func<SolverFactory, Incumbent<Candidate>, PlanVerdict?> solve, Func<PlanCosts, double> offer)
    : INodeSolver<Statement.Column[], Candidate>
{
    private const int DiveLength = 20;

    private readonly TwoStageProgram _program = root.Program;
    private readonly SolveContext _context = root.Context;
    private PlanVerdict? _verdict;

    /// <inheritdoc cref="IPlanner.Minimize"/>
    public PlanVerdict? Run(Incumbent<Candidate> best)
    {
        var tree = new BranchAndBound<Statement.Column[], Candidate>(() => this, _context)
        {
            DiveLength = DiveLength,
            AfterRound = _ => _verdict is null,
        };
        var limit = tree.Run(_program.Statement.Columns, double.NegativeInfinity, best);
        if (_verdict is null && limit != LimitReason.None && (limit != LimitReason.Numerical || best.Solution is null))
        {
            throw new SolveStoppedException(limit);
        }

        return _verdict ?? (best.Solution is null ? new PlanVerdict(SolveStatus.Infeasible) : null);
    }

    public void Expand(
        Statement.Column[] node, double bound, Incumbent<Candidate> best, Stack<(Statement.Column[], double)> children)
    {
        if (_verdict is not null || BigMPresolve.Relax(_program.Statement with { Columns = node }) is not { } relaxed)
        {
            return;
        }

        node = relaxed.Columns;
        bool reachesRecourse = relaxed.Indicators.Any(j => node[j].IsRecourse);
        var linking = _program.LinkingColumns.Select(j => _program.PlanVariables[j]).Where(_ => reachesRecourse);
        int chosen = relaxed.Indicators.Order().Concat(linking)
            .FirstOrDefault(j => !node[j].IsRecourse && !node[j].IsFixed, -1);
        var found = new Incumbent<Candidate>(GapBudget.Subproblem * best.Gap);
        var verdict = chosen < 0 && reachesRecourse ? SolveFirstStage(node, found) : Solve(relaxed, found, chosen >= 0);
        if (verdict?.Status == SolveStatus.Infeasible)
        {
            return;
        }

        bound = Math.Max(bound, found.Bound);
        if (chosen < 0)
        {
            _verdict ??= verdict;
            best.Prune(bound);
        }
        else if (!best.TryPrune(bound))
        {
            double value = found.Solution is { } plan ? _program.ByVariable(plan.Costs.Plan, 0)[chosen] : 0;
            double split = Math.Clamp(Math.Floor(value), node[chosen].Lower, node[chosen].Upper - 1);
            children.Push((node.With(chosen, node[chosen] with { Upper = split }), bound));
            children.Push((node.With(chosen, node[chosen] with { Lower = split + 1 }), bound));
        }
    }

    private PlanVerdict? Solve(Statement relaxed, Incumbent<Candidate> found, bool canBranch)
    {
        try
        {
            using var solvers = root.ForRelaxation(relaxed);
            var verdict = solve(solvers, found);
            if (verdict is null)
            {
                Offer(found.Solution!.Costs.Plan);
            }

            return verdict;
        }
        catch (SolveStoppedException) when (canBranch && !_context.IsInterrupted)
        {
            // A relaxation may be held back only by sides of the size of M. Its children will be better behaved.
            return null;
        }
    }

    /// <summary>With the linking decisions fixed, the others are chosen by their own cost alone.</summary>
    private PlanVerdict? SolveFirstStage(Statement.Column[] node, Incumbent<Candidate> found)
    {
        var program = new TwoStageProgram(_program.Statement with { Columns = node }, _program.Scaling);
        var form = new ExtensiveForm(program, _context, scenarios: []);
        var result = _context.WithGap(found.Gap.Absolute).Solve(form.Problem.Build());
        if (result.Status is SolveStatus.Infeasible or SolveStatus.Unbounded)
        {
            return new PlanVerdict(result.Status) { Ray = form.ToModelRay(result.Ray) };
        }

        double value = Offer((result.Point ?? throw _context.GaveUp())[.._program.PlanVariables.Length]);
        found.RaiseBound(value - (result.Objective - result.Bound));
        return null;
    }

    private double Offer(double[] plan)
    {
        var evaluation = _program.Admits(plan, _context) ? root.Evaluator.Evaluate(new BatchRequest(plan)) : null;
        _verdict ??= evaluation?.Verdict?.Status == SolveStatus.Unbounded ? evaluation.Verdict : null;
        return evaluation?.Costs is { } costs ? offer(costs) : double.PositiveInfinity;
    }
}
