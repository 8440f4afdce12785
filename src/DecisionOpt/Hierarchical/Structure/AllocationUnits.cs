using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Solves programs over a model's variables with very small or very large allocations measured in fair shares.</summary>
/// <remarks>An engine can guess a column's scale only from its coefficients, and those of an allocation are often all 1.</remarks>
internal sealed class AllocationUnits(Organization organization)
{
    private readonly Dictionary<int, double> _units = organization.Allocations
        .Where(allocation => organization.ScaleOf(allocation) is < 1e-2 or > 1e3)
        .ToDictionary(allocation => allocation.Index, allocation => Math.ScaleB(1, Math.ILogB(organization.ScaleOf(allocation))));

    /// <summary>
    /// Solves within the given bounds. The point comes back in the model's own units, and the rows' multipliers do not change.
    /// </summary>
    public SolverResult Solve(SmoothProgram program, double[] lower, double[] upper, SolveContext context)
    {
        var box = new LinearProblem
        {
            Cost = new double[lower.Length],
            Lower = [.. lower],
            Upper = [.. upper],
            Matrix = SparseMatrix.Empty(0, lower.Length),
            RowLower = [],
            RowUpper = [],
        };
        foreach (var (column, unit) in _units)
        {
            (box.Lower[column], box.Upper[column]) = (lower[column] / unit, upper[column] / unit);
        }

        SolverResult result = (Rescaled(program) with { Box = box }).Solve(context);
        foreach (var (column, unit) in result.Point is null ? [] : _units)
        {
            result.Point![column] *= unit;
        }

        return result;
    }

    private SmoothProgram Rescaled(SmoothProgram program)
    {
        var scaling = new Substitution(variable => _units.GetValueOrDefault(variable.Index, 1) * variable);
        return _units.Count == 0 ? program : program with
        {
            Objective = scaling.Apply(program.Objective),
            Constraints = [.. program.Constraints.Select(constraint => new Constraint(scaling.Apply(constraint.Relation), null))],
        };
    }
}
