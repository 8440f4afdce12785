using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Decides how much of a step to take, by the exact penalty f(x) + Σ νᵢ·(the miss of row i).</summary>
/// <remarks>
/// The step descends when every νᵢ exceeds its multiplier; the weights follow Powell (1978). A full step that curved rows spoil
/// gets one second-order correction before it is shortened, which keeps the last steps whole (Fletcher, 1982).
/// </remarks>
internal sealed class MeritSearch(SmoothSystem program, SolveContext context)
{
    private const double SufficientDecrease = 1e-4;
    private const double ShortestShare = 1e-12;

    private readonly double[] _weights = new double[program.RowCount];

    /// <summary>The next point and the share of the step that reached it; null if no share lowers the merit.</summary>
    public (Linearization Point, double Share)? Advance(Linearization from, StepProblem problem, Step step, double radius)
    {
        Reweigh(from, problem, step);
        double merit = Merit(from), slope = Dense.Dot(from.Gradient, step.Direction) - (merit - from.Objective);

        // The last steps change the merit by less than the subproblem's own accuracy, and must not be refused for that.
        double goal = merit + SufficientDecrease * Math.Min(0, slope) + 1e-10 * problem.ObjectiveUnit + 1e-14 * Math.Abs(merit);
        Linearization? full = Move(from, step.Direction, 1);
        if (full is not null && Merit(full) <= goal)
        {
            return (full, 1);
        }

        if (full is not null && Corrected(from, full, problem, step, radius) is { } corrected && Merit(corrected) <= goal)
        {
            return (corrected, 1);
        }

        // A step that ends on the edge of a domain, as for √x at 0, is often right in all but its last part.
        for (double share = full is null ? 0.9 : 0.5; share >= ShortestShare && slope < 0 && !context.ShouldStop; share /= 2)
        {
            if (Move(from, step.Direction, share) is { } trial && Merit(trial) < merit + SufficientDecrease * share * slope)
            {
                return (trial, share);
            }
        }

        return null;
    }

    private void Reweigh(Linearization from, StepProblem problem, Step step)
    {
        for (int i = 0; i < _weights.Length; i++)
        {
            double needed = 1.5 * Math.Abs(step.RowDuals[i]) + 1e-4 * problem.ObjectiveUnit / from.RowUnit(i);
            _weights[i] = Math.Max(needed, Math.Sqrt(_weights[i] * needed));
        }
    }

    private Linearization? Corrected(Linearization from, Linearization full, StepProblem problem, Step step, double radius)
    {
        if (full.Violation == 0 || program.Problem.Constraints.Count == 0)
        {
            return null;
        }

        double[] rows = [.. full.Rows.Select((value, i) => value - from.Jacobian.Dot(i, step.Direction))];
        return problem.Solve(radius, rows, context) is { } second ? Move(from, second.Direction, 1) : null;
    }

    private Linearization? Move(Linearization from, double[] direction, double share)
    {
        double[] x = [.. from.Point];
        Dense.AddScaled(x, share, direction);
        return program.Evaluate(x);
    }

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
