namespace DecisionOpt.Solvers;

/// <summary>The minimiser of a cutting-plane model within a trust region.</summary>
/// <param name="Point">The point to ask the oracle about.</param>
/// <param name="ModelValue">The objective that the cuts predict there.</param>
/// <param name="StepLength">Its ℓ∞ distance from the centre, in the units of the radius.</param>
internal sealed record MasterStep(double[] Point, double ModelValue, double StepLength);

/// <summary>What the oracle found at a point.</summary>
/// <param name="Point">The point, which the oracle may have moved a little.</param>
/// <param name="Value">The true objective there.</param>
/// <param name="Violation">0 if the point is feasible, and otherwise a measure of how far it is from that.</param>
/// <param name="HasNewCuts">Whether the model has learnt anything, so that the master will answer differently.</param>
internal sealed record OracleAnswer(double[] Point, double Value, double Violation, bool HasNewCuts);

/// <summary>The master problem and the oracle of a cutting-plane method. They keep cuts and incumbent.</summary>
internal interface ICuttingPlaneProblem
{
    /// <summary>Whether the gap is closed, or the search must end for another reason.</summary>
    bool IsFinished { get; }

    /// <summary>Whether a lower bound of this size would close the gap.</summary>
    bool WouldProve(double bound);

    /// <summary>Minimises the model within a radius of a centre. Null if no point there meets the cuts.</summary>
    MasterStep? SolveMaster(double[] center, double radius);

    /// <summary>Minimises the model with no trust region, for a lower bound. False if it is infeasible.</summary>
    bool RaiseBound();

    /// <summary>Evaluates the latest step, offers it to the incumbent, and adds its cuts to the model.</summary>
    OracleAnswer Evaluate(MasterStep trial);
}

/// <summary>The library's cutting-plane method (Kelley, 1960), stabilised by a trust region.</summary>
/// <remarks>
/// It minimises a convex f that only an oracle knows, through the model m(x) = max over cuts ≤ f(x). In each round:
///   1. the master minimises m within the trust region around the centre;
///   2. if that promises no more than the gap, and also now and then, it minimises m everywhere for a lower bound;
///   3. the oracle evaluates f at the master's point, and adds cuts there;
///   4. the point becomes the centre if it is better (a serious step), and the region is resized.
/// Cuts mislead far from where they were taken, and the region keeps the iterates from jumping there.
/// </remarks>
internal sealed class CuttingPlaneMethod(ICuttingPlaneProblem problem, TrustRegion region)
{
    /// <summary>The share of its predicted decrease that a step must achieve to move the centre.</summary>
    private const double SeriousRatio = 1e-4;

    public int RoundLimit { get; init; } = int.MaxValue;

    /// <summary>The most rounds that pass without a new lower bound.</summary>
    public required int RoundsPerBound { get; init; }

    /// <summary>How many rounds in a row may teach nothing. One is enough if the master is solved exactly.</summary>
    public int StallLimit { get; init; } = 1;

    /// <summary>
    /// Runs from a point whose cuts are in the model, until the problem is finished or infeasible, the cuts have no
    /// more to teach, or the region has diverged. Returns the last centre.
    /// </summary>
    public OracleAnswer Run(OracleAnswer center)
    {
        int stalls = 0;
        for (int round = 1; round <= RoundLimit && stalls < StallLimit && !region.HasDiverged; round++)
        {
            if (problem.IsFinished)
            {
                break;
            }

            MasterStep? step = problem.SolveMaster(center.Point, region.Radius);
            bool isExhausted = step is null || problem.WouldProve(step.ModelValue);
            bool needsBound = isExhausted || round % RoundsPerBound == 0;
            if (problem.IsFinished || (needsBound && !problem.RaiseBound()) || problem.IsFinished)
            {
                break;
            }

            if (step is null)
            {
                region.Expand();
                continue;
            }

            OracleAnswer trial = problem.Evaluate(step);
            bool isOnBoundary = region.IsOnBoundary(step.StepLength);
            bool areFeasible = center.Violation == 0 && trial.Violation == 0;
            double ratio = (center.Value - trial.Value) / Math.Max(center.Value - step.ModelValue, double.Epsilon);
            if (isOnBoundary && !trial.HasNewCuts)
            {
                region.Expand();
            }
            else if (areFeasible && (ratio > 0 || !isExhausted))
            {
                region.Update(ratio, step.StepLength);
            }

            bool isSerious = areFeasible ? ratio > SeriousRatio : trial.Violation < center.Violation;
            stalls = trial.HasNewCuts || isOnBoundary || isSerious ? 0 : stalls + 1;
            center = isSerious ? trial : center;
        }

        return center;
    }
}
