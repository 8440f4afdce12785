namespace DecisionOpt.Hierarchical;

/// <summary>Lists an expression's variables with no sets or sorting, for the many formulas of a large model.</summary>
internal static class Mentions
{
    /// <summary>Adds the variables to a list, perhaps more than once.</summary>
    public static void Collect(Expression expression, List<Variable> found)
    {
        switch (expression)
        {
            case Variable variable:
                found.Add(variable);
                break;
            case { TreeSize: > 4 * Terms.SmallTree }:
                found.AddRange(Substitution.VariablesOf(expression));
                break;
            case LinearNode sum:
                for (int k = 0; k < sum.Count; k++)
                {
                    Collect(sum[k].Weight == 0 ? 0 : sum[k].Atom, found);
                }

                break;
            default:
                foreach (Expression operand in Substitution.OperandsOf(expression))
                {
                    Collect(operand, found);
                }

                break;
        }
    }
}
