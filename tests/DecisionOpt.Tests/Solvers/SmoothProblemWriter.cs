using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

/// <summary>
/// Writes a <see cref="NonlinearProblem"/> in the modelling language, with no analysis: the test says whether it is convex.
/// </summary>
internal sealed class SmoothProblemWriter : AlgebraicModel
{
    public Variable Add(double lower = double.NegativeInfinity, double upper = double.PositiveInfinity, bool integer = false) =>
        AddVariable($"x{Variables.Count}", lower, upper, integer);

    public NonlinearProblem Convex(Expression objective, params Relation[] relations) =>
        General(objective, relations) with { IsConvex = true };

    public NonlinearProblem General(Expression objective, params Relation[] relations)
    {
        var linear = new LinearProblemBuilder();
        foreach (var variable in Variables)
        {
            linear.AddColumn(variable.Lower, variable.Upper, integer: variable.IsInteger);
        }

        var constraints = new List<SmoothConstraint>();
        foreach (var relation in relations)
        {
            if (AffineForm.TryFrom(relation.Body) is { } row)
            {
                row.AddAsRow(linear, relation.Lower, relation.Upper);
            }
            else
            {
                constraints.Add(new SmoothConstraint(new SmoothExpression(relation.Body), relation.Lower, relation.Upper));
            }
        }

        AffineForm.Split(objective, out var curved).AddToObjective(linear);
        var rest = curved.Count == 0 ? null : new SmoothExpression(curved.Sum(term => term.Weight * term.Atom));
        return new NonlinearProblem { Linear = linear.Build(), Objective = rest, Constraints = constraints };
    }
}
