using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>
/// The interacting units at one allocation, posed as the multi-objective problem that <see cref="Frontier{TPlan}"/> traces.
/// </summary>
internal sealed class FrontierSearch(Organization organization, UnitGroup joint, double[] fixedPart) : IMultiObjectiveProblem<double[]>
{
    public int ObjectiveCount => joint.Members.Length;

    public bool IsThreadSafe => true;

    public static HierarchicalFrontierResult Trace(
        HierarchicalModel model, IReadOnlyDictionary<string, double> allocation, int count, SolveContext context)
    {
        var state = new SearchState(new Organization(model), context);
        var organization = state.Organization;
        Unit[] interacting = Array.FindAll(organization.Units, unit => organization.GroupOf[unit.Index].Interacts);
        HierarchicalFrontierResult Result(Outcome outcome, IEnumerable<double[]> points) => new(
            model,
            outcome with { IsProvenInParts = true },
            interacting,
            [.. points.Select(point => new NoninferiorPoint(model, point, Evaluation.Of(organization.Center.Objective.Expression, point)))],
            context);

        double[] proposal = Read(organization, allocation);
        var answers = new GroupResponse?[organization.Groups.Length];
        if (Answer(state, proposal, answers) is { } refusal)
        {
            return Result(refusal, []);
        }

        var best = new Outcome
        {
            Status = Array.TrueForAll(answers, answer => answer!.IsProven) ? SolveStatus.Optimal : SolveStatus.LocallyOptimal,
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
        return Result(
            best with { Status = status, Limit = frontier.Failure?.Limit ?? default }, frontier.Points.Select(point => point.Plan!));
    }

    public double UnitOf(int objective) => Math.Min(1, organization.ScaleOf(joint.Members[objective].Value));

    public TradeOff<double[]> Minimize(Scalarization scalarization, double[]? start, SolveContext context)
    {
        double[] point = [.. start ?? fixedPart];
        GroupProgram program = GroupProgram.At(organization, joint, point)!;
        Expression slide = scalarization.Direction is null ? 0 : program.Add(double.NegativeInfinity, double.PositiveInfinity, 1);
        foreach (var (n, cap) in scalarization.Caps.Index().Where(entry => double.IsFinite(entry.Item)))
        {
            program.Require(program.Costs[n] - (scalarization.Direction?[n] ?? 0) * slide <= cap);
        }

        SolverResult result =
            program.Minimize(program.Costs.Dot(scalarization.Weights) + slide, point, context.WithGap(context.Options.Gap));
        bool solved = result.Status is SolveStatus.Optimal or SolveStatus.LocallyOptimal;
        return solved && joint.Evaluate(point) && Organization.Violation(joint.Limits, point) <= context.Options.FeasibilityTolerance
            ? new(result.Status, result.Limit, point, [.. joint.Members.Select(member => member.Sign * point[member.Value.Index])])
            : new(solved ? SolveStatus.Limit : result.Status, result.Limit, null, []);
    }

    private static double[] Read(Organization organization, IReadOnlyDictionary<string, double> allocation)
    {
        if (allocation.Keys.Except(organization.Variables.Select(variable => variable.Name)).FirstOrDefault() is { } unknown)
        {
            throw ModelException.Of($"The allocation gives '{unknown}', which is not in the model. An allocation is named unit.resource.");
        }

        double[] point = [.. organization.Variables.Select(_ => double.NaN)];
        foreach (Variable share in organization.Allocations)
        {
            double unset = organization.Lower[share.Index] == organization.Upper[share.Index]
                ? organization.Lower[share.Index]
                : double.NaN;
            point[share.Index] = allocation.GetValueOrDefault(share.Name, unset) is var amount && double.IsFinite(amount)
                ? amount
                : throw ModelException.Of($"The allocation has no finite amount for '{share.Name}', but a frontier needs every share.");
        }

        return point;
    }

    /// <summary>Writes one answer of every group into the point; or says why there is none.</summary>
    private static Outcome? Answer(SearchState state, double[] point, GroupResponse?[] answers)
    {
        var (organization, context) = (state.Organization, state.Context);
        state.Inquiry.Ask(point, answers);
        if (state.Inquiry.Failure is { } failure)
        {
            return new Outcome { Status = SolveStatus.Limit, Limit = LimitReason.CallbackFailed, Notes = [failure.Message] };
        }

        var solver = new GroupSolver(organization, context);
        foreach (UnitGroup group in organization.Groups)
        {
            var even = Compromise.Weighted(group.Interacts ? [.. state.Responder.ScalesOf(group).Select(scale => 1 / scale)] : [1]);
            answers[group.Index] = group.IsPrivate ? answers[group.Index] : solver.Solve(group, even, point);
            if (answers[group.Index] is null)
            {
                return solver.Runaways is { } names
                    ? new Outcome { Status = SolveStatus.Unbounded, UnboundedVariables = names }
                    : Refusal(group);
            }
        }

        return null;

        Outcome Refusal(UnitGroup group) =>
            !context.ShouldStop && (group.IsPrivate
                || GroupProgram.At(organization, group, point)?.Minimize(0, point, context).Status is null or SolveStatus.Infeasible)
                ? new Outcome
                {
                    Status = SolveStatus.Infeasible,
                    Conflict = new Conflict(group.IsPrivate
                        ? [$"needs of {group.Members[0].Name}"]
                        : group.Limits.Select(limit => limit.Name), [], false),
                    Notes = [$"This allocation is too little for {Wording.List([.. group.Members.Select(member => member.Name)])}."],
                }
                : new Outcome { Status = SolveStatus.Limit };
    }
}
