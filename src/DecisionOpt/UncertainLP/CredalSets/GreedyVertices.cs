namespace DecisionOpt.UncertainLP;

/// <summary>Lists the vertices of a credal set that is solved by sorting, without trying every ordering.</summary>
/// <remarks>
/// Each ordering gives the vertex f(j) = Pl(those before j, and j) − Pl(those before j): (6) and (7) of
/// Thipwiwatpotjana and Lodwick (2014). Orderings that begin with the same outcomes and shares are followed once. And
/// an outcome that would get the same share next as last gets it in every ordering, so it is placed at once.
/// </remarks>
internal sealed class GreedyVertices(CredalSet set)
{
    private const double Same = Solvers.Tolerance.Residue;

    /// <summary>Limits on the outcomes, on the partial orderings per vertex allowed, and on their numbers.</summary>
    private const long MaxOutcomes = 500, OrderingsPerVertex = 20, MaxMemory = 5_000_000;

    private readonly double[] _lowers = set.Lowers();
    private readonly HashSet<long[]> _seen = new(SequenceComparer<long>.Instance);
    private readonly Stack<double[]> _open = new();

    /// <summary>The vertices; null if there are more than a limit, or the search is too long for that many.</summary>
    public static List<double[]>? Of(CredalSet set, int limit)
    {
        if (set.Count > Math.Min(limit, MaxOutcomes))
        {
            return null;
        }

        var search = new GreedyVertices(set);
        List<double[]> vertices = [];
        search.Visit([.. Enumerable.Repeat(double.NaN, set.Count)]);
        while (search._open.TryPop(out double[]? shares))
        {
            if (!search.Extend(shares))
            {
                vertices.Add(shares);
            }

            long seen = search._seen.Count;
            if (vertices.Count > limit || seen > OrderingsPerVertex * limit || seen * set.Count > MaxMemory)
            {
                return null;
            }
        }

        return vertices;
    }

    /// <summary>Visits each way to go on from some shares, where NaN is "not yet placed". False if all are.</summary>
    private bool Extend(double[] shares)
    {
        double[] placed = [.. shares.Select(share => double.IsNaN(share) ? 0.0 : 1)];
        double given = shares.Where(double.IsFinite).Sum();
        List<(int Outcome, double Share)> choices = [];
        double[]? settled = null;
        for (int j = 0; j < shares.Length; j++)
        {
            if (placed[j] == 0)
            {
                placed[j] = 1;
                choices.Add((j, set.Maximize(placed, []) - given));
                placed[j] = 0;
                if (choices[^1].Share <= _lowers[j] + Same)
                {
                    (settled ??= [.. shares])[j] = _lowers[j];
                }
            }
        }

        if (settled is not null)
        {
            Visit(settled);
            return true;
        }

        choices.ForEach(choice => Visit(shares.With(choice.Outcome, choice.Share)));
        return choices.Count > 0;
    }

    private void Visit(double[] shares)
    {
        if (_seen.Add(Array.ConvertAll(shares, share => double.IsNaN(share) ? -1 : (long)Math.Round(share / Same))))
        {
            _open.Push(shares);
        }
    }
}
