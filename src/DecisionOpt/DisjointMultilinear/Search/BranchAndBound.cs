using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Bounds one node of a search and splits it. An instance serves one thread at a time.</summary>
internal interface INodeSolver<TNode>
{
    /// <summary>
    /// Offers any points found, and pushes the children, the most promising last. What it omits, it drops through the incumbent.
    /// </summary>
    void Expand(TNode node, double bound, Incumbent best, Stack<(TNode Node, double Bound)> children);
}

/// <summary>A parallel branch and bound whose answer does not depend on the number of threads.</summary>
/// <remarks>
/// Each round deals the open nodes of least bound to a fixed number of workers. A worker dives from its node for a fixed number of steps
/// with its own copy of the incumbent, and the results are merged in the workers' order. Threads only decide how many run at once.
/// When too many nodes are open the newest go first, which keeps memory flat.
/// </remarks>
/// <param name="createSolver">Makes the solver of one worker.</param>
/// <param name="diveLength">The nodes that a worker expands in a round: enough to outweigh the cost of starting one.</param>
/// <param name="settings">The tolerances and limits.</param>
internal sealed class BranchAndBound<TNode>(Func<INodeSolver<TNode>> createSolver, int diveLength, SearchSettings settings)
{
    private const int WorkerCount = 16;

    private readonly List<Worker> _workers = [];
    private readonly PriorityQueue<TNode, double> _open = new();
    private readonly Stack<(TNode Node, double Bound)> _overflow = new();

    /// <summary>How many nodes may wait in order of their bounds.</summary>
    public int OpenLimit { get; init; } = 20_000;

    public Minimum Run(TNode root, double rootBound, Incumbent best)
    {
        _open.Enqueue(root, rootBound);
        var (nodes, limit) = (0L, LimitReason.None);
        while (limit == LimitReason.None && Deal(best) is > 0 and var busy)
        {
            ParallelLoop.For(busy, settings.Threads, index => _workers[index].Dive(diveLength, settings.Context));
            foreach (var worker in _workers.Take(busy))
            {
                Collect(worker, best);
                nodes += worker.Expanded;
                limit = limit == LimitReason.None ? worker.Limit : limit;
            }

            limit = limit == LimitReason.None && nodes >= settings.NodeLimit ? LimitReason.Iterations : limit;
            settings.Report?.Invoke(nodes, best.Value, Bound(best));
        }

        var bound = Bound(best);
        return new Minimum(best.Value, bound, best.Point, nodes, bound >= best.Cutoff ? LimitReason.None : limit);
    }

    private double Bound(Incumbent best)
    {
        var open = _open.TryPeek(out _, out var least) ? least : double.PositiveInfinity;
        return _overflow.Select(entry => entry.Bound).Concat([open, best.Value, best.DroppedBound]).Min();
    }

    private int Deal(Incumbent best)
    {
        var busy = 0;
        while (busy < WorkerCount && (_overflow.TryPop(out var next) || _open.TryDequeue(out next.Node!, out next.Bound)))
        {
            if (best.TryDrop(next.Bound))
            {
                continue;
            }

            if (busy == _workers.Count)
            {
                _workers.Add(new Worker(createSolver(), best));
            }

            _workers[busy].Best = best.Fork();
            _workers[busy++].Stack.Push(next);
        }

        return busy;
    }

    private void Collect(Worker worker, Incumbent best)
    {
        best.Merge(worker.Best);
        foreach (var (node, bound) in worker.Stack.Reverse())
        {
            if (_open.Count < OpenLimit)
            {
                _open.Enqueue(node, bound);
            }
            else
            {
                _overflow.Push((node, bound));
            }
        }

        worker.Stack.Clear();
    }

    private sealed class Worker(INodeSolver<TNode> solver, Incumbent best)
    {
        public Stack<(TNode Node, double Bound)> Stack { get; } = new();

        public Incumbent Best { get; set; } = best;

        public int Expanded { get; private set; }

        public LimitReason Limit { get; private set; }

        public void Dive(int length, SolveContext context)
        {
            for (Expanded = 0; Expanded < length && Limit == LimitReason.None && Stack.TryPop(out var next);)
            {
                try
                {
                    if (!Best.TryDrop(next.Bound))
                    {
                        solver.Expand(next.Node, next.Bound, Best, Stack);
                        Expanded++;
                        Limit = context.StopReason;
                    }
                }
                catch (SolveStoppedException stop)
                {
                    Stack.Push(next);
                    Limit = stop.Reason;
                }
            }
        }
    }
}
