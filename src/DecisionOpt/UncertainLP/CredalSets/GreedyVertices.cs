namespace DecisionOpt.UncertainLP;

/// <summary>Lists the vertices of a credal set that is solved by sorting, without going through every ordering.</summary>
/// <remarks>
/// Each ordering gives the vertex f(j) = Pl(those before j, and j) − Pl(those before j): (6) and (7) of Thipwiwatpotjana and
/// Lodwick (2014). Orderings that begin with the same outcomes and shares are followed once. And an outcome that would get the
/// same share next as last gets it in every ordering, so it is placed at once.
/// </remarks>
internal sealed class GreedyVertices
{
    private const double Same = 1e-12;

    private readonly CredalSet _set;
    private readonly double[] _lowers;
    private readonly HashSet<long[]> _seen = new(SequenceComparer<long>.Instance);
    private readonly Stack<double[]> _open = new();

    private GreedyVertices(CredalSet set) => (_set, _lowers) = (set, set.Lowers());

    /// <summary>The vertices, or null if there are more than a limit or finding out takes much longer than that many should.</summary>
    public static List<double[]>? Of(CredalSet set, int limit)
    {
        if (set.Count > Math.Min(limit, 500))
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

            if (vertices.Count > limit || search._seen.Count > 20L * limit || (long)search._seen.Count * set.Count > 5_000_000)
            {
                return null;
            }
        }

        return vertices;
    }

    /// <summary>Visits each way to go on from some shares, in which NaN marks an outcome not yet placed. False if all are placed.</summary>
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
                choices.Add((j, _set.Maximize(placed, []) - given));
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

        choices.ForEach(choice => Visit([.. shares[..choice.Outcome], choice.Share, .. shares[(choice.Outcome + 1)..]]));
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
