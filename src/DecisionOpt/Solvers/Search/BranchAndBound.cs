namespace DecisionOpt.Solvers;

/// <summary>Bounds one node of a search and branches. An instance serves one thread at a time.</summary>
internal interface INodeSolver<TNode, TSolution>
    where TSolution : class
{
    /// <summary>
    /// Offers any solutions found, and pushes the children with their bounds, the most promising last. Any feasible
    /// part of the node that no child covers must be pruned through the incumbent, so that its bound is not lost.
    /// </summary>
    void Expand(TNode node, double bound, Incumbent<TSolution> best, Stack<(TNode Node, double Bound)> children);
}

/// <summary>The library's branch and bound: best-first dives, with an answer that no thread count changes.</summary>
/// <remarks>
/// Each round deals the open nodes of least bound to a fixed number of workers. A worker dives from its node for a
/// fixed number of steps with its own copy of the incumbent, and the results are merged in the workers' order. Threads
/// only decide how many run at once. When too many nodes are open the newest go first, which keeps memory flat.
/// </remarks>
/// <param name="createSolver">Makes the node solver of one worker. A disposable one is disposed of at the end.</param>
/// <param name="context">The solve, whose limits end the search.</param>
internal sealed class BranchAndBound<TNode, TSolution>(
    Func<INodeSolver<TNode, TSolution>> createSolver, SolveContext context)
    where TSolution : class
{
    private readonly List<Worker> _workers = [];
    private readonly PriorityQueue<TNode, double> _open = new();

    /// <summary>Nodes past <see cref="OpenLimit"/>, each with the least bound of itself and those under it.</summary>
    private readonly Stack<(TNode Node, double Bound, double Least)> _overflow = new();

    /// <summary>How many dives a round has. More than one needs node solvers that share nothing mutable.</summary>
    public int Workers { get; init; } = 1;

    public int Threads { get; init; } = context.Options.Threads;

    /// <summary>The nodes that a worker expands in a round. With 1, the search is purely best-first.</summary>
    public int DiveLength { get; init; } = 1;

    /// <summary>How many nodes may wait in order of their bounds.</summary>
    public int OpenLimit { get; init; } = 20_000;

    /// <summary>The search ends at <see cref="LimitReason.Iterations"/> after the round that reaches this.</summary>
    public long NodeLimit { get; init; } = long.MaxValue;

    /// <summary>Called after each round with the nodes so far. False ends the search as the node limit does.</summary>
    public Func<long, bool>? AfterRound { get; init; }

    public long Nodes { get; private set; }

    private double OverflowBound => _overflow.TryPeek(out var top) ? top.Least : double.PositiveInfinity;

    /// <summary>Searches from a root, and leaves the best solution and the proven bound in the incumbent.</summary>
    /// <returns>
    /// <see cref="LimitReason.None"/> if the gap is closed or nothing is feasible; otherwise why the search ended.
    /// </returns>
    public LimitReason Run(TNode root, double rootBound, Incumbent<TSolution> best)
    {
        _open.Enqueue(root, rootBound);
        var limit = LimitReason.None;
        try
        {
            while (limit == LimitReason.None && Deal(best) is > 0 and var busy)
            {
                limit = RunRound(busy, best);
            }
        }
        finally
        {
            _workers.ForEach(worker => (worker.Solver as IDisposable)?.Dispose());
            context.Tally.AddNodes(Nodes);
        }

        RaiseBound(best);
        best.EndSearch();
        return best.Bound >= best.Cutoff ? LimitReason.None
            : limit == LimitReason.None ? LimitReason.Numerical
            : limit;
    }

    private LimitReason RunRound(int busy, Incumbent<TSolution> best)
    {
        ParallelLoop.For(busy, Threads, index => _workers[index].Dive(DiveLength, context));
        var limit = LimitReason.None;
        foreach (var worker in _workers.Take(busy))
        {
            Collect(worker, best);
            limit = limit == LimitReason.None ? worker.Limit : limit;
        }

        RaiseBound(best);
        bool goesOn = AfterRound?.Invoke(Nodes) != false && Nodes < NodeLimit;
        return limit == LimitReason.None && !goesOn ? LimitReason.Iterations : limit;
    }

    private void RaiseBound(Incumbent<TSolution> best) =>
        best.RaiseBoundOfSearch(
            _open.TryPeek(out _, out double least) ? Math.Min(least, OverflowBound) : OverflowBound);

    /// <summary>Gives an open node to as many workers as it can, and returns how many.</summary>
    private int Deal(Incumbent<TSolution> best)
    {
        int busy = 0;
        while (busy < Workers && TakeOpenNode() is { } next)
        {
            if (best.TryPrune(next.Bound))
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

    private (TNode Node, double Bound)? TakeOpenNode() =>
        _overflow.TryPop(out var newest) ? (newest.Node, newest.Bound)
        : _open.TryDequeue(out var node, out double bound) ? (node, bound)
        : null;

    private void Collect(Worker worker, Incumbent<TSolution> best)
    {
        best.Merge(worker.Best);
        Nodes += worker.Expanded;
        foreach (var (node, bound) in worker.Stack.Reverse())
        {
            if (_open.Count < OpenLimit)
            {
                _open.Enqueue(node, bound);
            }
            else
            {
                _overflow.Push((node, bound, Math.Min(bound, OverflowBound)));
            }
        }

        worker.Stack.Clear();
    }

    private sealed class Worker(INodeSolver<TNode, TSolution> solver, Incumbent<TSolution> best)
    {
        public INodeSolver<TNode, TSolution> Solver => solver;

        public Stack<(TNode Node, double Bound)> Stack { get; } = new();

        public Incumbent<TSolution> Best { get; set; } = best;

        public int Expanded { get; private set; }

        public LimitReason Limit { get; private set; }

        public void Dive(int length, SolveContext context)
        {
            for (Expanded = 0; Expanded < length && Limit == LimitReason.None && Stack.TryPop(out var next);)
            {
                if (Best.TryPrune(next.Bound))
                {
                    continue;
                }

                try
                {
                    solver.Expand(next.Node, next.Bound, Best, Stack);
                    Expanded++;
                    Limit = context.StopReason;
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
