namespace DecisionOpt.Numerics;

/// <summary>Approximate minimum degree (AMD): orders a symmetric matrix so that its factor stays sparse.</summary>
/// <remarks>
/// Eliminating a node p joins its neighbours Lₚ into a clique. The clique is kept as one <i>element</i>, so the graph
/// never grows. Each step takes the variable with the smallest upper bound on its degree,
///   d(v) ≤ |variables next to v, outside Lₚ| + |Lₚ \ v| + Σ |Lₑ \ Lₚ| over the other elements e next to v.
/// Variables with the same neighbours are merged and leave together. Dense rows, which would be scanned at almost every
/// step, are set aside and ordered last. Amestoy, Davis and Duff (1996).
/// </remarks>
internal sealed class MinimumDegreeOrdering
{
    private const int None = -1;
    private const int StepsBetweenCheckpoints = 256;

    private readonly QuotientNode[] _nodes;
    private readonly int[] _firstWithDegree;
    private readonly int[] _firstWithHash;
    private readonly int[] _order;
    private int[] _lists;
    private int _listsEnd;
    private int _ordered;
    private int _remaining;
    private int _smallestDegree;
    private int _comparison;

    private MinimumDegreeOrdering(SymmetricGraph graph)
    {
        int size = graph.Size;
        _nodes = new QuotientNode[size];
        _order = new int[size];
        _firstWithDegree = new int[size + 1];
        _firstWithHash = new int[size];
        _lists = new int[graph.Volume + 2 * size];
        Array.Fill(_firstWithDegree, None);
        Array.Fill(_firstWithHash, None);

        int denseDegree = Math.Max(16, (int)(10 * Math.Sqrt(size)));
        int firstDense = size;
        for (int v = 0; v < size; v++)
        {
            bool dense = graph.Neighbors(v).Length > denseDegree;
            _nodes[v] = new QuotientNode { Weight = dense ? 0 : 1, SeenBy = None, NextMember = None, LastMember = v };
            if (dense)
            {
                _order[--firstDense] = v;
            }
        }

        _remaining = firstDense;
        for (int v = 0; v < size; v++)
        {
            if (_nodes[v].Weight > 0)
            {
                CopyNeighbors(v, graph.Neighbors(v));
            }
        }
    }

    /// <summary>Returns the nodes in the order of their elimination.</summary>
    /// <param name="graph">The pattern.</param>
    /// <param name="checkpoint">Called now and then; it may throw to end the work.</param>
    public static int[] Find(SymmetricGraph graph, Action? checkpoint = null)
    {
        var ordering = new MinimumDegreeOrdering(graph);
        for (int step = 1; ordering._remaining > 0; step++)
        {
            ordering.Eliminate(ordering.TakeSmallest());
            if (step % StepsBetweenCheckpoints == 0)
            {
                checkpoint?.Invoke();
            }
        }

        return ordering._order;
    }

    private void CopyNeighbors(int v, ReadOnlySpan<int> neighbors)
    {
        _nodes[v].Start = _listsEnd;
        foreach (int neighbor in neighbors)
        {
            if (_nodes[neighbor].Weight > 0)
            {
                _lists[_listsEnd++] = neighbor;
            }
        }

        _nodes[v].Length = _listsEnd - _nodes[v].Start;
        Enqueue(v, _nodes[v].Length);
    }

    private void Eliminate(int pivot)
    {
        Emit(pivot);
        Span<int> clique = FormElement(pivot);
        MeasureOtherElements(pivot, clique);
        foreach (int v in clique)
        {
            Prune(v, pivot);
        }

        int cliqueWeight = 0;
        foreach (int v in clique)
        {
            cliqueWeight += _nodes[v].Weight;
        }

        MergeIndistinguishable(clique);
        int kept = 0;
        foreach (int v in clique)
        {
            if (_nodes[v].Weight > 0)
            {
                clique[kept++] = v;
                Enqueue(v, Math.Min(_nodes[v].Degree + cliqueWeight, _remaining) - _nodes[v].Weight);
            }
        }

        _nodes[pivot].Length = kept;
        _nodes[pivot].Degree = cliqueWeight;
        _listsEnd = _nodes[pivot].Start + kept;
    }

    /// <summary>Turns the pivot into an element of its variables and those of the elements that it absorbs.</summary>
    private Span<int> FormElement(int pivot)
    {
        if (_listsEnd + _remaining > _lists.Length)
        {
            Array.Resize(ref _lists, 2 * _lists.Length);
        }

        int start = _listsEnd;
        foreach (int element in Elements(pivot))
        {
            Collect(List(element), pivot);
            _nodes[element].Length = 0;
        }

        Collect(Variables(pivot), pivot);
        (_nodes[pivot].Start, _nodes[pivot].Length) = (start, _listsEnd - start);
        return List(pivot);
    }

    private void Collect(ReadOnlySpan<int> variables, int pivot)
    {
        foreach (int v in variables)
        {
            if (_nodes[v].Weight > 0 && _nodes[v].SeenBy != pivot)
            {
                _nodes[v].SeenBy = pivot;
                _lists[_listsEnd++] = v;
                Dequeue(v);
            }
        }
    }

    /// <summary>Finds |Lₑ \ Lₚ| for every element that meets the clique, by subtracting from |Lₑ|.</summary>
    private void MeasureOtherElements(int pivot, ReadOnlySpan<int> clique)
    {
        foreach (int v in clique)
        {
            foreach (int e in Elements(v))
            {
                ref QuotientNode element = ref _nodes[e];
                element.Outside = (element.SeenBy == pivot ? element.Outside : element.Degree) - _nodes[v].Weight;
                element.SeenBy = pivot;
            }
        }
    }

