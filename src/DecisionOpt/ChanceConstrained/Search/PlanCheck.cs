using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Rechecks a plan against the user's own rows, covariances and samples, with no cone or factor involved.</summary>
internal static class PlanCheck
{
    /// <summary>Values this near a bound, relative to the largest, are the trace that an interior-point method leaves.</summary>
    private static readonly double[] Traces = [1e-6, 1e-8];

    /// <summary>The plan, tidied, if it passes. Otherwise a limit with no point.</summary>
    public static Plan Verify(ChanceProgram program, Criterion criterion, Plan plan, SolveContext context)
    {
        if (plan.Point is not { } point || plan.Status == SolveStatus.Unbounded)
        {
            return plan;
        }

        double tolerance = context.Options.FeasibilityTolerance;
        foreach (double trace in Traces)
        {
            double[] tidy = MovedToBounds(program.Model.Variables, point, trace * Math.Max(1, Dense.MaxNorm(point)));
            if (!tidy.AsSpan().SequenceEqual(point) && criterion.At(tidy) is var value
                && Math.Abs(value - plan.Value) <= 0.05 * context.Options.Gap * plan.Scale
                && Violation(program, tidy, plan.Factors) <= 0.05 * tolerance)
            {
                return plan with { Point = tidy, Value = value };
            }
        }

        return Violation(program, point, plan.Factors) <= tolerance
            ? plan
            : Plan.Stopped(context.ReasonOr(LimitReason.Numerical)) with { Bound = plan.Bound };
    }

    private static double[] MovedToBounds(IEnumerable<Variable> variables, double[] point, double reach) =>
        [.. variables.Zip(point, (variable, value) => variable.IsInteger ? value
            : value - variable.Lower <= reach ? variable.Lower
            : variable.Upper - value <= reach ? variable.Upper
            : value)];

    private static double Violation(ChanceProgram program, double[] point, double[] factors)
    {
        double worst = Recheck.Violation(program.Model.Variables, point);
        foreach (var requirement in program.Requirements)
        {
            foreach (var row in requirement.Rows.Where(row => !row.IsRandom))
            {
                worst = Math.Max(worst, row.ViolationAt(point));
            }

            double miss = requirement.UsesSamples ? SampleViolation(requirement, point) : MarginViolation(requirement, point, factors);
            worst = Math.Max(worst, miss);
        }

        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }

    private static double SampleViolation(Requirement requirement, double[] point) =>
        SampleTail.Of(requirement.WorstSidesAt(point), requirement.Risk).Mean
        / requirement.Sides.Max(side => side.Form.ScaleAt(point) / side.Form.Size);

    private static double MarginViolation(Requirement requirement, double[] point, double[] factors)
    {
        double worst = 0, risk = 0;
        foreach (var side in requirement.Sides)
        {
            double deviation = side.Form.StandardDeviationAt(point), level = side.Form.Mean.ValueAt(point) + factors[side.Slot] * deviation;
            worst = Math.Max(worst, level / side.Form.ScaleAt(point, deviation));
            risk += side.Form.Tail.Risk(factors[side.Slot]);
        }

        return risk <= (1 + 1e-9) * requirement.Risk ? worst : double.PositiveInfinity;
    }
}
