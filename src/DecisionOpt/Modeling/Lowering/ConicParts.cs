using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>A convex function recognised as a sum of squares plus Σ weightₖ·‖entriesₖ‖, which cones express.</summary>
internal sealed record ConicParts(SumOfSquares Quadratic, List<(double Weight, List<AffineForm> Entries)> Norms)
{
    /// <summary>The parts of a one-sided relation, turned so that it is an upper bound.</summary>
    public static ConicParts? TryFrom(Relation relation, SolveContext context) =>
        double.IsInfinity(relation.Lower) ? TryFrom(relation.Body, context)
        : double.IsInfinity(relation.Upper) ? TryFrom(-relation.Body, context)
        : null;

    public static ConicParts? TryFrom(Expression expression, SolveContext context)
    {
        var terms = Terms.Of(expression);
        var norms = new List<(double, List<AffineForm>)>();
        Expression rest = terms.Constant;
        foreach (var (weight, atom) in terms.Items)
        {
            if (weight > 0 && atom is Power { Exponent: 0.5 } root
                && SumOfSquares.TryNormOf(root.Operand, context) is { } entries)
            {
                norms.Add((weight, entries));
            }
            else
            {
                rest += weight * atom;
            }
        }

        return SumOfSquares.TryFrom(rest, context) is { } quadratic
            ? new ConicParts(quadratic with { Rest = quadratic.Rest + new AffineForm([], [], terms.Residue) }, norms)
            : null;
    }
}
