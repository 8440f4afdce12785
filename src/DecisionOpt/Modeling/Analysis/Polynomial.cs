using System.Runtime.InteropServices;

namespace DecisionOpt;

/// <summary>A coefficient times some symbols, ascending and with repeats. Variable i is i, and parameter k is ~k.</summary>
internal readonly record struct Monomial(double Coefficient, int[] Symbols);

/// <summary>An expression multiplied out, with like terms collected in the order of their first appearance.</summary>
internal sealed class Polynomial
{
    /// <summary>The most terms that one product may multiply out to.</summary>
    public const int MaxTerms = 10_000_000;

    private const int MaxDegree = 1024;
    private const int TermsPerCheckpoint = 4096;

    private readonly Dictionary<int[], double> _terms = new(SymbolsComparer.Instance);
    private int _degree;

    private Polynomial()
    {
    }

    /// <summary>The terms whose coefficient is not zero. The constant term has no symbols.</summary>
    public IEnumerable<Monomial> Monomials => _terms.Where(term => term.Value != 0).Select(term => new Monomial(term.Value, term.Key));

    /// <summary>The polynomial, or null if the expression is not one of at most the given degree.</summary>
    /// <exception cref="ModelException">It has more than <see cref="MaxTerms"/> terms.</exception>
    /// <remarks>The checkpoint is called now and then during a long expansion; it may throw to end it.</remarks>
    public static Polynomial? TryFrom(Expression expression, int maxDegree = MaxDegree, Action? checkpoint = null) =>
        Expand(expression, new Expansion(maxDegree, checkpoint));

    /// <summary>The same function as a form, or null if it has a product or a parameter.</summary>
    public AffineForm? AsAffine()
    {
        var linear = Monomials.Where(monomial => monomial.Symbols.Length > 0).ToList();
        return linear.TrueForAll(monomial => monomial.Symbols is [>= 0])
            ? AffineForm.Merged(
                [.. linear.Select(m => m.Symbols[0])], [.. linear.Select(m => m.Coefficient)], linear.Count, _terms.GetValueOrDefault([]))
            : null;
    }

    private static Polynomial? Expand(Expression expression, Expansion expansion)
    {
        if (expansion.Known.TryGetValue(expression, out var done))
        {
            return done;
        }

        var sum = new Polynomial();
        var terms = Terms.Of(expression);
        sum.Add([], terms.Constant, expansion);
        foreach (var (weight, atom) in terms.Items)
        {
            if (SymbolsOf(atom) is { } symbols && symbols.Length <= expansion.MaxDegree)
            {
                sum.Add(symbols, weight, expansion);
            }
            else if (ExpandAtom(atom, expansion) is { } expanded)
            {
                foreach (var (coefficient, factors) in expanded.Monomials)
                {
                    sum.Add(factors, weight * coefficient, expansion);
                }
            }
            else
            {
                return expansion.Known[expression] = null;
            }
        }

        return expansion.Known[expression] = sum;
    }

    /// <summary>The symbols of a plain product such as x·y·z, which needs no multiplying out; otherwise null.</summary>
    private static int[]? SymbolsOf(Expression atom) => atom switch
    {
        Variable variable => [variable.Index],
        Parameter parameter => [~parameter.Index],
        Product { TreeSize: < 2 * MaxDegree } product when SymbolsOf(product.Left) is { } left && SymbolsOf(product.Right) is { } right =>
            Join(left, right),
        _ => null,
    };

    private static Polynomial? ExpandAtom(Expression atom, Expansion expansion)
    {
        if (atom is Product product)
        {
            return Multiply(Expand(product.Left, expansion), Expand(product.Right, expansion), expansion, atom);
        }

        if (atom is not Power power || power.Exponent < 0 || power.Exponent > expansion.MaxDegree || !double.IsInteger(power.Exponent))
        {
            return null;
        }

        Polynomial? factor = Expand(power.Operand, expansion), result = factor;
        for (int k = 1; k < power.Exponent; k++)
        {
            result = Multiply(result, factor, expansion, atom);
        }

        return result;
    }

    private static Polynomial? Multiply(Polynomial? left, Polynomial? right, Expansion expansion, Expression source)
    {
        if (left is null || right is null || left._degree + right._degree > expansion.MaxDegree)
        {
            return null;
        }

        if ((long)left._terms.Count * right._terms.Count > MaxTerms)
        {
            throw ModelException.Of(
                $"'{ExpressionText.Brief(source)}' multiplies out to over {MaxTerms:N0} terms. Give each long sum its own variable.");
        }

        var product = new Polynomial();
        Monomial[] second = [.. right.Monomials];
        foreach (var a in left.Monomials)
        {
            foreach (var b in second)
            {
                product.Add(Join(a.Symbols, b.Symbols), a.Coefficient * b.Coefficient, expansion);
            }
        }

        return product;
    }

    private static int[] Join(int[] left, int[] right)
    {
        int[] symbols = [.. left, .. right];
        Array.Sort(symbols);
        return symbols;
    }

    private void Add(int[] symbols, double coefficient, Expansion expansion)
    {
        expansion.CountTerm();
        if (coefficient != 0)
        {
            ref double sum = ref CollectionsMarshal.GetValueRefOrAddDefault(_terms, symbols, out _);
            sum = Algebra.Finite(sum + coefficient);
            _degree = Math.Max(_degree, symbols.Length);
        }
    }

    /// <summary>What the parts of one expansion share.</summary>
    private sealed class Expansion(int maxDegree, Action? checkpoint)
    {
        private long _count;

        public int MaxDegree => maxDegree;

        public Dictionary<Expression, Polynomial?> Known { get; } = [];

        public void CountTerm()
        {
            if (++_count % TermsPerCheckpoint == 0)
            {
                checkpoint?.Invoke();
            }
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
