using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using MathNet.Numerics.Statistics;

namespace DecisionOpt.UncertainLP;

/// <summary>Estimates the optimum from samples, with a confidence interval (Mak, Morton and Wood, 1999).</summary>
/// <remarks>
/// A sample's optimum is on average at most the true one, so the optima of several samples give a lower confidence
/// bound. Any plan costs at least the optimum, so the first sample's plan, priced on fresh samples, gives an upper one.
/// </remarks>
internal sealed class SampleAverageApproximation(Snapshot model, Sampling sampling, SolveContext context)
{
    private const string OneSample = "The objective is that of one sample, with no confidence bounds.";
    private const string UnboundedSample = "The sample is unbounded, though the model may not be.";
    private const string NoRecourse = "This plan has no recourse in some scenarios outside its sample. "
        + "Take a larger sample, or give the constraints penalties.";

    private const int FreshSamples = 20;
    private const double MaxValues = 2e8;

    /// <summary>A proven bound is as valid as a sample's optimum, and the sampling error dwarfs this gap.</summary>
    private const double ReplicationGap = 1e-5;

    private readonly Statement _statement = Study.Reformulate(model.Statement, sampling.Criterion);
    private readonly Random _random = new(context.Options.Seed);

    public RecourseResult Solve()
    {
        Validate();
        var outcome = new Outcome { Status = SolveStatus.Limit, Route = "Latin hypercube" };
        try
        {
            using (var solvers = new SolverFactory(Draw(), model.Route, context))
            {
                outcome = new CriterionRun(model, sampling.Criterion, solvers).Solve().Outcome.Judged(context);
            }

            // A plan must meet every scenario, so an infeasible sample is a proof. An unbounded one is not.
            return outcome.Status switch
            {
                SolveStatus.Optimal => Estimate(outcome),
                SolveStatus.Infeasible => Result(outcome),
                SolveStatus.Unbounded => Unestimated(outcome, LimitReason.Iterations, UnboundedSample),
                _ => Unestimated(outcome, outcome.Limit, outcome.Point is null ? null : OneSample),
            };
        }
        catch (SolveStoppedException stop)
        {
            return Unestimated(outcome, stop.Reason, outcome.Point is null ? null : OneSample);
        }
    }

    /// <summary>Prices the first sample's plan on fresh samples, whose misses join its recheck.</summary>
    private RecourseResult Estimate(Outcome outcome)
    {
        var costs = new double[FreshSamples];
        for (int k = 0; k < costs.Length; k++)
        {
            costs[k] = RecourseEvaluator.ExpectedCost(model, Draw(), outcome.Point!, outcome.Recheck!, context);
            if (!double.IsFinite(costs[k]))
            {
                return Unestimated(outcome, LimitReason.Iterations, costs[k] > 0 ? NoRecourse : OneSample);
            }
        }

        double[] optima = [.. Enumerable.Repeat(model.Sign * outcome.Bound!.Value, sampling.Replications)];
        for (int k = 1; k < optima.Length; k++)
        {
            context.Report("sampling", k, double.NaN, double.NaN);
            using var solvers = new SolverFactory(Draw(), model.Route, context) { Start = outcome.Point };
            var best = new Incumbent<Candidate>(Math.Max(1, ReplicationGap / solvers.Gap.Relative) * solvers.Gap);
            if (solvers.MinimizeWorstExpectation(best) is { } verdict)
            {
                bool isInfeasible = verdict.Status == SolveStatus.Infeasible;
                return Unestimated(outcome, LimitReason.Iterations, isInfeasible ? NoRecourse : OneSample);
            }

            optima[k] = double.IsFinite(best.Bound) ? solvers.Program.CostUnit * best.Bound : throw context.GaveUp();
        }

        double low = model.Sign * (optima.Mean() - Margin(optima)), high = model.Sign * (costs.Mean() + Margin(costs));
        var estimate = new SampleEstimate(Math.Min(low, high), Math.Max(low, high), StandardError(costs), sampling);
        string[] notes = [.. outcome.Notes, estimate.ToString()];
        outcome = outcome with { Objective = model.Sign * costs.Mean(), Bound = null, Notes = notes };
        return Result(outcome with { Status = SolveStatus.Limit, Limit = LimitReason.Sampling }, estimate);
    }

    private RecourseResult Unestimated(Outcome outcome, LimitReason limit, string? note) => Result(outcome with
    {
        Status = SolveStatus.Limit,
        Limit = limit,
        Bound = null,
        UnboundedVariables = [],
        Notes = note is null ? outcome.Notes : [.. outcome.Notes, note],
    });

    private Statement Draw() => LatinHypercube.Draw(_statement, sampling.Size, _random, context);

    private void Validate()
    {
        if (Array.Find(model.Uncertainties, source => !_statement.Sources[source.Index].IsPrecise) is { } unsettled)
        {
            throw new ModelException($"The {sampling.Criterion} distribution of '{unsettled.Name}' "
                + "depends on the plan, so there is none to sample. "
                + "Solve without sampling, or sample the expected value.");
        }

        if ((double)sampling.Size * _statement.Parameters.Length is var count and > MaxValues)
        {
            throw ModelException.Of(
                $"A sample would hold {count:G3} values, and the limit is {MaxValues:G3}. Take a smaller one.");
        }
    }

    private double Margin(double[] values) =>
        Quantiles.StudentTwoSided(values.Length - 1, sampling.Confidence) * StandardError(values);

    private static double StandardError(double[] values) => values.StandardDeviation() / Math.Sqrt(values.Length);

    private RecourseResult Result(Outcome outcome, SampleEstimate? estimate = null)
    {
        outcome = outcome with { Route = $"sample average approximation ({outcome.Route})" };
        double[][] distribution = [.. _statement.Sources.Select(source => source.Set.EqualSplit())];
        return new RecourseResult(model, sampling.Criterion, outcome, distribution, context) { Estimate = estimate };
    }
}
