using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Measures a point against the user's own expressions, with no part of any reformulation involved.</summary>
internal static class Recheck
{
    /// <summary>The largest relative amount by which a point, indexed as the model's variables, misses a bound or a whole number.</summary>
    public static double Violation(IEnumerable<Variable> variables, double[] point) => variables
        .Select(variable => Math.Max(
            Tolerance.Violation(point[variable.Index], variable.Lower, variable.Upper),
            variable.IsInteger ? Math.Abs(point[variable.Index] - Math.Round(point[variable.Index])) : 0))
        .DefaultIfEmpty()
        .Max(violation => double.IsNaN(violation) ? double.PositiveInfinity : violation);

    /// <summary>
    /// The relative amount by which a point misses a relation, on the scale that <see cref="Tolerance.RowViolation"/> defines.
    /// </summary>
    public static double Violation(Relation relation, double[] point, double[]? parameters = null)
    {
        var terms = Terms.Of(relation.Body);
        var evaluation = Evaluation.At(point, parameters);
        int count = terms.Items.Count;
        var (places, weights, values) = (new int[count], new double[count], new double[count]);
        for (int k = 0; k < count; k++)
        {
            (places[k], weights[k], values[k]) = (k, terms.Items[k].Weight, evaluation.Value(terms.Items[k].Atom));
        }

        return Tolerance.RowViolation(places, weights, values, relation.Lower - terms.Constant, relation.Upper - terms.Constant);
    }
}
