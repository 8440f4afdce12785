using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Branch and bound on a tree whose forks share blocks.</summary>
/// <remarks>
/// At the point of a <see cref="RegretBound"/>, the objective exceeds the bound by Σ (R_f − least R_f) · regret_f. A fork's share of that
/// shrinks by splitting its block between the point and the fork's wish, or by splitting a variable on its path; the search splits the
/// variable that answers for the most. Lists of vertices and of levels run out, so the search is finite on them; on a box the
/// excess is a product of two widths, and vanishes quadratically.
/// </remarks>
internal sealed class RegretSearch : INodeSolver<Domain[]>
{
    /// <summary>
    /// A split on a path only raises a least reach part of the way, while a split of the fork's own block can end its regret.
    /// </summary>
    private const double PathWeight = 0.5;

    /// <summary>Halving a continuous range can go on for ever, so a split that uses up a finite list goes first.</summary>
    private const double EndlessWeight = 0.05;

    private readonly LinkedTree _tree;
    private readonly Domain[] _whole;
    private readonly LinearOracle _oracle;
    private readonly RegretBound _bound;
    private readonly double[] _reach;
    private readonly double[] _below;
    private readonly double[] _gradient;
    private readonly double[] _trial;
    private readonly Blame[] _blame;
    private readonly SolveContext _context;

    private RegretSearch(LinkedTree tree, Domain[] whole, SearchSettings settings)
    {
        (_tree, _whole, _context, _oracle) = (tree, whole, settings.Context, new LinearOracle(settings.Context));
        _bound = new RegretBound(tree, _oracle);
        (_reach, _below) = (new double[tree.Forks.Length], new double[tree.Branches.Length]);
        (_gradient, _trial, _blame) = (new double[tree.Region.Size], new double[tree.Region.Size], new Blame[tree.Region.Size]);
    }

    public static Minimum Run(LinkedTree tree, SearchSettings settings)
    {
        Domain[] whole =
            [.. tree.Region.Blocks.Select((block, b) => Domain.Of(block, tree.IsLinearIn(b), tree.ForksOf[b].Length > 1, settings))];
        var first = new RegretSearch(tree, whole, settings);
        var bound = first._bound.Compute(whole);
        if (double.IsInfinity(bound))
        {
            throw new SolveStoppedException(LimitReason.Numerical);
        }

        var best = new Incumbent(tree.Evaluate(first._bound.Point, first._below), [.. first._bound.Point], settings);
        if (bound < best.Cutoff)
        {
            first.Climb(best);
        }

        return new BranchAndBound<Domain[]>(() => new RegretSearch(tree, whole, settings), diveLength: 100, settings)
            .Run(whole, bound, best);
    }

    public void Expand(Domain[] node, double bound, Incumbent best, Stack<(Domain[] Node, double Bound)> children)
    {
        var own = _bound.Compute(node);
        if (best.TryDrop(bound = Math.Max(bound, own)))
        {
            return;
        }

        if (_tree.Evaluate(_bound.Point, _below) is var value && value < best.Value)
        {
            best.Offer(value, _bound.Point);
            Climb(best);
        }

        if (bound >= best.Cutoff || ChooseVariable(node) is not (>= 0 and var variable))
        {
            best.Drop(bound);
            return;
        }

        var trimmed = new Domain[node.Length];
        for (var b = 0; b < node.Length; b++)
        {
            trimmed[b] = _bound.Trim(b, node[b], own, best);
        }

        var (block, at) = (_tree.Region.BlockOf[variable], _blame[variable].SplitAt);
        var (below, above) = trimmed[block].Split(_tree.Region.IndexOf(variable), at);
        foreach (var part in (ReadOnlySpan<Domain?>)(_bound.Point[variable] > at ? [below, above] : [above, below]))
        {
            if (part is not null)
            {
                Domain[] child = [.. trimmed];
                child[block] = part;
                children.Push((child, bound));
            }
        }
    }

