using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Rechecks a plan against the user's own rows, covariances and samples, and repairs a near miss.</summary>
/// <remarks>
/// A random row is judged as a certain one is: its own expression at the means, plus a margin for its risk. The margin
/// is z·sd, or the distance from the mean to the conditional value at risk.
/// </remarks>
internal sealed class PlanCheck(ChanceProgram program, double[] factors, SolveContext context)
{
    /// <summary>Values this near a bound, relative to the largest, are traces of an interior-point method.</summary>
    private static readonly double[] Traces = [1e-6, 1e-8];

    /// <summary>The plan, tidied or repaired, with its recheck; or with no point if it cannot pass.</summary>
    public static Plan Verify(ChanceProgram program, Criterion criterion, Plan plan, SolveContext context) =>
        plan.Point is null || plan.Status == SolveStatus.Unbounded
            ? plan
            : new PlanCheck(program, plan.Factors, context).Verify(criterion, plan, plan.Point);

    private Plan Verify(Criterion criterion, Plan plan, double[] point)
    {
        foreach (double trace in Traces)
        {
            double[] tidy = MovedToBounds(point, trace * Math.Max(1, Dense.MaxNorm(point)));
            if (!tidy.AsSpan().SequenceEqual(point) && criterion.At(tidy) is var value
                && Math.Abs(value - plan.Value) <= GapBudget.Subproblem * plan.ToleranceIn(context)
                && Check(tidy, GapBudget.Subproblem) is { Passes: true } tidyCheck)
            {
                return plan with { Point = tidy, Value = value, Recheck = tidyCheck };
            }
        }

        if (Check(point) is { Passes: true } check)
        {
            return plan with { Recheck = check };
        }

        LinearProblem box = new Lowering(program.Model.Variables).Linear.Build();
        var repair = new FeasibilityRepair(box, TangentsAt, program.IsConvex, context);
        double[]? repaired = repair.Repair(point, out bool isEmpty);
        LimitReason reason = context.ReasonOr(LimitReason.Numerical);
        var failed = Plan.Stopped(reason) with { Bound = plan.Bound, Route = plan.Route };
        if (repaired is null || Check(repaired) is not { Passes: true } recheck)
        {
            return isEmpty && box.IntegerColumns is [] ? failed with { Status = SolveStatus.Infeasible } : failed;
        }

        double floor = plan.Status == SolveStatus.Optimal ? plan.Bound : plan.Value;
        plan = plan with { Point = repaired, Value = criterion.At(repaired), Recheck = recheck };
        return plan.IsSolved && plan.Value - floor > plan.ToleranceIn(context)
            ? plan with { Status = SolveStatus.Limit, Limit = reason }
            : plan;
    }

    private double[] MovedToBounds(double[] point, double reach) =>
        [.. program.Model.Variables.Zip(point, (variable, value) => variable.IsInteger ? value
            : value - variable.Lower <= reach ? variable.Lower
            : variable.Upper - value <= reach ? variable.Upper
            : value)];

    /// <summary>The recheck of a point, with a share of the feasibility tolerance for its rows.</summary>
    private Recheck Check(double[] point, double share = 1)
    {
        var recheck = new Recheck(context).Add(program.Model.Variables, point);
        foreach (var (row, activity, lower, upper, side) in RowsAt(point))
        {
            RowMiss miss = activity.Against(lower, upper);
            double byRisk = miss.Amount > 0 && side is not null ? miss.Amount / side.Form.RiskScaleAt(point) : 0;
            miss = miss with { Scaled = Math.Max(miss.Scaled, byRisk) / share };
            recheck.Add(miss, () => row.UsesSamples ? row.Joint?.Name ?? row.Name : row.Name);
        }

        foreach (Requirement requirement in program.Requirements.Where(requirement => !requirement.UsesSamples))
        {
            double excess = requirement.Sides.Sum(side => side.Form.Tail.Risk(factors[side.Slot])) - requirement.Risk;
            if (!(excess <= Tolerance.Noise * requirement.Risk))
            {
                recheck.Add(new RowMiss(excess, double.PositiveInfinity), () => requirement.Name);
            }
        }

        return recheck;
    }

    /// <summary>Each certain row and each random side. One side stands for all of a requirement on samples.</summary>
    private IEnumerable<(ChanceConstraint Row, RowActivity Activity, double Lower, double Upper, RandomSide? Side)>
        RowsAt(double[] point)
    {
        RowActivity AtMeans(Constraint row) => Recheck.ActivityOf(row.Relation.Body, point, program.Means);
        foreach (Requirement requirement in program.Requirements)
        {
            foreach (ChanceConstraint row in requirement.Rows.Where(row => !row.IsRandom))
            {
                yield return (row, AtMeans(row), row.Relation.Lower, row.Relation.Upper, null);
            }

            foreach (RandomSide side in requirement.Sides.Take(requirement.UsesSamples ? 1 : int.MaxValue))
            {
                RandomForm form = side.Form;
                double margin = requirement.UsesSamples
                    ? form.Size * requirement.TailAt(point).Mean - form.MeanAt(point)
                    : factors[side.Slot] * form.StandardDeviationAt(point);
                RowActivity activity = AtMeans(side.Row);
                activity.Add(side.Sign * form.Size, margin / form.Size, isExact: false);
                yield return side.IsUpper
                    ? (side.Row, activity, double.NegativeInfinity, side.Row.Relation.Upper, side)
                    : (side.Row, activity, side.Row.Relation.Lower, double.PositiveInfinity, side);
            }
        }
    }

    private IEnumerable<Tangent> TangentsAt(double[] point)
    {
        var sampled = program.Requirements.Where(r => r.UsesSamples).ToDictionary(r => r.Sides[0].Slot);
        foreach (var (row, activity, lower, upper, side) in RowsAt(point))
        {
            AffineForm slopes = side switch
            {
                null => row.Form.Certain,
                _ when row.UsesSamples => side.Sign * side.Form.Size * sampled[side.Slot].TailTangentAt(point),
                _ => side.Sign * (side.Form.Mean + factors[side.Slot] * side.Form.Spread.Tangent(point)),
            };
            yield return new Tangent(point, slopes.Columns, slopes.Coefficients, activity, lower, upper);
        }
    }
}
