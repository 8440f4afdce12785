using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>One of the user's expressions, term by term as it was written, in a form quick to evaluate.</summary>
/// <remarks>Nothing is merged, scaled or moved. Its values are the variables', the parameters', and 1.</remarks>
internal sealed record WrittenSum(WrittenSum.WrittenTerm[] Monomials, double Constant = 0, double Residue = 0)
{
    /// <summary>Whether it has exact terms so big that plain arithmetic could hide a miss beside them.</summary>
    public bool HasBigTerms { get; } =
        Monomials.Sum(term => term.IsExact ? Math.Abs(term.Weight) : 0) + Math.Abs(Constant) >= AffineForm.BigConstant;

    public static WrittenSum Of(Expression expression, Snapshot model)
    {
        var terms = Terms.Of(expression);
        List<WrittenTerm> monomials = [];
        foreach (var (weight, atom) in terms.Items)
        {
            if (atom is Variable variable)
            {
                Add(weight, [variable.Index]);
            }
            else if (atom is Product { Left: Parameter parameter, Right: Variable factor })
            {
                Add(weight, [~parameter.Index, factor.Index]);
            }
            else
            {
                foreach (var (coefficient, symbols) in Polynomial.TryFrom(atom, maxDegree: 2)!.Monomials)
                {
                    Add(weight * coefficient, symbols);
                }
            }
        }

        return new WrittenSum([.. monomials], terms.Constant, terms.Residue);

        // A parameter is the complement of its index, and comes first.
        void Add(double weight, ReadOnlySpan<int> symbols)
        {
            int one = model.Variables.Length + model.Statement.Parameters.Length;
            int variable = symbols is [.., >= 0] ? symbols[^1] : one;
            int parameter = symbols is [< 0, ..] ? model.Variables.Length + ~symbols[0] : one;
            monomials.Add(new(weight, variable, parameter, variable == one || model.Variables[variable].IsInteger));
        }
    }

    public double ValueAt(double[] values)
    {
        double sum = Constant;
        foreach (ref readonly var term in Monomials.AsSpan())
        {
            sum += term.Weight * values[term.Parameter] * values[term.Variable];
        }

        return sum;
    }

    public RowActivity ActivityAt(double[] values)
    {
        var activity = new RowActivity();
        activity.AddConstant(Constant, Residue);
        foreach (var term in Monomials)
        {
            activity.Add(term.Weight * values[term.Parameter], values[term.Variable], term.IsExact);
        }

        return activity;
    }

    /// <summary>A weight times two of the values. It is exact unless its variable is continuous.</summary>
    internal readonly record struct WrittenTerm(double Weight, int Variable, int Parameter, bool IsExact);
}
