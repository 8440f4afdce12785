namespace DecisionOpt;

/// <summary>Lists the symbols of an expression. A small one needs no set, as a large model has very many.</summary>
internal static class Mentions
{
    /// <summary>Adds the variables and parameters to a list, perhaps more than once.</summary>
    /// <param name="expression">The expression.</param>
    /// <param name="found">The list.</param>
    /// <param name="seen">The large parts that were already visited, since they may be shared.</param>
    public static void Collect(Expression expression, List<Expression> found, HashSet<Expression>? seen = null)
    {
        if (expression.TreeSize >= Terms.SmallTree && !(seen ??= []).Add(expression))
        {
            return;
        }

        switch (expression)
        {
            case Variable or Parameter:
                found.Add(expression);
                break;
            case LinearNode { TreeSize: < Terms.SmallTree } sum:
                for (int k = 0; k < sum.Count; k++)
                {
                    Collect(sum[k].Weight == 0 ? 0 : sum[k].Atom, found);
                }

                break;
            case LinearNode:
                foreach (Term term in Terms.Of(expression).Items)
                {
                    Collect(term.Atom, found, seen);
                }

                break;
            default:
                foreach (Expression operand in Substitution.OperandsOf(expression))
                {
                    Collect(operand, found, seen);
                }

                break;
        }
    }
}
