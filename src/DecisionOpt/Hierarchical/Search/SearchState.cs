using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>What every route of one solve works with and adds to: the two levels, the best response, the bound and the history.</summary>
internal sealed class SearchState
{
    public SearchState(Organization organization, SolveContext context)
    {
        (Organization, Context, Inquiry) = (organization, context, new PrivateInquiry(organization, context));
        Relaxation = new Relaxation(organization, Inquiry.Cuts);
        Responder = new Responder(organization, Relaxation, Inquiry, context);
    }

    public Organization Organization { get; }

    public SolveContext Context { get; }

    public PrivateInquiry Inquiry { get; }

    public Relaxation Relaxation { get; }

    public Responder Responder { get; }

    /// <summary>The cheapest response so far that meets all of the centre's constraints.</summary>
    public Response? Best { get; private set; }

    /// <summary>The relaxation's latest answer.</summary>
    public RelaxedPlan? Relaxed { get; private set; }

    /// <summary>The relaxation's answer with the highest bound.</summary>
    public RelaxedPlan? Tightest { get; private set; }

    /// <summary>What the private units' answers take off the relaxation's bound; infinite if they void it.</summary>
    public double Allowance { get; set; }

    public double Bound => (Tightest?.Result.Bound ?? double.NegativeInfinity) - Allowance;

    /// <summary>The cheapest response at which a search found no way down, and its multipliers.</summary>
    public (Response Response, Margins? Margins)? Stationary { get; private set; }

    public List<HierarchicalIterate> Iterates { get; } = [];

    public bool IsProven => Best is { } best && Context.IsProven(best.Cost, Bound);

    /// <summary>A relaxation that is not exact, or that knows private units only by their planes, can be unbounded by itself.</summary>
    public bool IsUnbounded => Relaxed?.Result.Status == SolveStatus.Unbounded && Relaxation.IsExact && !Organization.HasPrivateUnits;

    public bool IsFinished => IsProven || MustStop;

    public bool MustStop => Context.ShouldStop || Inquiry.Failure is not null;

    public bool IsFeasible(Response response) => response.Violation <= Context.Options.FeasibilityTolerance;

    public RelaxedPlan Relax()
    {
        Relaxed = Relaxation.Solve(Context.WithGap(Context.Options.Gap / 2));
        if (double.IsFinite(Relaxed.Result.Bound) && !(Relaxed.Result.Bound < Tightest?.Result.Bound))
        {
            Tightest = Relaxed;
        }

        return Relaxed;
    }

    public void Offer(Response response) => Best = IsFeasible(response) && !(Best?.Cost <= response.Cost) ? response : Best;

    public void MarkStationary(Response response, Margins? margins) =>
        Stationary = IsFeasible(response) && !(Stationary?.Response.Cost < response.Cost) ? (response, margins) : Stationary;

    /// <summary>Offers a response, and adds it to the history and the progress reports.</summary>
    public void Record(string stage, Response response, Direction? direction = null, double stepLength = 0)
    {
        Offer(response);
        double sign = Organization.Center.Objective.Sign;
        Iterates.Add(new HierarchicalIterate(Organization, stage, response, Bound, direction, stepLength));
        Context.Report(stage, Iterates.Count, sign * Best?.Cost ?? double.NaN, sign * Bound);
    }
}