    /// <summary>The variable that answers for most of the excess, or −1 when what is left is rounding.</summary>
    private int ChooseVariable(Domain[] domains)
    {
        Array.Clear(_blame);
        Array.Clear(_below);
        _tree.Reach(_bound.Point, _reach);
        for (var f = _tree.Forks.Length - 1; f >= 0; f--)
        {
            var (fork, regret) = (_tree.Forks[f], Math.Max(0, _bound.RegretOf(f)));
            BlameDisagreement(fork, (_reach[f] - _bound.LeastReach[f]) * regret);
            var loss = _reach[f] * regret;
            for (var e = fork.From; e < fork.To; e++)
            {
                var branch = _tree.Branches[e];
                var (value, least) = (_bound.Point[branch.Variable], domains[fork.Block].Lower[branch.Index]);
                if (_below[e] > 0 && value > least)
                {
                    _blame[branch.Variable].Add(PathWeight * _below[e] * (value - least) / (value - branch.Origin), (value + least) / 2);
                }

                loss += _below[e];
            }

            if (fork.Parent >= 0)
            {
                _below[fork.Parent] += loss;
            }
        }

        return MostBlamed(domains);
    }

    private void BlameDisagreement(LinkedTree.FlatFork fork, double excess)
    {
        var (widest, total) = (0.0, 0.0);
        for (var e = fork.From; e < fork.To && excess > 0; e++)
        {
            (widest, total) = (Math.Max(widest, Disagreement(e)), total + Disagreement(e));
        }

        // A split settles one variable and the one that gives way to it, so it does little for a disagreement spread over many.
        var focus = Math.Min(1, 2 * widest / total);
        for (var e = fork.From; e < fork.To && widest > 0; e++)
        {
            var variable = _tree.Branches[e].Variable;
            _blame[variable].Add(excess * focus * focus * Disagreement(e) / widest, (_bound.Point[variable] + _bound.Wishes[e]) / 2);
        }

        double Disagreement(int e) => Math.Abs(_bound.Point[_tree.Branches[e].Variable] - _bound.Wishes[e])
            / _tree.Region.Blocks[fork.Block].Polytope.Scale[_tree.Branches[e].Index];
    }

    private int MostBlamed(Domain[] domains)
    {
        var (chosen, most) = (-1, 0.0);
        for (var variable = 0; variable < _blame.Length; variable++)
        {
            var merit = _blame[variable].Total * (domains[_tree.Region.BlockOf[variable]].IsFinite ? 1 : EndlessWeight);
            if (merit > most)
            {
                var (b, j) = (_tree.Region.BlockOf[variable], _tree.Region.IndexOf(variable));
                var (at, margin) = (_blame[variable].SplitAt, 1e-11 * _tree.Region.Blocks[b].Polytope.Scale[j]);
                var splits = at > domains[b].Lower[j] + margin && at < domains[b].Upper[j] - margin;
                (chosen, most) = splits ? (variable, merit) : (chosen, most);
            }
        }

        return chosen;
    }

    /// <summary>Improves the incumbent one block at a time. A move is checked, since a block can multiply itself here.</summary>
    private void Climb(Incumbent best)
    {
        var isStale = true;
        for (int b = 0, quiet = 0; quiet < _whole.Length && !_context.ShouldStop; b = (b + 1) % _whole.Length)
        {
            if (isStale)
            {
                best.Point.CopyTo(_trial, 0);
                _tree.Gradient(_trial, _below, _reach, _gradient);
            }

            var slope = _tree.Region.Part(_gradient, b);
            var trial = _tree.Region.Part(_trial, b);
            var gain = Dense.Dot(slope, trial) - _whole[b].Minimize(slope, trial, _oracle);
            var before = best.Value;
            if (gain > 1e-12 * Math.Abs(before) && double.IsFinite(gain))
            {
                best.Offer(_tree.Evaluate(_trial, _below), _trial);
            }

            isStale = best.Value < before;
            quiet = isStale ? 0 : quiet + 1;
            _tree.Region.Part(best.Point, b).CopyTo(trial);
        }
    }

    /// <summary>The excess that one variable answers for, and the split that its largest share asks for.</summary>
    private struct Blame
    {
        private double _largest;

        public double Total { get; private set; }

        public double SplitAt { get; private set; }

        public void Add(double share, double splitAt)
        {
            Total += share;
            (_largest, SplitAt) = share > _largest ? (share, splitAt) : (_largest, SplitAt);
        }
    }
}