    /// <summary>Drops from a variable's list what the new element covers, and finds its external degree.</summary>
    private void Prune(int v, int pivot)
    {
        Span<int> list = List(v);
        int kept = 0;
        long outside = 0;
        uint hash = 0;
        foreach (int element in Elements(v))
        {
            if (_nodes[element].Length > 0 && _nodes[element].Outside > 0)
            {
                list[kept++] = element;
                outside += _nodes[element].Outside;
                hash += (uint)element;
            }
        }

        int elements = kept;
        foreach (int neighbor in Variables(v))
        {
            if (_nodes[neighbor].Weight > 0 && _nodes[neighbor].SeenBy != pivot)
            {
                list[kept++] = neighbor;
                outside += _nodes[neighbor].Weight;
                hash += (uint)neighbor;
            }
        }

        if (kept == 0)
        {
            // With no neighbour outside the clique, eliminating it now makes no fill.
            Emit(v);
            return;
        }

        // There is room for the pivot: the list has lost either the pivot itself or an element that the pivot absorbed.
        list[kept] = list[elements];
        list[elements] = pivot;
        ref QuotientNode node = ref _nodes[v];
        node.Length = kept + 1;
        node.ElementCount = elements + 1;
        node.Degree = (int)Math.Min(node.Degree, outside);
        node.Hash = (int)(hash % (uint)_nodes.Length);
        node.Next = _firstWithHash[node.Hash];
        _firstWithHash[node.Hash] = v;
    }

    private void MergeIndistinguishable(ReadOnlySpan<int> clique)
    {
        foreach (int member in clique)
        {
            if (_nodes[member].Weight == 0)
            {
                continue;
            }

            ref int bucket = ref _firstWithHash[_nodes[member].Hash];
            for (; bucket != None; bucket = _nodes[bucket].Next)
            {
                if (_nodes[bucket].Weight > 0 && _nodes[bucket].Next != None)
                {
                    AbsorbTwinsOf(bucket);
                }
            }
        }
    }

    private void AbsorbTwinsOf(int v)
    {
        _comparison++;
        foreach (int neighbor in List(v))
        {
            _nodes[neighbor].Comparison = _comparison;
        }

        ref QuotientNode node = ref _nodes[v];
        for (int other = node.Next; other != None; other = _nodes[other].Next)
        {
            if (_nodes[other].Weight > 0 && _nodes[other].Length == node.Length && AllMarked(List(other)))
            {
                node.Weight += _nodes[other].Weight;
                _nodes[other].Weight = 0;
                _nodes[node.LastMember].NextMember = other;
                node.LastMember = _nodes[other].LastMember;
            }
        }
    }

    private bool AllMarked(ReadOnlySpan<int> list)
    {
        foreach (int neighbor in list)
        {
            if (_nodes[neighbor].Comparison != _comparison)
            {
                return false;
            }
        }

        return true;
    }

    private void Emit(int v)
    {
        for (int member = v; member != None; member = _nodes[member].NextMember)
        {
            _order[_ordered++] = member;
        }

        _remaining -= _nodes[v].Weight;
        _nodes[v].Weight = 0;
    }

    private int TakeSmallest()
    {
        while (_firstWithDegree[_smallestDegree] == None)
        {
            _smallestDegree++;
        }

        int v = _firstWithDegree[_smallestDegree];
        Dequeue(v);
        return v;
    }

    private void Enqueue(int v, int degree)
    {
        int next = _firstWithDegree[degree];
        _nodes[v].Degree = degree;
        _nodes[v].Next = next;
        _nodes[v].Previous = None;
        if (next != None)
        {
            _nodes[next].Previous = v;
        }

        _firstWithDegree[degree] = v;
        _smallestDegree = Math.Min(_smallestDegree, degree);
    }

    private void Dequeue(int v)
    {
        ref QuotientNode node = ref _nodes[v];
        (node.Previous == None ? ref _firstWithDegree[node.Degree] : ref _nodes[node.Previous].Next) = node.Next;
        if (node.Next != None)
        {
            _nodes[node.Next].Previous = node.Previous;
        }
    }

    private Span<int> List(int node) => _lists.AsSpan(_nodes[node].Start, _nodes[node].Length);

    private Span<int> Elements(int v) => _lists.AsSpan(_nodes[v].Start, _nodes[v].ElementCount);

    private Span<int> Variables(int v) => List(v)[_nodes[v].ElementCount..];

    /// <summary>A variable, and after its elimination the element that it left.</summary>
    private struct QuotientNode
    {
        /// <summary>A variable lists its elements, then its variables. An element lists its variables.</summary>
        public int Start, Length, ElementCount;

        /// <summary>The rows that a variable stands for; 0 once it is merged, eliminated or set aside.</summary>
        public int Weight;

        /// <summary>A variable's degree bound, or an element's total weight.</summary>
        public int Degree;

        /// <summary>The last pivot that reached this node, and an element's weight outside its clique.</summary>
        public int SeenBy, Outside;

        /// <summary>Links among variables of one degree. In the clique, Next links those of one hash.</summary>
        public int Next, Previous;

        /// <summary>The chain of rows merged into this variable.</summary>
        public int NextMember, LastMember;

        /// <summary>The hash of a variable's list, and the last comparison of lists that marked this node.</summary>
        public int Hash, Comparison;
    }
}
