using System.Runtime.InteropServices;
using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>A coefficient times symbols, ascending and with repeats. Variable i is i, and parameter k is ~k.</summary>
internal readonly record struct Monomial(double Coefficient, int[] Symbols);

/// <summary>An expression multiplied out, with like terms collected in the order of their first appearance.</summary>
internal sealed class Polynomial
{
    /// <summary>The most terms that an expression may multiply out to.</summary>
    public const int MaxTerms = 10_000_000;

    /// <summary>How many terms a long analysis handles between two looks at the solve's limits.</summary>
    public const int TermsPerPoll = 4096;

    private const int MaxDegree = 1024;

    private readonly Dictionary<int[], double> _terms = new(SymbolsComparer.Instance);
    private int _degree;

    private Polynomial()
    {
    }

    /// <summary>The terms whose coefficient is not zero. The constant term has no symbols.</summary>
    public IEnumerable<Monomial> Monomials =>
        _terms.Where(term => term.Value != 0).Select(term => new Monomial(term.Value, term.Key));

    /// <summary>
    /// The polynomial; null if the expression is not one of at most the given degree, or if the solve must stop.
    /// </summary>
    /// <exception cref="ModelException">It has more than <see cref="MaxTerms"/> terms.</exception>
    public static Polynomial? TryFrom(Expression expression, int maxDegree = MaxDegree, SolveContext? context = null) =>
        ExpansionSize.Check(expression, maxDegree) ? new Expansion(maxDegree, context).Expand(expression) : null;

    /// <summary>The exponent of a power that can be multiplied out; otherwise null.</summary>
    public static int? WholeExponent(Power power, int maxDegree) =>
        power.Exponent >= 0 && power.Exponent <= maxDegree && double.IsInteger(power.Exponent)
            ? (int)power.Exponent
            : null;

    public static ModelException TooLarge(Expression source)
    {
        const string Remedy = "Give each long sum its own variable.";
        return ModelException.Of(
            $"'{ExpressionText.Brief(source)}' multiplies out to over {MaxTerms:N0} terms. {Remedy}");
    }

    /// <summary>The same function as a form, or null if it has a product or a parameter.</summary>
    public AffineForm? AsAffine()
    {
        var linear = Monomials.Where(monomial => monomial.Symbols.Length > 0).ToList();
        if (!linear.TrueForAll(monomial => monomial.Symbols is [>= 0]))
        {
            return null;
        }

        int[] columns = [.. linear.Select(monomial => monomial.Symbols[0])];
        double[] coefficients = [.. linear.Select(monomial => monomial.Coefficient)];
        return AffineForm.Merged(columns, coefficients, linear.Count, _terms.GetValueOrDefault([]));
    }

    private void Add(int[] symbols, double coefficient)
    {
        if (coefficient != 0)
        {
            ref double sum = ref CollectionsMarshal.GetValueRefOrAddDefault(_terms, symbols, out _);
            sum = Algebra.Finite(sum + coefficient);
            _degree = Math.Max(_degree, symbols.Length);
        }
    }

    /// <summary>One expansion, in which a shared part is multiplied out once.</summary>
    private sealed class Expansion(int maxDegree, SolveContext? context)
    {
        private readonly Dictionary<Expression, Polynomial?> _known = [];
        private long _termCount;

        public Polynomial? Expand(Expression expression)
        {
            if (!_known.TryGetValue(expression, out var polynomial))
            {
                polynomial = expression is Product or Power ? ExpandAtom(expression) : ExpandSum(Terms.Of(expression));
                _known[expression] = polynomial;
            }

            return polynomial;
        }

        /// <summary>The symbols of a plain product such as x·y·z, which needs no multiplying out; else null.</summary>
        private static int[]? SymbolsOf(Expression atom) => atom switch
        {
            Variable variable => [variable.Index],
            Parameter parameter => [~parameter.Index],
            Product { TreeSize: < 2 * MaxDegree } product
                when SymbolsOf(product.Left) is { } left && SymbolsOf(product.Right) is { } right => Join(left, right),
            _ => null,
        };

        private static int[] Join(int[] left, int[] right)
        {
            int[] symbols = [.. left, .. right];
            Array.Sort(symbols);
            return symbols;
        }

        private Polynomial? ExpandSum(Terms terms)
        {
            var sum = new Polynomial();
            sum.Add([], terms.Constant);
            foreach (var (weight, atom) in terms.Items)
            {
                bool added = SymbolsOf(atom) is { } symbols
                    ? symbols.Length <= maxDegree && TryAdd(sum, symbols, weight)
                    : TryAdd(sum, ExpandAtom(atom), weight);
                if (!added)
                {
                    return null;
                }
            }

            return sum;
        }

        private Polynomial? ExpandAtom(Expression atom)
        {
            if (atom is Product product)
            {
                return Expand(product.Left) is { } left ? Multiply(left, Expand(product.Right), atom) : null;
            }

            if (atom is not Power power || WholeExponent(power, maxDegree) is not { } exponent)
            {
                return null;
            }

            var factor = Expand(power.Operand);
            var result = factor;
            for (int k = 1; k < exponent; k++)
            {
                result = Multiply(result, factor, atom);
            }

            return result;
        }

        private Polynomial? Multiply(Polynomial? left, Polynomial? right, Expression source)
        {
            if (left is null || right is null || left._degree + right._degree > maxDegree)
            {
                return null;
            }

            // Like terms may keep the product small, but every pair of terms still costs time.
            if ((long)left._terms.Count * right._terms.Count > MaxTerms)
            {
                throw TooLarge(source);
            }

            var product = new Polynomial();
            Monomial[] second = [.. right.Monomials];
            foreach (var a in left.Monomials)
            {
                foreach (var b in second)
                {
                    if (!TryAdd(product, Join(a.Symbols, b.Symbols), a.Coefficient * b.Coefficient))
                    {
                        return null;
                    }
                }
            }

            return product;
        }

        private bool TryAdd(Polynomial sum, Polynomial? addend, double weight) =>
            addend is not null && addend.Monomials.All(term => TryAdd(sum, term.Symbols, weight * term.Coefficient));

        /// <summary>Adds a term; false if the solve must stop. A short expansion is left to finish.</summary>
        private bool TryAdd(Polynomial sum, int[] symbols, double coefficient)
        {
            sum.Add(symbols, coefficient);
            return ++_termCount % TermsPerPoll != 0 || context?.ShouldStop != true;
        }
    }

    internal sealed class SymbolsComparer : IEqualityComparer<int[]>
    {
        public static SymbolsComparer Instance { get; } = new();

        public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(int[] symbols)
        {
            var hash = default(HashCode);
            hash.AddBytes(MemoryMarshal.AsBytes(symbols.AsSpan()));
            return hash.ToHashCode();
        }
    }
}
