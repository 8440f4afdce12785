using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>A backtracking line search on the ℓ1 merit function f(x) + Σ νᵢ·(the violation of row i).</summary>
/// <remarks>
/// The step descends when every νᵢ exceeds its multiplier; the weights follow Powell (1978). A full step that curved
/// rows spoil gets one second-order correction before it is shortened, which keeps the last steps whole (Fletcher,
/// 1982).
/// </remarks>
internal sealed class MeritLineSearch(SmoothSystem program, SolveContext context)
{
    /// <summary>Armijo's constant.</summary>
    private const double SufficientDecrease = 1e-4;

    /// <summary>Each νᵢ is this multiple of its multiplier, plus that share of the objective's unit.</summary>
    private const double WeightMargin = 1.5, LeastWeight = 1e-4;

    private readonly double[] _weights = new double[program.RowCount];

    /// <summary>The next point and the share of the step that reached it; null if no share lowers the merit.</summary>
    public (Linearization Point, double Share)? Advance(
        Linearization from, QuadraticSubproblem problem, SqpStep step, double radius)
    {
        UpdateWeights(from, problem, step);
        double merit = Merit(from);
        double slope = Dense.Dot(from.Gradient, step.Direction) - (merit - from.Objective);

        // The last steps change the merit by less than the subproblem's accuracy, and must not be refused for that.
        double noise = QuadraticSubproblem.Accuracy * problem.ObjectiveUnit + 5 * Tolerance.Rounding * Math.Abs(merit);
        double goal = merit + SufficientDecrease * Math.Min(0, slope) + noise;
        Linearization? full = Move(from, step.Direction, 1);
        if (full is not null && Merit(full) <= goal)
        {
            return (full, 1);
        }

        if (full is { Violation: > 0 } && program.Problem.Constraints.Count > 0)
        {
            // The second-order correction: the same subproblem, with the rows' tangents moved to their new values.
            double[] rows = [.. full.Rows.Select((value, i) => value - from.Jacobian.Dot(i, step.Direction))];
            if (problem.Solve(radius, rows, context) is { } second && Move(from, second.Direction, 1) is { } corrected
                && Merit(corrected) <= goal)
            {
                return (corrected, 1);
            }
        }

        // A step that ends on the edge of a domain, as for √x at 0, is often right in all but its last part.
        double first = full is null ? 0.9 : 0.5;
        for (double share = first; share >= Tolerance.Residue && slope < 0 && !context.ShouldStop; share /= 2)
        {
            Linearization? trial = Move(from, step.Direction, share);
            if (trial is not null && Merit(trial) < merit + SufficientDecrease * share * slope)
            {
                return (trial, share);
            }
        }

        return null;
    }

    private void UpdateWeights(Linearization from, QuadraticSubproblem problem, SqpStep step)
    {
        for (int i = 0; i < _weights.Length; i++)
        {
            double least = LeastWeight * problem.ObjectiveUnit / from.RowUnit(i);
            double needed = WeightMargin * Math.Abs(step.RowDuals[i]) + least;
            _weights[i] = Math.Max(needed, Math.Sqrt(_weights[i] * needed));
        }
    }

    private Linearization? Move(Linearization from, double[] direction, double share) =>
        program.Evaluate(Dense.Along(from.Point, share, direction));

    private double Merit(Linearization at)
    {
        double merit = at.Objective;
        for (int i = 0; i < _weights.Length; i++)
        {
            merit += _weights[i] * program.Miss(i, at.Rows[i]);
        }

        return merit;
    }
}
