using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Plans by Benders decomposition, and keeps what holds for every objective: the feasibility cuts.</summary>
internal sealed class DecompositionPlanner(TwoStageProgram program, RecourseEvaluator evaluator, SolveContext context)
    : IPlanner
{
    /// <summary>The first trust region, as a share of the plan's size: for a guess, and for a sample's plan.</summary>
    private const double WideRadius = 0.1, NarrowRadius = 0.01;

    /// <summary>A sample has this share of the scenarios, to cost less than one round; and at most so many.</summary>
    private const double SampleShare = 0.02, LargestSample = 5000;

    /// <summary>A smaller sample would say too little, and a finer gap would be lost in its error.</summary>
    private const double SmallestSample = 50, SampleGap = 1e-4;

    private readonly HashSet<Batch> _witnesses = [];
    private double[]? _lastInfeasible;

    public TwoStageProgram Program => program;

    public RecourseEvaluator Evaluator => evaluator;

    /// <summary>Functions that are at most 0 at every plan that has recourse in every scenario.</summary>
    public List<AffineForm> FeasibilityCuts { get; } = [];

    /// <summary>The plan to try first, if there is a promising one.</summary>
    public double[]? Start { get; set; }

    public PlanVerdict Infeasible =>
        new(SolveStatus.Infeasible) { Witnesses = program.HasIntegerRecourse ? null : [.. _witnesses] };

    public PlanVerdict? Minimize(PlanObjective objective, Incumbent<Candidate> best)
    {
        double radius = WideRadius;
        if (Start is null && program.Statement.IsPrecise && PlanOfSample() is { } sampled)
        {
            Start = sampled;
            radius = NarrowRadius;
        }

        var first = FindFeasible(objective.Known[^1].CellWeights);
        if (first?.Costs is null)
        {
            return first?.Verdict ?? Infeasible;
        }

        using var method = new LShapedMethod(this, objective, best, context);
        return method.Run(first, new TrustRegion(radius * Math.Max(1, Dense.MaxNorm(first.Costs.Plan))));
    }

    /// <summary>Evaluates a plan with its recourse relaxed. If it is infeasible, that adds feasibility cuts.</summary>
    public PlanEvaluation Evaluate(double[] plan, double[] cellWeights)
    {
        var evaluation = evaluator.Evaluate(new BatchRequest(plan, cellWeights, Relax: true));
        if (evaluation.Verdict?.Witnesses is not { } witnesses)
        {
            return evaluation;
        }

        // To be given the same plan twice running means that the master cannot tell it from a feasible one.
        _lastInfeasible = _lastInfeasible?.SequenceEqual(plan) == true ? throw context.GaveUp() : plan;
        _witnesses.UnionWith(witnesses);
        FeasibilityCuts.AddRange(
            from answer in evaluation.Answers.Index()
            where answer.Item.Status == SolveStatus.Infeasible
            let cut = evaluator.Cut(answer.Index, answer.Item, plan)
            select 1 / Magnitude.Geometric(cut.Coefficients) * cut);
        return evaluation;
    }

    /// <summary>The best plan for a small sample, which spares the first rounds. Null if there is none.</summary>
    private double[]? PlanOfSample()
    {
        double size = Math.Min(LargestSample, SampleShare * program.ScenarioCount / program.Pieces.Length);
        if (size < SmallestSample || program.Statement.HasIntegers)
        {
            return null;
        }

        var drawn = LatinHypercube.Draw(program.Statement, (int)size, new Random(0), context);
        var sample = new TwoStageProgram(drawn, program.Scaling);
        using var sampleEvaluator = RecourseEvaluator.Balanced(sample, context, manyPlans: false);
        var best = new Incumbent<Candidate>(new GapRule(SampleGap, SampleGap));
        new DecompositionPlanner(sample, sampleEvaluator, context)
            .Minimize(PlanObjective.Expectation(sample, sample.EqualSplit), best);
        return best.Solution?.Costs.Plan;
    }

    /// <summary>Tries the start, then the best plans for the mean scenario, then any. Null if all fail.</summary>
    private PlanEvaluation? FindFeasible(double[] cellWeights)
    {
        // With uncertain coefficients, the mean scenario may be infeasible or unbounded when the model is not.
        return (Start is null ? null : Try(Start))
            ?? Search(new ExtensiveForm(new(program.Statement.AtMeans(), program.Scaling), context).Problem.Build())
            ?? Search(program.FirstStage with { Cost = new double[program.PlanVariables.Length] });

        PlanEvaluation? Try(double[] plan) =>
            Evaluate(plan, cellWeights) is var found && found.Verdict?.Status != SolveStatus.Infeasible ? found : null;

        PlanEvaluation? Search(LinearProblem guide)
        {
            using var lp = context.OpenWarm(guide);
            while (true)
            {
                foreach (var cut in FeasibilityCuts.Skip(lp.RowCount - guide.RowCount))
                {
                    lp.AddRow(cut.Columns, cut.Coefficients, double.NegativeInfinity, -cut.Constant);
                }

                if (lp.SolveOrStop() != SolveStatus.Optimal)
                {
                    return null;
                }

                if (Try(lp.Point[..program.PlanVariables.Length].ToArray()) is { } found)
                {
                    return found;
                }
            }
        }
    }
}
