namespace DecisionOpt.Hierarchical;

/// <summary>Searches among real responses, for when the relaxation's plan is not one that the units would choose.</summary>
/// <remarks>
/// That problem is not convex, and is flat wherever a unit has more than it can use. So many allocations and compromises are
/// sampled, the best few are taken a short way down, and the best of those all the way.
/// </remarks>
internal sealed class TwoLevelSearch(SearchState state, Proposals proposals, Response start)
{
    private const int MostSamples = 96;
    private const int MostDescents = 8;
    private const double RoughAccuracy = 1e-3;

    private readonly Organization _organization = state.Organization;
    private readonly Merit _merit = new(state.Organization, start);
    private readonly int _size = Math.Max(1, state.Organization.SearchVariables.Length);

    public void FromManyStarts()
    {
        var random = new Random(state.Context.Options.Seed);
        List<Response> found = [start, .. state.Best is { } best && best != start ? Refresh(best) : []];
        for (int k = 0; k < Math.Min(Math.Min(MostSamples, 24 * _size), 2000 / _size) && !state.IsFinished; k++)
        {
            if (Sample(random, lean: k % 2 == 1) is { } sample)
            {
                state.Offer(sample);
                found.Add(sample);
            }
        }

        Response[] starts = [.. Spread(found).Take(Math.Clamp(Math.Min(200 / _size, _size + 2), 1, MostDescents))];
        Finish(starts is [var only] ? only : starts.Select(Roughly).MinBy(_merit.Of)!, asInPaper: false);
    }

    public void FromOneStart()
    {
        state.Record("Feasible directions", start);
        Finish(start, asInPaper: true);
    }

    /// <summary>A response that was adopted from the relaxation has no slopes, so the units are asked for it again.</summary>
    private Response[] Refresh(Response response) =>
        proposals.Respond(response.Point, group => Compromise.WithoutLoss(state.Responder.ScalesOf(group))) is { } again ? [again] : [];

    /// <summary>Shares of a random part of each total, often all of it, with weights that range over four powers of ten.</summary>
    /// <remarks>Where a total is far more than the units want, only lean samples reach the allocations that change their answers.</remarks>
    private Response? Sample(Random random, bool lean)
    {
        double[] proposal = [.. start.Point];
        foreach (Resource resource in _organization.Model.Resources)
        {
            Variable[] shares = _organization.SharesOf(resource);
            double[] parts = Array.ConvertAll(shares, _ => -Math.Log(1 - random.NextDouble()));
            double spent = Math.Min(1, 1.2 * Math.Pow(random.NextDouble(), 1.0 / Math.Min(2, shares.Length))), whole = parts.Sum();
            for (int k = 0; k < shares.Length; k++)
            {
                proposal[shares[k].Index] = resource.Total == 0 ? random.NextDouble() - 0.5 : spent * resource.Total * parts[k] / whole;
            }
        }

        if (lean)
        {
            Starve(proposal, random);
        }

        double[] weights = Array.ConvertAll(_organization.Units, _ => Math.Pow(10, 4 * Math.Pow(random.NextDouble() - 0.5, 3) * 4));
        return proposals.Respond(proposal, group =>
            Compromise.Weighted([.. group.Members.Zip(state.Responder.ScalesOf(group), (member, scale) => weights[member.Index] / scale)]));
    }

    /// <summary>Cuts most of the allocations that the start left partly unused to a random part of what was used.</summary>
    private void Starve(double[] proposal, Random random)
    {
        foreach (ModeledUnit unit in _organization.Units.OfType<ModeledUnit>())
        {
            foreach (var (resource, amount) in unit.Uses)
            {
                var (column, used) = (unit.Allocation(resource).Index, Evaluation.Of(amount, start.Point));
                if (used > 0 && used < 0.9 * start.Point[column] && random.NextDouble() < 0.75)
                {
                    proposal[column] = Math.Min(proposal[column], used * random.NextDouble());
                }
            }
        }
    }

    /// <summary>The responses from best to worst, without those so near a better one that they would descend to the same place.</summary>
    private IEnumerable<Response> Spread(List<Response> responses)
    {
        var (kept, variables) = (new List<Response>(), _organization.SearchVariables);
        foreach (Response response in responses.OrderBy(_merit.Of))
        {
            if (kept.TrueForAll(
                other => variables.Any(v => Math.Abs(other.Point[v.Index] - response.Point[v.Index]) > 0.2 * _organization.ScaleOf(v))))
            {
                kept.Add(response);
                yield return response;
            }
        }
    }

    private Response Roughly(Response response)
    {
        response = new FeasibleDirections(state, proposals, _merit).Run(response, RoughAccuracy);
        return MayBeOnRim(response) && _size <= PatternSearch.MostVariables
            ? new PatternSearch(state, proposals, _merit).Run(response, 0.1, 1e-2).Response
            : response;
    }

    private void Finish(Response response, bool asInPaper)
    {
        var descent = new FeasibleDirections(state, proposals, _merit);
        double accuracy = state.Context.Options.Gap / 10;
        response = descent.Run(response, accuracy, asInPaper);
        for (int round = 0; round < 3 && !state.IsFeasible(response); round++)
        {
            _merit.Stiffen();
            response = descent.Run(response, accuracy);
        }

        bool opposed = Array.IndexOf(_merit.Opposed(response), true) >= 0, stationary = descent.IsStationary;
        if (opposed && _size <= PatternSearch.MostVariables && !state.IsFinished)
        {
            Response before = response;
            (response, stationary) = new PatternSearch(state, proposals, _merit).Run(response, 1e-2, 1e-7);
            response = response == before ? response : descent.Run(response, accuracy);
        }
        else
        {
            // With the centre on every unit's side, a true stationary point would have met the bound of a convex relaxation.
            bool shouldMeetBound = !opposed && state.Relaxed?.Result.Status == SolveStatus.Optimal && !_organization.HasPrivateUnits;
            stationary &= !MayBeOnRim(response) && !shouldMeetBound;
        }

        if (stationary)
        {
            state.MarkStationary(response, descent.Margins);
        }
    }

    private bool MayBeOnRim(Response response) =>
        _merit.Opposed(response).Where((opposed, unit) => opposed && _organization.GroupOf[unit].Interacts).Any();
}
