using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>The Pareto front of the interacting units at one allocation, for <see cref="Frontier{TPlan}"/>.</summary>
internal sealed class FrontierSearch(Organization organization, UnitGroup joint, double[] fixedPart)
    : IMultiObjectiveProblem<double[]>
{
    public int ObjectiveCount => joint.Members.Length;

    public static HierarchicalFrontierResult Trace(
        HierarchicalModel model, IReadOnlyDictionary<string, double> allocation, int count, SolveContext context)
    {
        var state = new SearchState(model, context);
        var organization = state.Organization;
        Unit[] interacting = Array.FindAll(organization.Units, unit => organization.GroupOf[unit.Index].Interacts);
        Expression objective = organization.Center.Objective.Expression;
        HierarchicalFrontierResult Result(Outcome outcome, IEnumerable<double[]> points) => new(
            model,
            outcome with { IsProvenInParts = true, Route = "Pareto front by scalarisation" },
            interacting,
            [.. points.Select(point => new NoninferiorPoint(model, point, Evaluation.Of(objective, point)))],
            context);

        double[] proposal = Read(organization, allocation);
        var answers = new GroupResponse?[organization.Groups.Length];
        if (Answer(state, proposal, answers) is { } refusal)
        {
            return Result(refusal, []);
        }

        bool isProven = Array.TrueForAll(answers, answer => answer!.IsProven);
        var best = new Outcome
        {
            Status = isProven ? SolveStatus.Optimal : SolveStatus.LocallyOptimal,
            Notes = organization.AllocationViolation(proposal) > context.Options.FeasibilityTolerance
                ? ["This allocation breaks a total or one of the centre's constraints."]
                : [],
        };
        if (interacting.Length == 0)
        {
            return Result(best, [proposal]);
        }

        var search = new FrontierSearch(organization, new UnitGroup(0, interacting, []), proposal);
        var frontier = new Frontier<double[]>(search, count, context);
        SolveStatus status = frontier.Status == SolveStatus.Optimal ? best.Status : frontier.Status;
        best = best with { Status = status, Limit = frontier.Failure?.Limit ?? default };
        return Result(best, frontier.Points.Select(point => point.Plan!));
    }

    public double UnitOf(int objective) => Math.Min(1, organization.ScaleOf(joint.Members[objective].Value));

    public TradeOff<double[]> Minimize(Scalarization scalarization, double[]? start, SolveContext context)
    {
        double[] point = [.. start ?? fixedPart];
        GroupProgram program = GroupProgram.At(organization, joint, point)!;
        Expression slide =
            scalarization.Direction is null ? 0 : program.Add(double.NegativeInfinity, double.PositiveInfinity, 1);
        foreach (var (n, cap) in scalarization.Caps.Index().Where(entry => double.IsFinite(entry.Item)))
        {
            program.Require(program.Costs[n] - (scalarization.Direction?[n] ?? 0) * slide <= cap);
        }

        Expression cost = program.Costs.Dot(scalarization.Weights) + slide;
        SolverResult result = program.Minimize(cost, point, context);
        bool solved = result.Status is SolveStatus.Optimal or SolveStatus.LocallyOptimal;
        bool passes = solved && joint.Evaluate(point)
            && Organization.Violation(joint.Limits, point) <= context.Options.FeasibilityTolerance;
        double[] costs = passes ? [.. joint.Members.Select(member => member.Sign * point[member.Value.Index])] : [];
        return new(solved && !passes ? SolveStatus.Limit : result.Status, result.Limit, passes ? point : null, costs);
    }

    private static double[] Read(Organization organization, IReadOnlyDictionary<string, double> allocation)
    {
        if (allocation.Keys.Except(organization.Variables.Select(known => known.Name)).FirstOrDefault() is { } unknown)
        {
            throw ModelException.Of(
                $"The allocation gives '{unknown}', which is not in the model. An allocation is named unit.resource.");
        }

        double[] point = [.. organization.Variables.Select(_ => double.NaN)];
        foreach (Variable share in organization.Allocations)
        {
            int j = share.Index;
            double unset = organization.Lower[j] == organization.Upper[j] ? organization.Lower[j] : double.NaN;
            point[j] = allocation.GetValueOrDefault(share.Name, unset);
            if (!double.IsFinite(point[j]))
            {
                throw ModelException.Of(
                    $"The allocation has no finite amount for '{share.Name}', but a frontier needs every share.");
            }
        }

        return point;
    }

    /// <summary>Writes one answer of every group into the point; or says why there is none.</summary>
    private static Outcome? Answer(SearchState state, double[] point, GroupResponse?[] answers)
    {
        var organization = state.Organization;
        var context = state.Context;
        state.Inquiry.Ask(point, answers);
        if (state.Inquiry.Failure is { } failure)
        {
            return new() { Status = SolveStatus.Limit, Limit = LimitReason.CallbackFailed, Notes = [failure.Message] };
        }

        var solver = new GroupSolver(organization, context);
        foreach (UnitGroup group in organization.Groups)
        {
            double[] weights = group.Interacts ? [.. state.Responder.ScalesOf(group).Select(scale => 1 / scale)] : [1];
            var even = ParetoSelection.Weighted(weights);
            answers[group.Index] = group.IsPrivate ? answers[group.Index] : solver.Solve(group, even, point);
            if (answers[group.Index] is null)
            {
                return solver.UnboundedVariables is { } names
                    ? new Outcome { Status = SolveStatus.Unbounded, UnboundedVariables = names }
                    : Refusal(group);
            }
        }

        return null;

        Outcome Refusal(UnitGroup group)
        {
            var program = group.IsPrivate || context.ShouldStop ? null : GroupProgram.At(organization, group, point);
            bool isRefused = program?.Minimize(0, point, context).Status is null or SolveStatus.Infeasible;
            if (context.ShouldStop || !isRefused)
            {
                return new Outcome { Status = SolveStatus.Limit };
            }

            string[] members = [.. group.Members.Select(member => member.Name)];
            var names = group.IsPrivate ? [$"needs of {members[0]}"] : group.Limits.Select(limit => limit.Name);
            return new Outcome
            {
                Status = SolveStatus.Infeasible,
                Conflict = new Conflict(names, [], isIrreducible: false),
                Notes = [$"This allocation is too little for {Wording.List(members)}."],
            };
        }
    }
}
