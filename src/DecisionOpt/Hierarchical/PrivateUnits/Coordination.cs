namespace DecisionOpt.Hierarchical;

/// <summary>Coordinates private units by cutting planes, steadied by a box (Marsten, Hogan and Blankenship, 1975).</summary>
/// <remarks>
///   master   the relaxation, with each private unit's cost above all its planes so far   (a lower bound)
///   round    every unit answers the master's allocation                                  (an upper bound, and a plane each)
/// Each unit has planes of its own, so the rounds needed grow with the number of resources and hardly with that of units. The
/// planes mislead far from where they were drawn, so proposals keep to a box around the best allocation, sized by how they fare.
/// </remarks>
internal sealed class Coordination(SearchState state)
{
    private const int MaxRounds = 2000;
    private const int RoundsBetweenBounds = 5;
    private const double WidestRadius = 1e9;

    private double _radius = 0.5;

    /// <summary>
    /// Runs until the bounds meet or the planes have no more to teach, and returns the last word of the master with no box.
    /// </summary>
    public RelaxedPlan Run(Response start)
    {
        Response center = start;
        state.Record("Coordinating private units", start);
        for (int round = 1, idle = 0; round <= MaxRounds && idle < 3 && _radius < WidestRadius && !state.IsFinished; round++)
        {
            RelaxedPlan boxed = state.Relaxation.Solve(state.Context.WithGap(state.Context.Options.Gap / 10), center.Point, _radius);
            bool exhausted = boxed.Point is null || (state.Best is { } best && state.Context.IsProven(best.Cost, boxed.Result.Objective));
            if (exhausted || round % RoundsBetweenBounds == 0)
            {
                if (state.Relax() is { Result.Status: SolveStatus.Infeasible } impossible)
                {
                    return impossible;
                }

                _radius *= exhausted ? 4 : 1;
            }

            if (boxed.Point is null || state.IsFinished)
            {
                continue;
            }

            Response? response = state.Responder.Adopt(boxed);
            idle = response is not null && !Surprises(response, boxed) && !(response.Cost < center.Cost) && !exhausted ? idle + 1 : 0;
            center = response is null ? center : Move(center, response, boxed.Result.Objective);
        }

        return state.IsFinished && state.Relaxed is { } last ? last : state.Relax();
    }

    /// <summary>Whether some private unit did worse than its planes foretold. If none did, another round would repeat this one.</summary>
    private bool Surprises(Response response, RelaxedPlan plan) => state.Organization.Units.OfType<PrivateUnit>().Any(unit =>
        unit.Sign * (response.Point[unit.Value.Index] - plan.Point![unit.Value.Index]) > 1e-9 * Math.Max(
            1, Math.Abs(plan.Point[unit.Value.Index])));

    private Response Move(Response center, Response response, double promised)
    {
        state.Record("Coordinating private units", response);
        if (!state.IsFeasible(center) || !state.IsFeasible(response))
        {
            return response.Violation < center.Violation ? response : center;
        }

        double kept = (center.Cost - response.Cost) / Math.Max(center.Cost - promised, double.Epsilon);
        _radius = Math.Max(1e-6, _radius * (kept > 0.75 ? 2 : kept < 0.25 ? 0.5 : 1));
        return kept > 0 ? response : center;
    }
}
