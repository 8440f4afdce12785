using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Reads the feasible set of a model.</summary>
internal static class LinearConstraints
{
    /// <summary>The bounds of the variables and the rows of the constraints, all of which must be linear.</summary>
    public static LinearProblemBuilder Of(Model model)
    {
        var builder = new LinearProblemBuilder();
        foreach (var variable in model.AllVariables)
        {
            builder.AddColumn(variable.Lower, variable.Upper);
        }

        foreach (var constraint in model.AllConstraints)
        {
            var body = constraint.Relation.Body;
            var form = AffineForm.TryFrom(body) ?? AffineForm.From(body, constraint.Label);
            LinearProblem.CheckCoefficients(form.Coefficients);
            form.AddAsRow(builder, constraint.Relation.Lower, constraint.Relation.Upper);
        }

        return builder;
    }
}
