using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// Branches on each group's extreme distributions. It suits many small groups, such as penalised rows with sources of their own.
/// </summary>
/// <remarks>
/// The largest regret is c·x̄ less the minimum over x′ of c·x′ + Σ over groups of min over options of (cost at x′ − cost at x̄).
/// <see cref="HullProgram"/> replaces each inner minimum by its convex envelope, which bounds the regret. Where one option explains
/// every group's blend, the bound is attained. Otherwise the options of the worst group are divided, and each half is searched.
/// </remarks>
internal sealed class HullAdversary(
    TwoStageProgram program, LinearProblem certain, Landscape[] groups, Rivals rivals, Pricer pricer, SolveContext context)
    : IAdversary
{
    private const int MaxFacets = 30_000;
    private const int Passes = 3;
    private const long MaxNodes = 20_000_000;

    /// <summary>How many nodes pass between tries of the relaxation's plan as a rival.</summary>
    private const int NodesPerTry = 64;

    private readonly Stack<Node> _open = new();
    private Challenge _challenge = null!;
    private HullProgram _hull = null!;
    private double _targetCost, _setAside, _aim;
    private long _nodes, _lastNode;

    /// <summary>How many relaxations a local search may solve. It grows with the exact searches that it is meant to spare.</summary>
    private long _patience;

    /// <summary>What this pass sets aside.</summary>
    private double Threshold => Math.Max(_aim, _challenge.Threshold);

    /// <summary>The adversary, or null if some group is too large to be listed.</summary>
    public static HullAdversary? TryCreate(
        TwoStageProgram program, UpperExpectation upper, Rivals rivals, Pricer pricer, SolveContext context)
    {
        var byGroup = Enumerable.Range(0, program.Pieces.Length).ToLookup(piece => upper.GroupOf(program.Pieces[piece]));
        Batch[] certain = [.. byGroup[-1].Select(piece => new Batch(piece, 0, (long)program.Pieces[piece].ScenarioCount))];
        double rows = program.FirstStage.RowCount + certain.Sum(batch => (double)batch.End * program.Pieces[batch.Piece].Problem.RowCount);
        double[] start = rivals.BestUnder(program.EqualSplit).Plan.Plan;
        var (groups, corners) = (new List<Landscape>(), 0);
        foreach (var pieces in byGroup.Where(group => group.Key >= 0))
        {
            if (program.HasIntegerRecourse || Landscape.Of(program, [.. pieces], start, MaxFacets - corners, context) is not { } group
                || (rows += group.Tenders.Forms.Length + 1) > LegacySimplex.MaxRows)
            {
                return null;
            }

            groups.Add(group);
            corners += group.Facets.Corners.Length;
        }

        return new HullAdversary(
            program, new ExtensiveForm(program, context, certain).Problem.Build(), [.. groups], rivals, pricer, context);
    }

    /// <summary>
    /// Searches depth first, in passes that each prove a lower bound than the last, so that a limit finds a good one in hand.
    /// </summary>
    public void Search(Challenge challenge)
    {
        (_challenge, _nodes, _lastNode) = (challenge, 0, MaxNodes);
        var certainCells = program.Pieces.Where(piece => piece.ImpreciseLevels == 0).Select(piece => piece.FirstCell);
        _targetCost = challenge.Target.FirstStage + certainCells.Sum(cell => challenge.Target.Cells[cell]);
        _hull = new HullProgram(certain, groups, challenge.Target, context);
        if (TryFlips())
        {
            return;
        }

        Tighten();
        var root = new Node(_hull.AllOptions, program.FirstStage.Lower, program.FirstStage.Upper, challenge.Bound);
        for (int pass = 1; pass <= Passes && _nodes < _lastNode && challenge.Bound > challenge.Threshold; pass++)
        {
            _aim = pass < Passes && double.IsFinite(challenge.Bound)
                ? (2 * challenge.Threshold + challenge.Bound) / 3
                : double.NegativeInfinity;
            Traverse(root);
            challenge.Limit(_open.Aggregate(_setAside, (bound, node) => Math.Max(bound, node.Bound)));
        }

        _patience = Math.Max(_patience, _nodes / 2);
        if (_nodes >= MaxNodes)
        {
            throw EarlyEnd.TooLarge();
        }
    }

    public void Dispose()
    {
    }

    /// <summary>Runs a local search from each known rival's options, the most promising first. True if that beats the floor.</summary>
    private bool TryFlips()
    {
        var search = new FlipSearch(_hull, context) { SolvesLeft = _patience };
        foreach (var (rival, _) in rivals.Rank(_challenge).TakeWhile(_ => search.SolvesLeft > 0))
        {
            if (search.Descend([.. _hull.Groups.Select(group => group.OptionFor(_challenge.Target, rival))]))
            {
                TryPlan(keep: true);
            }

            search.SolvesLeft = _challenge.ExceedsFloor ? Math.Min(search.SolvesLeft, _patience / 8) : search.SolvesLeft;
        }

        return _challenge.ExceedsFloor;
    }

    /// <summary>Shrinks the boxes of tenders, to where a rival could expose as much regret as is known, for as long as that pays.</summary>
    private void Tighten()
    {
        for (double before = double.PositiveInfinity; _hull.Solve(_hull.AllOptions) == SolveStatus.Optimal;)
        {
            double bound = _targetCost - _hull.Objective;
            _challenge.Limit(bound);
            if (bound <= _challenge.Threshold || bound - _challenge.Value > 0.97 * (before - _challenge.Value))
            {
                return;
            }

            (_hull, before) = (_hull.Tighten(_targetCost - _challenge.Value + 1e-9 * (1 + Math.Abs(_targetCost))), bound);
        }
    }

    private void Traverse(Node root)
    {
        _open.Clear();
        _open.Push(root);
        for (_setAside = double.NegativeInfinity; _nodes < _lastNode && _open.TryPop(out var node); _nodes++)
        {
            EarlyEnd.ThrowIfStopped(context);
            Expand(node, tryPlan: _nodes % NodesPerTry == 0);

            // Once the master is beaten, the search goes on a little: the rivals that it meets will serve later rounds.
            _lastNode = _challenge.ExceedsFloor ? Math.Min(_lastNode, _nodes + _nodes / 4 + 100) : _lastNode;
        }
    }

    private void Expand(Node node, bool tryPlan)
    {
        foreach (int j in program.FirstStage.IntegerColumns)
        {
            _hull.SetPlanBounds(j, node.Lower[j], node.Upper[j]);
        }

        switch (IsSettled(node.Bound) ? SolveStatus.Infeasible : _hull.Solve(node.Options))
        {
            case SolveStatus.Optimal when !IsSettled(_targetCost - _hull.Objective):
                Branch(Narrow(node with { Bound = _targetCost - _hull.Objective }), tryPlan);
                break;
            case SolveStatus.Unbounded:
                BranchBlindly(node);
                break;
            case SolveStatus.Limit:
                throw EarlyEnd.GaveUp(context);
        }
    }

    private bool IsSettled(double bound)
    {
        _setAside = bound <= Threshold ? Math.Max(_setAside, bound) : _setAside;
        return bound <= Threshold;
    }

    /// <summary>Drops the options whose reduced costs alone would settle the node.</summary>
    private Node Narrow(Node node)
    {
        int[][] options = [.. node.Options];
        for (int group = 0; group < options.Length; group++)
        {
            if (options[group].Length > 1 && _hull.Within(group, node.Bound - Threshold) is ([_, ..] kept, var leastRise))
            {
                (options[group], _setAside) = (kept, Math.Max(_setAside, node.Bound - leastRise));
            }
        }

        return node with { Options = options };
    }

    private void Branch(Node node, bool tryPlan)
    {
        var (worst, largest, total) = (-1, 0.0, 0.0);
        for (int group = 0; group < groups.Length; group++)
        {
            double excess = _hull.Excess(group, node.Options[group]);

            // A group with few options left is settled in few steps.
            double promise = excess / node.Options[group].Length;
            (worst, largest, total) = promise > largest ? (group, promise, total + excess) : (worst, largest, total + excess);
        }

        int fractional =
            program.FirstStage.IntegerColumns.FirstOrDefault(j => Math.Abs(_hull.PlanValue(j) - Math.Round(_hull.PlanValue(j))) > 1e-8, -1);
        if (fractional < 0 && (tryPlan || node.Bound - total > Threshold))
        {
            TryPlan(keep: !tryPlan);
        }

        if (IsSettled(node.Bound) || (worst < 0 && fractional < 0))
        {
            _setAside = Math.Max(_setAside, node.Bound);
        }
        else if (worst >= 0 && node.Options[worst].Length == 1)
        {
            // The blend holds a ray of an option that has just been dropped.
            _open.Push(node);
        }
        else if (fractional < 0 || node.Bound - total <= Threshold)
        {
            Push(node, worst, _hull.Divide(worst, node.Options[worst]));
        }
        else
        {
            double value = _hull.PlanValue(fractional);
            PushIfOpen(node with { Upper = With(node.Upper, fractional, Math.Floor(value)) }, fractional);
            PushIfOpen(node with { Lower = With(node.Lower, fractional, Math.Ceiling(value)) }, fractional);
        }
    }

    /// <summary>
    /// An unbounded relaxation points at no group. With one option left in each, it is the cost itself that is unbounded.
    /// </summary>
    private void BranchBlindly(Node node)
    {
        int widest = Enumerable.Range(0, groups.Length).MaxBy(group => node.Options[group].Length);
        if (node.Options[widest].Length == 1)
        {
            var picks = _hull.Groups.Zip(node.Options, (group, left) => group.Options[left[0]].Distributions);
            rivals.BestUnder(program.EqualSplitBut(groups.SelectMany(group => group.Sources), picks.SelectMany(pick => pick)));
            throw EarlyEnd.GaveUp(context);
        }

        Push(node, widest, HullProgram.Halves(node.Options[widest]));
    }

    /// <summary>Offers the relaxation's plan as a rival, and climbs from it if it is the best yet.</summary>
    private void TryPlan(bool keep)
    {
        double[] plan = [.. program.PlanVariables.Select((_, j) => _hull.PlanValue(j))];
        program.FirstStage.Snap(plan);
        if (program.FirstStage.ViolationAt(plan) > 1e-8 || pricer.Evaluate(new BatchRequest(plan)).Costs is not { } rival)
        {
            return;
        }

        if (_challenge.Value < _challenge.Offer(rival))
        {
            rivals.Climb(_challenge, rivals.Keep(rival), _challenge.Value);
        }
        else if (keep)
        {
            rivals.Keep(rival);
        }
    }

    private void Push(Node node, int group, (int[] First, int[] Second) halves)
    {
        _open.Push(node with { Options = With(node.Options, group, halves.Second) });
        _open.Push(node with { Options = With(node.Options, group, halves.First) });
    }

    private void PushIfOpen(Node node, int column)
    {
        if (node.Lower[column] <= node.Upper[column])
        {
            _open.Push(node);
        }
    }

    private static T[] With<T>(T[] items, int index, T item) => [.. items.AsSpan(0, index), item, .. items.AsSpan(index + 1)];

    /// <summary>The options that each group has left, the bounds of the plan, and a bound on the regret within them.</summary>
    private sealed record Node(int[][] Options, double[] Lower, double[] Upper, double Bound);
}
