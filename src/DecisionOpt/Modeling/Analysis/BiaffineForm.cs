using System.Runtime.InteropServices;
using DecisionOpt.Numerics;

namespace DecisionOpt;

/// <summary>
/// An expression that is linear in the variables for fixed parameters, and the reverse:
/// certain(x) + Σ parameterₖ · factorₖ(x).
/// </summary>
/// <param name="Certain">The part with no parameter in it.</param>
/// <param name="Uncertain">Each parameter's index, ascending, with the form that it multiplies.</param>
internal sealed record BiaffineForm(AffineForm Certain, (int Parameter, AffineForm Factor)[] Uncertain)
{
    /// <summary>The index of a term's parameter or variable when it has none.</summary>
    private const int None = -1;

    /// <summary>The form of an expression. <paramref name="label"/> names its place in a refusal.</summary>
    /// <remarks>
    /// It takes time in proportion to the entries of the form, as reading a matrix of that size does.
    /// </remarks>
    public static BiaffineForm From(Expression expression, string label)
    {
        var terms = Terms.Of(expression);
        var factors = new Factors();
        factors.Add(None, None, terms.Constant);
        factors.Add(None, None, terms.Residue);
        foreach (var (weight, atom) in terms.Items)
        {
            switch (atom)
            {
                case Variable variable:
                    factors.Add(None, variable.Index, weight);
                    break;
                case Product { Left: Parameter parameter, Right: Variable variable }:
                    factors.Add(parameter.Index, variable.Index, weight);
                    break;
                case Product product when ExpansionSize.Check(product, maxDegree: 2)
                    && (TryOuterProduct(weight, product.Left, product.Right, factors)
                        || TryOuterProduct(weight, product.Right, product.Left, factors)):
                    break;
                default:
                    Expand(weight, atom, label, factors);
                    break;
            }
        }

        return factors.ToForm();
    }

    /// <summary>Adds a sum of parameters times a sum of variables, which has no like terms to look for.</summary>
    private static bool TryOuterProduct(double weight, Expression uncertain, Expression chosen, Factors factors)
    {
        var parameters = Terms.Of(uncertain);
        if (!parameters.Items.TrueForAll(term => term.Atom is Parameter) || AffineForm.TryFrom(chosen) is not { } form)
        {
            return false;
        }

        var multipliers = parameters.Items.Select(term => (((Parameter)term.Atom).Index, term.Weight));
        foreach (var (parameter, multiplier) in multipliers.Prepend((None, parameters.Constant)))
        {
            factors.Add(parameter, None, weight * Algebra.Finite(multiplier * form.Constant));
            for (int k = 0; k < form.Columns.Length; k++)
            {
                factors.Add(parameter, form.Columns[k], weight * Algebra.Finite(multiplier * form.Coefficients[k]));
            }
        }

        return true;
    }

    private static void Expand(double weight, Expression atom, string label, Factors factors)
    {
        const string Rule = "a term may hold one variable and one uncertain quantity";
        var polynomial = Polynomial.TryFrom(atom, maxDegree: 2)
            ?? throw ModelException.Of($"In {label}, '{ExpressionText.Brief(atom)}' is not linear: {Rule}.");
        foreach (var (coefficient, symbols) in polynomial.Monomials)
        {
            // Parameters are negative and so come first.
            if (symbols is [< 0, < 0] or [>= 0, >= 0] && atom.Owner is { } model)
            {
                throw NotBiaffine(symbols, model, label);
            }

            int parameter = symbols is [< 0, ..] ? ~symbols[0] : None;
            int variable = symbols is [.., >= 0] ? symbols[^1] : None;
            factors.Add(parameter, variable, weight * coefficient);
        }
    }

    private static ModelException NotBiaffine(int[] symbols, Model model, string label)
    {
        string NameOf(int symbol) => symbol < 0 ? model.AllParameters[~symbol].Name : model.AllVariables[symbol].Name;
        string remedy = symbols[0] < 0
            ? "a product of two random or uncertain quantities is not allowed. Make the product a quantity of its own"
            : "it must be linear in the variables";
        return ModelException.Of(
            $"In {label}, '{NameOf(symbols[0])}' is multiplied by '{NameOf(symbols[1])}', but {remedy}.");
    }

    /// <summary>The terms that each parameter multiplies, in written order, so that repeats add up alike.</summary>
    private sealed class Factors
    {
        private readonly Dictionary<int, List<(int Variable, double Coefficient)>> _terms = [];

        public void Add(int parameter, int variable, double coefficient) =>
            (CollectionsMarshal.GetValueRefOrAddDefault(_terms, parameter, out _) ??= []).Add((variable, coefficient));

        public BiaffineForm ToForm()
        {
            var uncertain = _terms.Keys.Where(parameter => parameter != None).Order()
                .Select(parameter => (Parameter: parameter, Factor: FactorOf(parameter)))
                .Where(entry => entry.Factor is not { Columns: [], Constant: 0 });
            return new BiaffineForm(FactorOf(None), [.. uncertain]);
        }

        private AffineForm FactorOf(int parameter)
        {
            var terms = _terms[parameter];
            var columns = new int[terms.Count];
            var coefficients = new double[terms.Count];
            int count = 0;
            var constant = new CompensatedSum();
            foreach (var (variable, coefficient) in terms)
            {
                if (variable == None)
                {
                    constant.Add(coefficient);
                    continue;
                }

                columns[count] = variable;
                coefficients[count++] = coefficient;
            }

            return AffineForm.Merged(columns, coefficients, count, constant.Value, constant.Plus(-constant.Value));
        }
    }
}
