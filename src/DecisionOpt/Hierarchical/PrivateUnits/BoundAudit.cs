namespace DecisionOpt.Hierarchical;

/// <summary>Tests the trust that a bound puts in private units, by asking them about other allocations.</summary>
/// <remarks>
/// The cuts hold only if each unit's cost is convex in its allocation and its prices are subgradients. A search can
/// end without ever seeing otherwise: a knapsack that reports a price of 0 is never offered more. So each unit is
/// probed, whatever its prices say:
///
///   at both ends of its range, in all resources and in each alone   steps, fixed costs and false needs
///   at random points in between                                     economies of scale over part of the range
///   on both sides of its share, in shrinking steps                  wrong and stale prices
///
/// An answer that contradicts another voids the bound. Misses that are small enough to be rounding ease it instead.
/// With multipliers μ on its cuts, the bound needs of a unit only that Σ μₖ·overstatementₖ(a) ≤ 0 at every a (weak
/// duality), so it is lowered by the largest value that this sum takes at any allocation that the unit accepted.
/// </remarks>
internal sealed class BoundAudit(SearchState state)
{
    private const int RandomProbes = 4;
    private const int ShrinkingSteps = 4;

    /// <summary>The last step, in fair shares. A price error that only shows closer costs about its square.</summary>
    private const double ShortestStep = 1e-3;

    private readonly Organization _organization = state.Organization;
    private readonly PrivateInquiry _inquiry = state.Inquiry;

    /// <summary>Probes every unit around a point. False if the solve had to stop, or a unit gave no answers.</summary>
    public bool Probe(double[] point)
    {
        var random = new Random(state.Context.Options.Seed);
        UnitGroup[] groups = _organization.PrivateGroups;
        double[] most = [.. _organization.Model.Resources.Select(resource => MostOf(resource, point))];
        var probes = Array.ConvertAll(groups, group => ProbesOf(group, point, most, random).ToList());
        var failures = new List<UnitFailure>();
        for (int round = 0; round < probes.Max(list => list.Count); round++)
        {
            var questions = groups.Zip(probes).Where(pair => round < pair.Second.Count);
            failures.AddRange(_inquiry.Put([.. questions.Select(pair => (pair.First, pair.Second[round]))], IsTimeOut));

            // A unit that timed out may still be at work, and must not get a second question.
            if (failures.Find(IsTimeOut) is { } timeOut)
            {
                _inquiry.Fail(timeOut);
                return false;
            }

            if (state.Context.ShouldStop)
            {
                return false;
            }
        }

        // An honest unit may fail at the edge of its range, as √a does with an infinite price at 0, but not mostly.
        var failuresOf = failures.ToLookup(failure => (Unit)failure.Unit);
        foreach (var (group, asked) in groups.Zip(probes))
        {
            if (failuresOf[group.Members[0]].ToList() is var own && own.Count > asked.Count / 2)
            {
                _inquiry.Fail(own[0]);
                return false;
            }
        }

        return true;
    }

    /// <summary>By how much each unit's answers lower the bound of a relaxation, for those that do.</summary>
    public Dictionary<Unit, double> Allowances(RelaxedPlan relaxed)
    {
        var multipliers = _inquiry.Cuts.Zip(relaxed.CutMultipliers).ToLookup(pair => pair.First.Group);
        double[] weights = _organization.Center.Weights(relaxed.Point ?? _organization.FairShares, []);
        var allowances = new Dictionary<Unit, double>();
        foreach (UnitGroup group in _organization.PrivateGroups)
        {
            double Weighted(Observation accepted) =>
                multipliers[group].Sum(pair => pair.Second * pair.First.Source.Overstatement(accepted));

            // Where the engine gave no multipliers, each cut's worst miss is counted at the centre's own weight.
            double Worst(Observation accepted) => Math.Abs(weights[group.Members[0].Index])
                * _inquiry.CutsOf(group).Select(cut => cut.Source.Overstatement(accepted)).DefaultIfEmpty().Max();

            Func<Observation, double> loss = relaxed.CutMultipliers.Length > 0 ? Weighted : Worst;
            if (_inquiry.AcceptedBy(group).Select(loss).DefaultIfEmpty().Max() is > 0 and var allowance)
            {
                allowances[group.Members[0]] = allowance;
            }
        }

        return allowances;
    }

    private static bool IsTimeOut(UnitFailure failure) => failure.Cause is TimeoutException;

    /// <summary>The most of a resource that one unit could get: the total, and what others supply at a point.</summary>
    private double MostOf(Resource resource, double[] point) =>
        resource.Total - _organization.SharesOf(resource).Sum(share => Math.Min(0, point[share.Index]));

    private IEnumerable<double[]> ProbesOf(UnitGroup group, double[] point, double[] most, Random random)
    {
        double[] center = group.SharesIn(point);
        int count = center.Length;
        var low = new double[count];
        var high = new double[count];
        foreach (var (r, resource) in ((PrivateUnit)group.Members[0]).Resources.Index())
        {
            // An amount below 0 is tried only where the centre allows it in so many words, or the unit supplies it.
            int j = group.Allocations[r].Index;
            double upper = _organization.Upper[j];
            double lower = _organization.Lower[j];
            low[r] = Math.Min(center[r], double.IsFinite(lower) ? lower : Math.Min(0, 2 * center[r]));
            double scale = _organization.ScaleOf(group.Allocations[r]);
            double available = most[resource.Index] > 0 ? most[resource.Index] : scale;
            high[r] = Math.Max(center[r], Math.Min(upper, available));
        }

        double[] Each(Func<int, double> amount) => [.. Enumerable.Range(0, count).Select(amount)];

        yield return high;
        yield return low;
        for (int alone = 0; alone < count && count > 1; alone++)
        {
            yield return Each(r => r == alone ? high[r] : center[r]);
            yield return Each(r => r == alone ? low[r] : center[r]);
        }

        for (int k = 0; k < RandomProbes; k++)
        {
            // One point in each stratum of the range, with the strata of different resources out of step.
            double Part(int r) => ((k + r) % RandomProbes + random.NextDouble()) / RandomProbes;
            yield return Each(r => double.Lerp(low[r], high[r], Part(r)));
        }

        for (int k = 1; k <= ShrinkingSteps; k++)
        {
            double Toward(int r, double[] end)
            {
                double room = Math.Abs(end[r] - center[r]);
                double shortest = Math.Min(room, ShortestStep * _organization.ScaleOf(group.Allocations[r]));
                double part = (double)k / ShrinkingSteps;
                return center[r] + Math.Sign(end[r] - center[r]) * Math.Pow(room, 1 - part) * Math.Pow(shortest, part);
            }

            bool[] up = [.. center.Select(_ => random.Next(2) == 0)];
            yield return Each(r => Toward(r, up[r] ? high : low));
            yield return Each(r => Toward(r, up[r] ? low : high));
        }
    }
}
