namespace DecisionOpt;

/// <summary>
/// An expression that is linear in the variables for fixed parameters, and the reverse: certain(x) + Σ parameterₖ · factorₖ(x).
/// </summary>
/// <param name="Certain">The part with no parameter in it.</param>
/// <param name="Uncertain">Each parameter's index, ascending, with the form that it multiplies.</param>
internal sealed record BiaffineForm(AffineForm Certain, (int Parameter, AffineForm Factor)[] Uncertain)
{
    /// <summary>The form of an expression. <paramref name="label"/> names its place in the message of a refusal.</summary>
    public static BiaffineForm From(Expression expression, string label)
    {
        var entries = new List<(int Parameter, int Variable, double Coefficient)>();
        var terms = Terms.Of(expression);
        foreach (var (weight, atom) in terms.Items)
        {
            switch (atom)
            {
                case Variable variable:
                    entries.Add((-1, variable.Index, weight));
                    break;
                case Product { Left: Parameter parameter, Right: Variable variable }:
                    entries.Add((parameter.Index, variable.Index, weight));
                    break;
                default:
                    Expand(weight, atom, label, entries);
                    break;
            }
        }

        // A stable sort, so that repeated entries always add up in the same order.
        var sorted = entries.OrderBy(entry => entry.Parameter).ToArray();
        var certain = new AffineForm([], [], terms.Constant);
        var uncertain = new List<(int, AffineForm)>();
        for (int start = 0, end = 0; start < sorted.Length; start = end)
        {
            int parameter = sorted[start].Parameter;
            while (end < sorted.Length && sorted[end].Parameter == parameter)
            {
                end++;
            }

            var form = Collect(sorted.AsSpan(start..end), parameter < 0 ? terms.Constant : 0);
            if (parameter < 0)
            {
                certain = form;
            }
            else if (form.Columns.Length > 0 || form.Constant != 0)
            {
                uncertain.Add((parameter, form));
            }
        }

        return new BiaffineForm(certain, [.. uncertain]);
    }

    private static void Expand(double weight, Expression atom, string label, List<(int, int, double)> entries)
    {
        var polynomial = Polynomial.TryFrom(atom, maxDegree: 2) ?? throw ModelException.Of(
            $"In {label}, '{ExpressionText.Brief(atom)}' is not linear: a term may hold one variable and one uncertain quantity.");
        foreach (var (coefficient, symbols) in polynomial.Monomials)
        {
            // Parameters are negative and so come first.
            if (symbols is [< 0, < 0] or [>= 0, >= 0] && atom.Owner is { } model)
            {
                string[] names = Array.ConvertAll(symbols, s => s < 0 ? model.AllParameters[~s].Name : model.AllVariables[s].Name);
                string remedy = symbols[0] < 0
                    ? "a product of two random or uncertain quantities is not allowed. Make the product a quantity of its own"
                    : "it must be linear in the variables";
                throw ModelException.Of($"In {label}, '{names[0]}' is multiplied by '{names[1]}', but {remedy}.");
            }

            entries.Add((symbols is [< 0, ..] ? ~symbols[0] : -1, symbols is [.., >= 0] ? symbols[^1] : -1, weight * coefficient));
        }
    }

    private static AffineForm Collect(ReadOnlySpan<(int Parameter, int Variable, double Coefficient)> entries, double constant)
    {
        var (columns, coefficients, count) = (new int[entries.Length], new double[entries.Length], 0);
        foreach (var (_, variable, coefficient) in entries)
        {
            if (variable < 0)
            {
                constant += coefficient;
                continue;
            }

            (columns[count], coefficients[count]) = (variable, coefficient);
            count++;
        }

        return AffineForm.Merged(columns, coefficients, count, constant);
    }
}
