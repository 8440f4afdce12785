using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Spatial branch and bound on a tree whose forks share blocks.</summary>
/// <remarks>
/// At the point of a <see cref="RollbackBound"/>, the objective exceeds the bound by Σ (R_f − least R_f) · excess_f.
/// A fork's share of that shrinks by splitting its block between the point and the fork's local minimizer, or by
/// splitting a variable on its path. A variable's branching score is the sum of its shares. Lists of vertices and of
/// levels run out, so the search is finite on them; on a box the gap is a product of two widths, and vanishes
/// quadratically.
/// </remarks>
internal sealed class RollbackSearch(LinkedTree tree, Domain[] whole, SolveContext context)
    : INodeSolver<Domain[], double[]>, IDisposable
{
    /// <summary>A split on a path only raises a least reach part of the way, so it scores less.</summary>
    private const double PathWeight = 0.5;

    /// <summary>Halving a continuous range can go on for ever, so a split of a finite list goes first.</summary>
    private const double ContinuousWeight = 0.05;

    private readonly BlockRegion _region = tree.Region;
    private readonly LinearOracle _oracle = new(context);
    private readonly double[] _reach = new double[tree.Forks.Length], _below = new double[tree.Branches.Length];
    private readonly double[] _gradient = new double[tree.Region.Size];
    private readonly BranchingScore[] _scores = new BranchingScore[tree.Region.Size];

    private RollbackBound Bound => field ??= new RollbackBound(tree, _oracle);

    public static Minimum<double[]> Run(LinkedTree tree, SearchSettings settings)
    {
        Domain[] whole = [.. tree.Region.Blocks.Select((_, block) => Domain.Of(tree, block, settings))];
        using var first = new RollbackSearch(tree, whole, settings.Context);
        var bound = first.Bound.Compute(whole);
        var point = double.IsFinite(bound) ? first.Bound.Point : throw settings.Context.GaveUp();
        var value = tree.Evaluate(point, first._below);
        value = settings.ReachableGap.IsMet(value, bound) ? value : first.Climb(point);
        var root = new Minimum<double[]>(value, Math.Min(value, bound), point, Routes.Rollback);
        return settings.ReachableGap.IsMet(value, bound) ? root : settings.Improve(
            root,
            Routes.RollbackSearch,
            whole,
            () => new RollbackSearch(tree, whole, settings.Context),
            diveLength: 100);
    }

    public void Expand(
        Domain[] node, double bound, Incumbent<double[]> best, Stack<(Domain[] Node, double Bound)> children)
    {
        var own = Bound.Compute(node);
        bound = Math.Max(bound, own);
        if (best.TryPrune(bound))
        {
            return;
        }

        if (tree.Evaluate(Bound.Point, _below) < best.Value)
        {
            double[] point = [.. Bound.Point];
            best.Offer(Climb(point), point);
        }

        if (bound >= best.Cutoff || ChooseVariable(node) is not (>= 0 and var variable))
        {
            best.Prune(bound);
            return;
        }

        var trimmed = new Domain[node.Length];
        for (var b = 0; b < node.Length; b++)
        {
            trimmed[b] = Bound.Trim(b, node[b], own, best);
        }

        var block = _region.BlockOf[variable];
        var at = _scores[variable].SplitAt;
        var (below, above) = trimmed[block].Split(_region.IndexOf(variable), at);
        foreach (var part in (ReadOnlySpan<Domain?>)(Bound.Point[variable] > at ? [below, above] : [above, below]))
        {
            if (part is not null)
            {
                Domain[] child = [.. trimmed];
                child[block] = part;
                children.Push((child, bound));
            }
        }
    }

    public void Dispose() => _oracle.Dispose();

    /// <summary>The variable with the highest branching score, or −1 when what is left is rounding.</summary>
    private int ChooseVariable(Domain[] domains)
    {
        Array.Clear(_scores);
        Array.Clear(_below);
        tree.Reach(Bound.Point, _reach);
        for (var f = tree.Forks.Length - 1; f >= 0; f--)
        {
            var fork = tree.Forks[f];
            var excess = Math.Max(0, Bound.ExcessOf(f));
            ScoreDisagreement(fork, (_reach[f] - Bound.LeastReach[f]) * excess);
            var loss = _reach[f] * excess;
            for (var e = fork.From; e < fork.To; e++)
            {
                var branch = tree.Branches[e];
                double value = Bound.Point[branch.Variable], least = domains[fork.Block].Lower[branch.Index];
                if (_below[e] > 0 && value > least)
                {
                    var share = PathWeight * _below[e] * (value - least) / (value - branch.Origin);
                    _scores[branch.Variable].Add(share, (value + least) / 2);
                }

                loss += _below[e];
            }

            if (fork.Parent >= 0)
            {
                _below[fork.Parent] += loss;
            }
        }

        return HighestScore(domains);
    }

    private void ScoreDisagreement(FlatFork fork, double gap)
    {
        double widest = 0, total = 0;
        for (var e = fork.From; e < fork.To && gap > 0; e++)
        {
            widest = Math.Max(widest, Disagreement(e));
            total += Disagreement(e);
        }

        // A split settles one variable and the one that gives way to it, which does little if many disagree.
        var focus = Math.Min(1, 2 * widest / total);
        for (var e = fork.From; e < fork.To && widest > 0; e++)
        {
            var variable = tree.Branches[e].Variable;
            var middle = (Bound.Point[variable] + Bound.LocalMinimizers[e]) / 2;
            _scores[variable].Add(gap * focus * focus * Disagreement(e) / widest, middle);
        }

        double Disagreement(int e) => Math.Abs(Bound.Point[tree.Branches[e].Variable] - Bound.LocalMinimizers[e])
            / _region.Blocks[fork.Block].Units[tree.Branches[e].Index];
    }

    private int HighestScore(Domain[] domains)
    {
        var chosen = -1;
        var highest = 0.0;
        for (var variable = 0; variable < _scores.Length; variable++)
        {
            var domain = domains[_region.BlockOf[variable]];
            var score = _scores[variable].Total * (domain.IsFinite ? 1 : ContinuousWeight);
            if (score > highest && CanSplit(variable, domain))
            {
                chosen = variable;
                highest = score;
            }
        }

        return chosen;
    }

    private bool CanSplit(int variable, Domain domain)
    {
        var j = _region.IndexOf(variable);
        var at = _scores[variable].SplitAt;
        var margin = Tolerance.Residue * _region.UnitOf(variable);
        return at > domain.Lower[j] + margin && at < domain.Upper[j] - margin;
    }

    /// <summary>Mountain climbing, in place. Each move is checked, since a block can multiply itself here.</summary>
    private double Climb(double[] point)
    {
        double[] trial = [.. point];
        var value = tree.Gradient(point, _below, _reach, _gradient);
        for (int b = 0, idle = 0; idle < whole.Length && !context.ShouldStop; b = (b + 1) % whole.Length)
        {
            var slope = _region.Part(_gradient, b);
            var part = _region.Part(trial, b);
            var gain = Dense.Dot(slope, part) - whole[b].Minimize(slope, part, _oracle).Value;
            if (gain > Tolerance.Residue * Math.Abs(value) && tree.Evaluate(trial, _below) < value)
            {
                part.CopyTo(_region.Part(point, b));
                value = tree.Gradient(point, _below, _reach, _gradient);
                idle = 0;
            }
            else
            {
                _region.Part(point, b).CopyTo(part);
                idle++;
            }
        }

        return value;
    }

    /// <summary>The gap that one variable answers for, and the split that its largest share asks for.</summary>
    private struct BranchingScore
    {
        private double _largest;

        public double Total { get; private set; }

        public double SplitAt { get; private set; }

        public void Add(double share, double splitAt)
        {
            Total += share;
            SplitAt = share > _largest ? splitAt : SplitAt;
            _largest = Math.Max(_largest, share);
        }
    }
}
