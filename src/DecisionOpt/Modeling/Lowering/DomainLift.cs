using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Gives each affine operand of a logarithm or a root its own column, bounded by the domain's edge.</summary>
/// <remarks>
///   f(a·x + b)   becomes   f(t)   with   t = a·x + b,  t ≥ 0.
/// A smooth engine never leaves its bounds, and can slide along one. A row a·x + b ≥ 0 would not do: steps end within
/// rounding of it, where the curvature is so steep that it drowns every other direction.
/// </remarks>
internal sealed class DomainLift
{
    /// <summary>The share of an operand's largest term that keeps it positive through its sum's rounding.</summary>
    private const double Clearance = 1e-9;

    private readonly SmoothProgram _program;
    private readonly Ranges _ranges;
    private readonly HashSet<Expression> _seen = [];
    private readonly List<Expression> _operands = [];
    private readonly bool _restrictsObjective;

    public DomainLift(SmoothProgram program)
    {
        _program = program;
        _ranges = new Ranges(program.RangeOf);
        Collect(program.Objective);
        _restrictsObjective = _operands.Count > 0;
        foreach (Constraint constraint in program.Constraints)
        {
            Collect(constraint.Relation.Body);
        }

        _operands = [.. _operands.Distinct()];
    }

    /// <summary>The answer to the lifted program; null if there is nothing to lift, or if it settles nothing.</summary>
    public SolverResult? Solve(SolveContext context)
    {
        SolverResult? result = _operands.Count == 0 ? null : Lift(_ => 0).SolveAsSmooth(context);
        if (result is { Status: SolveStatus.Optimal or SolveStatus.LocallyOptimal, Point: { } point }
            && !HasValues(point))
        {
            // The optimum is on an edge, and rounding put it just outside. The bound still comes from the whole domain.
            SolverResult inside = Lift(operand => Clearance * SizeOf(operand, point)).SolveAsSmooth(context);
            result = inside.Status == result.Status && HasValues(inside.Point!)
                && context.IsProven(
                    inside.Objective, result.Status == SolveStatus.Optimal ? result.Bound : result.Objective)
                    ? inside with { Bound = Math.Min(result.Bound, inside.Objective) }
                    : null;
        }

        // An objective with no value on the feasible set is no conflict among the constraints.
        return result is null or { Status: SolveStatus.Limit }
            || (result.Status == SolveStatus.Infeasible && _restrictsObjective)
            ? null
            : result with
            {
                Point = result.Point?[.._program.Variables.Count],
                RowDuals = [.. result.RowDuals.Take(_program.Constraints.Count)],
            };
    }

    private static double SizeOf(Expression operand, double[] point) =>
        Terms.Of(operand).Items
            .Max(term => Math.Abs(term.Weight) * Math.Max(1, Math.Abs(Evaluation.Of(term.Atom, point))));

    private bool HasValues(double[] point) => double.IsFinite(Evaluation.Of(_program.Objective, point))
        && _program.Constraints.All(constraint => double.IsFinite(Evaluation.Of(constraint.Relation.Body, point)));

    private void Collect(Expression expression)
    {
        var atoms = Terms.Of(expression).Items.Select(term => term.Atom);
        foreach (var atom in atoms.Where(atom => atom is not Variable && _seen.Add(atom)))
        {
            Expression[] operands = Substitution.OperandsOf(atom);
            bool hasEdge = atom is Logarithm || (atom is Power power && !double.IsInteger(power.Exponent));
            if (hasEdge && AffineForm.TryFrom(operands[0]) is not null && _ranges.Of(operands[0]).Lower < 0)
            {
                _operands.Add(operands[0]);
            }

            Array.ForEach(operands, Collect);
        }
    }

    private SmoothProgram Lift(Func<Expression, double> floor)
    {
        List<Variable> variables = [.. _program.Variables];
        List<Variable> columns = _operands.ConvertAll(operand =>
            Lowering.AddVariable(variables, operand.Owner!, "operand", floor(operand), double.PositiveInfinity));
        var lifting = Substitution.Replacing(_operands.Zip(columns));
        return _program with
        {
            Variables = variables,
            Objective = lifting.Apply(_program.Objective),
            Constraints =
            [
                .. _program.Constraints.Select(constraint => new Constraint(lifting.Apply(constraint.Relation), null)),
                .. _operands.Zip(columns, (operand, column) => new Constraint(operand == column, null)),
            ],
        };
    }
}
