using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Branches on each group's extreme distributions, its options. It suits many small groups.</summary>
/// <remarks>
/// Minus the regret is the minimum over x′ of  c·(x′ − x̄) + Σ over groups of min over options of (Q(x′) − Q(x̄)).
/// <see cref="HullProgram"/> replaces each inner minimum by its convex envelope, which gives a bound. The steps are:
///   1. a local search changes one group's option at a time, and may find a violated cut with no tree;
///   2. bound tightening shrinks the boxes of tenders, and so raises the envelopes;
///   3. where one option explains each group's blend, a node's bound is attained; else the worst group is divided.
/// </remarks>
internal sealed class HullAdversary(SolverFactory solvers, LinearProblem certain, ValueFunction[] groups)
    : IAdversary, INodeSolver<HullAdversary.Choices, Candidate>, IDisposable
{
    /// <summary>Every node solves the hull's LP again, which past this size is too slow to pay.</summary>
    private const int MaxRows = 1500;

    private const int MaxCorners = 30_000, MaxNodes = 20_000_000, MaxOpenNodes = 200_000;
    private const int DiveLength = 1000;

    /// <summary>How many nodes pass between tries of the relaxation's plan as a rival.</summary>
    private const int NodesPerTry = 64;

    /// <summary>Bound tightening is repeated while it leaves at most this share of the gap.</summary>
    private const double TighteningProgress = 0.97;

    /// <summary>After a violated cut, a search goes on for this share more: its rivals serve later rounds.</summary>
    private const double Overrun = 0.25;

    private readonly TwoStageProgram _program = solvers.Program;
    private readonly SolveContext _context = solvers.Context;
    private SeparationProblem _problem = null!;
    private HullProgram _hull = null!;
    private long _nodes;

    /// <summary>How many LPs a local search may solve. It grows with the trees that it is meant to spare.</summary>
    private long _localBudget;

    public string Name => "branch and bound over convex envelopes";

    /// <summary>The work of a search, in expected-cost solves: the tree doubles with every few groups.</summary>
    public static double EstimatedSolves(SolverFactory solvers) => solvers.Program.HasIntegerRecourse
        ? double.PositiveInfinity
        : 20 * Math.Pow(2, solvers.Upper.Groups.Length / 2.5)
            + solvers.Upper.Groups.Sum(pieces => ValueFunction.EstimatedSolves(solvers.Program, pieces));

    /// <summary>The adversary, or null if some group is too large to be listed.</summary>
    public static HullAdversary? TryCreate(SolverFactory solvers, double[] feasiblePlan)
    {
        var program = solvers.Program;
        var precise = program.AllScenarios.Where(batch => program.Pieces[batch.Piece].ImpreciseLevels == 0).ToList();
        double rows = precise.Sum(batch => (double)batch.End * program.Pieces[batch.Piece].Problem.RowCount);
        List<ValueFunction> groups = [];
        foreach (int[] pieces in solvers.Upper.Groups.TakeWhile(_ => rows < ExtensiveForm.MaxEntries))
        {
            int room = MaxCorners - groups.Sum(group => group.Facets.Corners.Length);
            if (ValueFunction.Of(program, pieces, feasiblePlan, room, solvers.Context) is not { } group)
            {
                return null;
            }

            groups.Add(group);
            rows += group.Tenders.Forms.Length + 1;
        }

        return rows + program.FirstStage.RowCount <= MaxRows
            ? new(solvers, new ExtensiveForm(program, solvers.Context, precise).Problem.Build(), [.. groups])
            : null;
    }

    public void Search(SeparationProblem problem)
    {
        _problem = problem;
        var certainCells = _program.Pieces.Where(piece => piece.ImpreciseLevels == 0).Select(piece => piece.FirstCell);
        double targetCost = problem.Target.FirstStage + certainCells.Sum(cell => problem.Target.Cells[cell]);
        var relative = certain with { Offset = certain.Offset - targetCost };
        Dispose();
        _hull = new HullProgram(relative, groups, problem.Target, _context);
        SearchLocally();
        if (!problem.HasViolatedCut)
        {
            Tighten();
            SearchTree();
        }
    }

    public void Dispose() => _hull?.Dispose();

    // The tree has one worker, so this uses the problem's own incumbent, which the local searches improve too.
    public void Expand(Choices node, double bound, Incumbent<Candidate> best, Stack<(Choices, double)> children)
    {
        best = _problem.Best;
        if (_problem.Verdict is not null || best.TryPrune(bound))
        {
            return;
        }

        foreach (int j in _program.FirstStage.IntegerColumns)
        {
            _hull.Lp.SetBounds(j, node.Plan.Lower[j], node.Plan.Upper[j]);
        }

        var status = _hull.Solve(node.Options);
        bound = status == SolveStatus.Limit ? throw _context.GaveUp() : Math.Max(bound, _hull.Lp.Bound);
        if (status == SolveStatus.Unbounded)
        {
            BranchBlindly(node, bound, children);
        }
        else if (!best.TryPrune(bound))
        {
            Branch(node with { Options = _hull.FixByReducedCosts(best) }, bound, children);
        }
    }

    private void SearchTree()
    {
        double lastNode = double.PositiveInfinity;
        var tree = new BranchAndBound<Choices, Candidate>(() => this, _context)
        {
            DiveLength = DiveLength,
            OpenLimit = MaxOpenNodes,
            NodeLimit = MaxNodes,
            AfterRound = nodes =>
            {
                lastNode = _problem.HasViolatedCut ? Math.Min(lastNode, (1 + Overrun) * nodes) : lastNode;
                return nodes < lastNode && _problem.Verdict is null;
            },
        };
        var root = new Choices(_hull.AllOptions, new IntegerNode(_program.FirstStage.Lower, _program.FirstStage.Upper));
        var limit = tree.Run(root, _problem.Best.Bound, _problem.Best);
        _localBudget = Math.Max(_localBudget, tree.Nodes / 2);
        _problem.StopUnlessSeparated(limit);
    }

    /// <summary>From each known rival's options, changes one group's at a time while that lowers the minimum.</summary>
    /// <remarks>With one option each the relaxation is exact. It escapes where alternating gets stuck.</remarks>
    private void SearchLocally()
    {
        double solvesLeft = _localBudget;
        foreach (var rival in solvers.Rivals.Rank(_problem).TakeWhile(_ => solvesLeft > 0))
        {
            int[][] options = [.. _hull.Groups.Select(group => new[] { group.OptionFor(_problem.Target, rival) })];
            double least = Minimum(options);
            for (int group = 0, idle = 0; idle < options.Length; group = (group + 1) % options.Length, idle++)
            {
                _context.Checkpoint();
                for (int option = 0; option < _hull.Groups[group].Options.Length && solvesLeft > 0; option++)
                {
                    int[][] flipped = options.With(group, [option]);
                    double value = option == options[group][0] ? least : Minimum(flipped);
                    if (value < least - Tolerance.Noise * (1 + Math.Abs(value)))
                    {
                        options = flipped;
                        least = value;
                        idle = 0;
                    }
                }
            }

            if (_hull.Solve(options) == SolveStatus.Optimal)
            {
                TryPlan(keep: true);
            }

            solvesLeft = _problem.HasViolatedCut ? Math.Min(solvesLeft, Overrun * _localBudget / 2) : solvesLeft;
        }

        double Minimum(int[][] options)
        {
            solvesLeft--;
            return _hull.Solve(options) == SolveStatus.Optimal ? _hull.Lp.Objective : double.PositiveInfinity;
        }
    }

    private void Tighten()
    {
        var best = _problem.Best;
        for (double before = double.NegativeInfinity; _hull.Solve(_hull.AllOptions) == SolveStatus.Optimal;)
        {
            double bound = _hull.Lp.Bound;
            _problem.Cap(-bound);
            if (best.IsProven || best.Value - bound > TighteningProgress * (best.Value - before))
            {
                return;
            }

            using var loose = _hull;
            _hull = loose.Tighten(best.Value);
            before = bound;
        }
    }

    private void Branch(Choices node, double bound, Stack<(Choices, double)> children)
    {
        int worst = -1;
        double largest = 0, attainable = bound;
        for (int group = 0; group < groups.Length; group++)
        {
            // A group with few options left is settled in few steps.
            double excess = _hull.Excess(group, node.Options[group]), score = excess / node.Options[group].Length;
            attainable += excess;
            worst = score > largest ? group : worst;
            largest = Math.Max(largest, score);
        }

        var best = _problem.Best;
        int fractional = _program.FirstStage.IntegerColumns
            .FirstOrDefault(j => !Tolerance.IsIntegral(_hull.Lp.Point[j]), -1);
        bool isDue = _nodes++ % NodesPerTry == 0;
        if (fractional < 0 && (isDue || attainable < best.Cutoff))
        {
            TryPlan(keep: !isDue);
        }

        if (bound >= best.Cutoff || (worst < 0 && fractional < 0))
        {
            best.Prune(bound);
        }
        else if (worst >= 0 && node.Options[worst].Length == 1)
        {
            // The blend holds a ray of an option that has just been dropped.
            children.Push((node, bound));
        }
        else if (worst >= 0 && (fractional < 0 || attainable >= best.Cutoff))
        {
            Push(node, worst, _hull.Divide(worst, node.Options[worst]), bound, children);
        }
        else
        {
            double value = _hull.Lp.Point[fractional];
            children.Push((node with { Plan = node.Plan.Child(fractional, value, isUp: false) }, bound));
            children.Push((node with { Plan = node.Plan.Child(fractional, value, isUp: true) }, bound));
        }
    }

    /// <summary>An unbounded relaxation points at no group. With one option in each, the cost is unbounded.</summary>
    private void BranchBlindly(Choices node, double bound, Stack<(Choices, double)> children)
    {
        int widest = Enumerable.Range(0, groups.Length).MaxBy(group => node.Options[group].Length);
        if (node.Options[widest].Length > 1)
        {
            Push(node, widest, HullProgram.Halves(node.Options[widest]), bound, children);
            return;
        }

        var picks = _hull.Groups.Zip(node.Options).SelectMany(pair => pair.First.Options[pair.Second[0]].Distributions);
        solvers.Rivals.BestUnder(_program.EqualSplitBut(groups.SelectMany(group => group.Sources), picks), _problem);
        _problem.Best.Prune(bound);
    }

    /// <summary>Offers the relaxation's plan as a rival, and climbs from it if it is the best yet.</summary>
    private void TryPlan(bool keep)
    {
        double[] plan = _hull.Lp.Point[.._program.PlanVariables.Length].ToArray();
        _program.FirstStage.Snap(plan);
        if (!_program.Admits(plan, _context)
            || solvers.Evaluator.Evaluate(new BatchRequest(plan)).Costs is not { } rival)
        {
            return;
        }

        if (_problem.Regret < _problem.Offer(rival))
        {
            solvers.Rivals.Climb(_problem, solvers.Rivals.Keep(rival));
        }
        else if (keep)
        {
            solvers.Rivals.Keep(rival);
        }
    }

    private static void Push(
        Choices node, int group, (int[] First, int[] Second) halves, double bound, Stack<(Choices, double)> children)
    {
        children.Push((node with { Options = node.Options.With(group, halves.Second) }, bound));
        children.Push((node with { Options = node.Options.With(group, halves.First) }, bound));
    }

    /// <summary>A node: the options that each group has left, and the bounds of the plan.</summary>
    internal sealed record Choices(int[][] Options, IntegerNode Plan);
}
