using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>What decomposition has learnt of the plans that have recourse in every scenario. It holds for every objective.</summary>
internal sealed class FeasibleRegion(TwoStageProgram program, SolveContext context)
{
    private readonly List<AffineForm> _cuts = [];
    private readonly HashSet<Batch> _witnesses = [];
    private double[]? _lastRefused;

    /// <summary>Functions that are at most 0 at every feasible plan.</summary>
    public IReadOnlyList<AffineForm> Cuts => _cuts;

    /// <summary>The plan to try first, if there is a promising one.</summary>
    public double[]? Start { get; set; }

    /// <summary>
    /// Records why a plan fails. To be given the same plan twice running means that the master cannot tell it from a feasible one.
    /// </summary>
    public void Refuse(double[] plan, IEnumerable<(AffineForm Cut, Batch Witness)> reasons)
    {
        if (_lastRefused is not null && plan.AsSpan().SequenceEqual(_lastRefused))
        {
            throw EarlyEnd.GaveUp(context);
        }

        _lastRefused = plan;
        foreach (var (cut, witness) in reasons)
        {
            _cuts.Add(cut);
            _witnesses.Add(witness);
        }
    }

    /// <summary>Probes plans until one is feasible: the start, then the best for the mean scenario among those not yet cut off.</summary>
    public Probe FindFeasible(Func<double[], Probe?> probe)
    {
        if (Start is not null && probe(Start) is { } known)
        {
            return known;
        }

        // The mean scenario is only a guide: with uncertain coefficients, it may be infeasible or unbounded when the model is not.
        var mean = new TwoStageProgram(program.Statement.AtMeans(program.EqualSplit), program.Scaling);
        var guide = new ExtensiveForm(mean, context).Problem.Build();
        return Search(guide, probe) ?? Search(program.FirstStage with { Cost = new double[program.PlanVariables.Length] }, probe)
            ?? throw Infeasible();
    }

    public EarlyEnd Infeasible() => new(SolveStatus.Infeasible) { Witnesses = program.HasIntegerRecourse ? null : [.. _witnesses] };

    /// <summary>The verdict on plans that have kept improving as they grew ten billion times.</summary>
    public EarlyEnd Runaway(double[] plan) => new(SolveStatus.Limit, LimitReason.Numerical) { Ray = program.ByVariable(plan, 0) };

    private Probe? Search(LinearProblem guide, Func<double[], Probe?> probe)
    {
        using var session = ManagedSession.Open(guide with { IntegerColumns = [] }, context);
        for (int added = 0; ;)
        {
            for (; added < _cuts.Count; added++)
            {
                session.AddRow(_cuts[added].Columns, _cuts[added].Coefficients, double.NegativeInfinity, -_cuts[added].Constant);
            }

            var result = session.Solve(context.WithGap(1e-4));
            if (result.Status is SolveStatus.Infeasible or SolveStatus.Unbounded)
            {
                return null;
            }

            if (probe((result.Point ?? throw EarlyEnd.GaveUp(context))[..program.PlanVariables.Length]) is { } found)
            {
                return found;
            }
        }
    }
}
