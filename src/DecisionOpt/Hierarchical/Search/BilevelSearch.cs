using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>A multistart search among real responses, for when the high-point relaxation is not exact.</summary>
/// <remarks>
/// That problem is not convex, and is flat wherever a unit has more than it can use. So many allocations and
/// compromises are sampled, the best few are taken a short way down, and the best of those all the way.
/// </remarks>
internal sealed class BilevelSearch(SearchState state, Proposals proposals, Response start)
{
    private const int MostSamples = 96, SamplesPerVariable = 24;
    private const int MostDescents = 8;

    /// <summary>The most samples, and the most descents, times the number of variables.</summary>
    private const int SampleBudget = 2000, DescentBudget = 200;

    /// <summary>The gap to which each start descends, before the best goes on.</summary>
    private const double RoughAccuracy = 1e-3;

    /// <summary>The pattern search's strides, in scales: from first to rough for each start, and on to fine.</summary>
    private const double FirstStride = 0.1, RoughStride = 1e-2, FineStride = 1e-7;

    /// <summary>Starts that are within this share of every scale would descend to the same place.</summary>
    private const double SameBasin = 0.2;

    private readonly Organization _organization = state.Organization;
    private readonly PenaltyFunction _merit = new(state.Organization, start);
    private readonly int _size = Math.Max(1, state.Organization.SearchVariables.Length);

    public void FromManyStarts()
    {
        var random = new Random(state.Context.Options.Seed);
        List<Response> found = [start];

        // A response that was adopted from the relaxation has no slopes, so the units are asked for it again.
        ParetoSelection Choose(UnitGroup group) => ParetoSelection.Lexicographic(state.Responder.ScalesOf(group));
        if (state.Best is { } best && best != start && proposals.Respond(best.Point, Choose) is { } again)
        {
            found.Add(again);
        }

        int samples = Math.Min(Math.Min(MostSamples, SamplesPerVariable * _size), SampleBudget / _size);
        for (int k = 0; k < samples && !state.IsFinished; k++)
        {
            if (Sample(random, scarce: k % 2 == 1) is { } sample)
            {
                state.Offer(sample);
                found.Add(sample);
            }
        }

        int descents = Math.Clamp(Math.Min(DescentBudget / _size, _size + 2), 1, MostDescents);
        Response[] starts = [.. Spread(found).Take(descents)];
        Finish(starts is [var only] ? only : starts.Select(Roughly).MinBy(_merit.Of)!, asInPaper: false);
    }

    public void FromOneStart()
    {
        state.Record("Feasible directions", start);
        Finish(start, asInPaper: true);
    }

    /// <summary>Random shares of a random part of each total, with weights over four powers of ten.</summary>
    /// <remarks>Where a total is far more than the units want, only scarce samples change their answers.</remarks>
    private Response? Sample(Random random, bool scarce)
    {
        double[] proposal = [.. start.Point];
        foreach (Resource resource in _organization.Model.Resources)
        {
            Variable[] shares = _organization.SharesOf(resource);
            double[] parts = Array.ConvertAll(shares, _ => -Math.Log(1 - random.NextDouble()));
            double spent = Math.Min(1, 1.2 * Math.Pow(random.NextDouble(), 1.0 / Math.Min(2, shares.Length)));
            double sum = parts.Sum();
            for (int k = 0; k < shares.Length; k++)
            {
                double amount = spent * resource.Total * parts[k] / sum;
                proposal[shares[k].Index] = resource.Total == 0 ? random.NextDouble() - 0.5 : amount;
            }
        }

        if (scarce)
        {
            SampleScarceAllocations(proposal, random);
        }

        double[] weights =
            [.. _organization.Units.Select(_ => Math.Pow(10, 16 * Math.Pow(random.NextDouble() - 0.5, 3)))];
        return proposals.Respond(proposal, group => ParetoSelection.Weighted(
            [.. group.Members.Zip(state.Responder.ScalesOf(group), (unit, scale) => weights[unit.Index] / scale)]));
    }

    /// <summary>Cuts most of the allocations that the start left partly unused to a part of what was used.</summary>
    private void SampleScarceAllocations(double[] proposal, Random random)
    {
        foreach (ModeledUnit unit in _organization.Units.OfType<ModeledUnit>())
        {
            foreach (var (resource, amount) in unit.Uses)
            {
                var column = unit.Allocation(resource).Index;
                var used = Evaluation.Of(amount, start.Point);
                if (used > 0 && used < 0.9 * start.Point[column] && random.NextDouble() < 0.75)
                {
                    proposal[column] = Math.Min(proposal[column], used * random.NextDouble());
                }
            }
        }
    }

    /// <summary>The responses from best to worst, without those in the basin of a better one.</summary>
    private IEnumerable<Response> Spread(List<Response> responses)
    {
        var kept = new List<Response>();
        var variables = _organization.SearchVariables;
        foreach (Response response in responses.OrderBy(_merit.Of))
        {
            bool IsApart(Response other) => variables.Any(
                v => Math.Abs(other.Point[v.Index] - response.Point[v.Index]) > SameBasin * _organization.ScaleOf(v));
            if (kept.TrueForAll(IsApart))
            {
                kept.Add(response);
                yield return response;
            }
        }
    }

    private Response Roughly(Response response)
    {
        response = new FeasibleDirections(state, proposals, _merit).Run(response, RoughAccuracy);
        return MayBeOnParetoBoundary(response) && _size <= PatternSearch.MostVariables
            ? new PatternSearch(state, proposals, _merit).Run(response, FirstStride, RoughStride).Response
            : response;
    }

    private void Finish(Response response, bool asInPaper)
    {
        var descent = new FeasibleDirections(state, proposals, _merit);
        double accuracy = GapBudget.Subproblem * state.Context.Options.Gap;
        response = descent.Run(response, accuracy, asInPaper);
        for (int round = 0; round < 3 && !state.IsFeasible(response); round++)
        {
            _merit.Raise();
            response = descent.Run(response, accuracy);
        }

        bool opposed = _merit.Opposed(response).Contains(true);
        bool stationary = descent.IsStationary;
        if (opposed && _size <= PatternSearch.MostVariables && !state.IsFinished)
        {
            Response before = response;
            (response, stationary) = new PatternSearch(state, proposals, _merit).Run(response, RoughStride, FineStride);
            response = response == before ? response : descent.Run(response, accuracy);
        }
        else
        {
            // With the centre on every unit's side, a stationary point would have met a convex relaxation's bound.
            bool isConvex = state.Relaxed?.Result.Status == SolveStatus.Optimal && !_organization.HasPrivateUnits;
            bool shouldMeetBound = isConvex && !opposed;
            stationary &= !MayBeOnParetoBoundary(response) && !shouldMeetBound;
        }

        if (stationary)
        {
            state.MarkStationary(response, descent.ShadowPrices);
        }
    }

    private bool MayBeOnParetoBoundary(Response response) =>
        _merit.Opposed(response).Where((opposed, unit) => opposed && _organization.GroupOf[unit].Interacts).Any();
}
