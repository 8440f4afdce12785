using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Solves programs over all of a model's variables, whose first rows are the totals and the centre's constraints.</summary>
/// <remarks>
/// An engine can guess a column's scale only from its coefficients, and those of an allocation are often all 1. So very small or
/// very large allocations are first measured in fair shares. That guess misleads when a total is far more than the units want,
/// and the program is then solved as it was written.
/// </remarks>
internal sealed class FlatSolver(Organization organization)
{
    private readonly Dictionary<int, double> _units = organization.Allocations
        .Where(allocation => organization.ScaleOf(allocation) is < 1e-2 or > 1e3)
        .ToDictionary(allocation => allocation.Index, allocation => Magnitude.PowerOfTwo(organization.ScaleOf(allocation)));

    /// <summary>Solves within the given bounds.</summary>
    public SolverResult Solve(SmoothProgram program, double[] lower, double[] upper, SolveContext context)
    {
        SolverResult? rescaled = _units.Count == 0 ? null : SolveInFairShares(program, lower, upper, context);
        if (rescaled is { Status: SolveStatus.Optimal })
        {
            return rescaled;
        }

        SolverResult plain = SolveAsWritten(program, lower, upper, context);
        return plain.Status == SolveStatus.Limit && rescaled is not null && !(plain.Objective < rescaled.Objective) ? rescaled : plain;
    }

    /// <summary>The point comes back in the model's own units, and the rows' multipliers do not depend on them.</summary>
    private SolverResult SolveInFairShares(SmoothProgram program, double[] lower, double[] upper, SolveContext context)
    {
        double[] Divided(double[] bounds) => [.. bounds.Select((bound, j) => bound / _units.GetValueOrDefault(j, 1))];
        var scaling = new Substitution(variable => _units.GetValueOrDefault(variable.Index, 1) * variable);
        program = program with
        {
            Objective = scaling.Apply(program.Objective),
            Constraints = [.. program.Constraints.Select(constraint => new Constraint(scaling.Apply(constraint.Relation), null))],
        };
        try
        {
            SolverResult result = SolveAsWritten(program, Divided(lower), Divided(upper), context);
            return result with { Point = result.Point?.Select((value, j) => value * _units.GetValueOrDefault(j, 1)).ToArray() };
        }
        catch (ModelException)
        {
            // The scaling took a coefficient past what an engine accepts. Any mistake of the model's own shows in the next solve.
            return SolverResult.Stopped(LimitReason.Numerical);
        }
    }

    private SolverResult SolveAsWritten(SmoothProgram program, double[] lower, double[] upper, SolveContext context)
    {
        var rowless = SparseMatrix.Empty(0, lower.Length);
        program = program with
        {
            Box = new LinearProblem
            {
                Cost = new double[lower.Length],
                Lower = lower,
                Upper = upper,
                Matrix = rowless,
                RowLower = [],
                RowUpper = []
            },
        };
        bool byBlocks = organization.Groups.Length >= BlockProgram.FewestUnits
            && context.Options is { LinearSolver: null, ConicSolver: null, NonlinearSolver: null };
        int borderRows = organization.Totals.Length + organization.Center.OutcomeRules.Count + organization.Center.AllocationRules.Count;
        return (byBlocks ? new BlockProgram(program).TrySolve(borderRows, context) : null) ?? program.Solve(context);
    }
}
