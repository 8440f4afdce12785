using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using MathNet.Numerics.Statistics;

namespace DecisionOpt.UncertainLP;

/// <summary>Estimates the least expected cost from samples, with a confidence interval (Mak, Morton and Wood, 1999).</summary>
/// <remarks>
/// A sample's optimum is on average at most the true one, so the optima of several samples give a lower confidence bound. Any
/// plan costs at least the optimum, so the first sample's plan, priced on fresh samples, gives an upper one. Each sample is a
/// Latin hypercube, which leaves both means unbiased and makes them vary far less (Linderoth, Shapiro and Wright, 2006).
/// </remarks>
internal sealed class SampleAverage(Snapshot model, Sampling sampling, SolveContext context)
{
    private const string OneSample = "The objective is that of one sample, with no confidence bounds.";
    private const int FreshSamples = 20;
    private const double MaxValues = 2e8;

    private readonly Statement _statement = Study.Reformulate(model.Statement, sampling.Criterion);
    private readonly Random _random = new(context.Options.Seed);

    public RecourseResult Solve()
    {
        Validate();
        var outcome = SolveFirstSample();
        if (outcome is not { Status: SolveStatus.Optimal, Point: { } point })
        {
            // A plan must meet every scenario, so an infeasible sample is a proof. An unbounded one is not.
            string[] doubt = ["The sample is unbounded, though the model may not be."];
            return Result(outcome.Status == SolveStatus.Unbounded
                ? new Outcome { Status = SolveStatus.Limit, Limit = LimitReason.Iterations, Notes = doubt }
                : outcome with { Bound = null, Notes = outcome.Point is null ? outcome.Notes : [.. outcome.Notes, OneSample] });
        }

        outcome = outcome with { Status = SolveStatus.Limit, Limit = LimitReason.Sampling };
        try
        {
            return Estimate(outcome, point);
        }
        catch (EarlyEnd end)
        {
            string note = end.Status == SolveStatus.Infeasible
                ? "This plan has no recourse in some scenarios outside its sample. Take a larger sample, or give the constraints penalties."
                : OneSample;
            var limit = end.Status == SolveStatus.Limit ? end.Limit : LimitReason.Iterations;
            return Result(outcome with { Limit = limit, Bound = null, Notes = [note] });
        }
    }

    private Outcome SolveFirstSample()
    {
        try
        {
            using var bench = new Workbench(Draw(), model.Route, context);
            return new CriterionRun(model, sampling.Criterion, bench).Solve().Outcome;
        }
        catch (EarlyEnd end)
        {
            return new Outcome { Status = end.Status, Limit = end.Limit };
        }
    }

    private RecourseResult Estimate(Outcome outcome, double[] plan)
    {
        double[] costs = [.. Enumerable.Range(0, FreshSamples).Select(_ => CostOnFreshSample(plan))];
        double[] optima =
            [model.Sign * outcome.Bound!.Value, .. Enumerable.Range(1, sampling.Replications - 1).Select(k => BoundOnFreshSample(plan, k))];
        double low = model.Sign * (optima.Mean() - Margin(optima)), high = model.Sign * (costs.Mean() + Margin(costs));
        var estimate = new SampleEstimate(Math.Min(low, high), Math.Max(low, high), StandardError(costs), sampling);
        string[] notes = [.. outcome.Notes, estimate.ToString()];
        return Result(outcome with { Objective = model.Sign * costs.Mean(), Bound = null, Notes = notes }, estimate);
    }

    private double CostOnFreshSample(double[] plan)
    {
        using var bench = new Workbench(Draw(), model.Route, context) { IsForOnePlan = true };
        return bench.ExpectedCost(plan) ?? throw new EarlyEnd(SolveStatus.Infeasible);
    }

    /// <summary>A proven bound is as valid here as the optimum, and the sampling error dwarfs a gap of 1e-5.</summary>
    private double BoundOnFreshSample(double[] start, int replication)
    {
        using var bench = new Workbench(Draw(), model.Route, context) { Start = start };
        var best = new Incumbent(bench.Program, Math.Max(context.Options.Gap, 1e-5));
        context.Report("sampling", replication, double.NaN, double.NaN);
        Criteria.Pessimistic(bench, best);
        return double.IsFinite(best.Bound) ? bench.Program.CostUnit * best.Bound : throw EarlyEnd.GaveUp(context);
    }

    /// <summary>The model with one source, whose equally likely outcomes are the scenarios drawn.</summary>
    private Statement Draw()
    {
        int size = sampling.Size;
        List<double[]> values = [];
        foreach (var source in _statement.Sources)
        {
            EarlyEnd.ThrowIfStopped(context);
            int[] outcomes = Stratified(((PreciseSet)source.Set).Probabilities);
            _random.Shuffle(outcomes);
            values.AddRange(
                source.Parameters.Select((_, offset) => Array.ConvertAll(outcomes, outcome => source.ValueOf(outcome, offset))));
        }

        int[] parameters = [.. _statement.Sources.SelectMany(source => source.Parameters)];
        var equallyLikely = new PreciseSet([.. Enumerable.Repeat(1.0 / size, size)]);
        return _statement with { Sources = [Source.Of(parameters, values, equallyLikely, context)] };
    }

    /// <summary>One draw from each of equally likely slices of a distribution.</summary>
    private int[] Stratified(double[] probabilities)
    {
        var outcomes = new int[sampling.Size];
        var (outcome, reached) = (0, probabilities[0]);
        for (int slice = 0; slice < outcomes.Length; slice++)
        {
            for (double level = (slice + _random.NextDouble()) / outcomes.Length; reached <= level && outcome < probabilities.Length - 1;)
            {
                reached += probabilities[++outcome];
            }

            outcomes[slice] = outcome;
        }

        return outcomes;
    }

    private void Validate()
    {
        if (Array.Find(model.Uncertainties, source => !_statement.Sources[source.Index].IsPrecise) is { } unsettled)
        {
            throw new ModelException($"The {sampling.Criterion} distribution of '{unsettled.Name}' depends on the plan, so there is none "
                + "to sample. Solve without sampling, or sample the expected value.");
        }

        if ((double)sampling.Size * _statement.Sources.Sum(source => source.Parameters.Length) is var count and > MaxValues)
        {
            throw ModelException.Of($"A sample would hold {count:G3} values, and the limit is {MaxValues:G3}. Take a smaller one.");
        }
    }

    private double Margin(double[] values) =>
        Quantiles.StudentTwoSided(values.Length - 1, sampling.Confidence) * StandardError(values);

    private static double StandardError(double[] values) => values.StandardDeviation() / Math.Sqrt(values.Length);

    private RecourseResult Result(Outcome outcome, SampleEstimate? estimate = null)
    {
        double[][] distribution = [.. _statement.Sources.Select(source => source.Set.EqualSplit())];
        return new RecourseResult(model, sampling.Criterion, outcome, distribution, context) { Estimate = estimate };
    }
}
