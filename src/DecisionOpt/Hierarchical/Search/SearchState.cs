using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>What every route of one solve works with and adds to: the two levels, the incumbent and history.</summary>
internal sealed class SearchState
{
    private readonly Incumbent<Response> _incumbent;
    private readonly Incumbent<StationaryPoint> _stationary;

    public SearchState(HierarchicalModel model, SolveContext context)
    {
        Organization = new Organization(model);
        Context = context;
        Inquiry = new PrivateInquiry(Organization, context);
        Relaxation = new Relaxation(Organization, Inquiry.Cuts);
        Responder = new Responder(Organization, Relaxation, Inquiry, context);
        _incumbent = new Incumbent<Response>(context.Gap);
        _stationary = new Incumbent<StationaryPoint>(context.Gap);
    }

    public Organization Organization { get; }

    public SolveContext Context { get; }

    public PrivateInquiry Inquiry { get; }

    public Relaxation Relaxation { get; }

    public Responder Responder { get; }

    /// <summary>The cheapest response so far that meets all of the centre's constraints.</summary>
    public Response? Best => _incumbent.Solution;

    /// <summary>The cheapest response at which a search found no way down.</summary>
    public StationaryPoint? Stationary => _stationary.Solution;

    /// <summary>The relaxation's latest answer.</summary>
    public RelaxedPlan? Relaxed { get; private set; }

    /// <summary>The relaxation's answer with the highest bound.</summary>
    public RelaxedPlan? Tightest { get; private set; }

    /// <summary>What the private units' answers take off the relaxation's bound; infinite if they void it.</summary>
    public double Allowance { get; set; }

    public double Bound => _incumbent.Bound - Allowance;

    public List<HierarchicalIterate> Iterates { get; } = [];

    public bool IsProven => Context.IsProven(_incumbent.Value, Bound);

    /// <summary>A relaxation that is not exact, or that rests on cuts, can be unbounded by itself.</summary>
    public bool IsUnbounded =>
        Relaxed?.Result.Status == SolveStatus.Unbounded && Relaxation.IsExact && !Organization.HasPrivateUnits;

    public bool IsFinished => IsProven || MustStop;

    public bool MustStop => Context.ShouldStop || Inquiry.Failure is not null;

    public bool IsFeasible(Response response) => response.Violation <= Context.Options.FeasibilityTolerance;

    public RelaxedPlan Relax()
    {
        Relaxed = Relaxation.Solve(Context.WithGapShare(GapBudget.Search));
        if (double.IsFinite(Relaxed.Result.Bound) && Relaxed.Result.Bound >= _incumbent.Bound)
        {
            _incumbent.RaiseBound(Relaxed.Result.Bound);
            Tightest = Relaxed;
        }

        return Relaxed;
    }

    public void Offer(Response response) => _incumbent.Offer(CostIfFeasible(response), response);

    public void MarkStationary(Response response, ShadowPrices? prices) =>
        _stationary.Offer(CostIfFeasible(response), new StationaryPoint(response, prices));

    /// <summary>Offers a response, and adds it to the history and the progress reports.</summary>
    public void Record(string stage, Response response, Direction? direction = null, double stepLength = 0)
    {
        Offer(response);
        double sign = Organization.Center.Objective.Sign;
        Iterates.Add(new HierarchicalIterate(Organization, stage, response, Bound, direction, stepLength));
        Context.Report(stage, Iterates.Count, sign * _incumbent.Value, sign * Bound);
    }

    private double CostIfFeasible(Response response) => IsFeasible(response) ? response.Cost : double.PositiveInfinity;
}

/// <summary>A response from which no direction leads down, and the multipliers that show it.</summary>
internal sealed record StationaryPoint(Response Response, ShadowPrices? Prices);
