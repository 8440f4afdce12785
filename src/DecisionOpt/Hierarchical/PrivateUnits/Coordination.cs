using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Coordinates private units by Benders decomposition, in the <see cref="CuttingPlaneMethod"/>.</summary>
/// <remarks>
///   master   the relaxation, with each private unit's cost above all its cuts so far   (a lower bound)
///   oracle   every unit answers the master's allocation                                (an upper bound, and cuts)
/// Each unit has cuts of its own, so the rounds needed grow with the number of resources and hardly with that of units.
/// </remarks>
internal sealed class Coordination(SearchState state) : ICuttingPlaneProblem
{
    private const string Stage = "Coordinating private units";
    private const int MaxRounds = 2000, RoundsPerBound = 5;

    /// <summary>The master is solved only to a gap, so a round that teaches nothing need not be the last.</summary>
    private const int StallLimit = 3;

    /// <summary>The first trust region, in the scales of the allocations.</summary>
    private const double InitialRadius = 0.5;

    private RelaxedPlan? _proposal;

    public bool IsFinished => state.IsFinished;

    /// <summary>Runs until the bounds meet or the cuts stall, and returns the master's answer with no region.</summary>
    public RelaxedPlan Run(Response start)
    {
        var method = new CuttingPlaneMethod(this, new TrustRegion(InitialRadius))
        {
            RoundLimit = MaxRounds,
            RoundsPerBound = RoundsPerBound,
            StallLimit = StallLimit,
        };
        method.Run(Record(start, hasNewCuts: true));
        return state.IsFinished && state.Relaxed is { } last ? last : state.Relax();
    }

    public bool WouldProve(double bound) => state.Best is { } best && state.Context.IsProven(best.Cost, bound);

    public MasterStep? SolveMaster(double[] center, double radius)
    {
        _proposal = state.Relaxation.Solve(state.Context.WithGapShare(GapBudget.Subproblem), center, radius);
        if (_proposal.Point is not { } point)
        {
            return null;
        }

        var steps = state.Organization.PrivateGroups.SelectMany(group => group.Allocations)
            .Select(share => Math.Abs(point[share.Index] - center[share.Index]) / state.Organization.ScaleOf(share));
        return new MasterStep(point, _proposal.Result.Objective, steps.DefaultIfEmpty().Max());
    }

    public bool RaiseBound() => state.Relax().Result.Status != SolveStatus.Infeasible;

    public OracleAnswer Evaluate(MasterStep trial)
    {
        if (state.Responder.Adopt(_proposal!) is not { } response)
        {
            return new OracleAnswer(trial.Point, double.PositiveInfinity, double.PositiveInfinity, HasNewCuts: true);
        }

        bool IsUnderestimated(PrivateUnit unit)
        {
            double predicted = trial.Point[unit.Value.Index];
            double error = unit.Sign * (response.Point[unit.Value.Index] - predicted);
            return error > Tolerance.Noise * Math.Max(1, Math.Abs(predicted));
        }

        return Record(response, state.Organization.Units.OfType<PrivateUnit>().Any(IsUnderestimated));
    }

    private OracleAnswer Record(Response response, bool hasNewCuts)
    {
        state.Record(Stage, response);
        double violation = state.IsFeasible(response) ? 0 : response.Violation;
        return new OracleAnswer(response.Point, response.Cost, violation, hasNewCuts);
    }
}
