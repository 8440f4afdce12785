using System.Runtime.InteropServices;
using DecisionOpt.Numerics;

namespace DecisionOpt;

/// <summary>One weighted operand of a sum.</summary>
internal readonly record struct Term(double Weight, Expression Atom);

/// <summary>
/// An expression as constant + Σ weight · atom, where no atom is itself a sum, a multiple or a constant.
/// </summary>
/// <remarks>
/// Atoms come in written order and may repeat. Only a small sum is walked by recursion, so sums may be of any length.
/// </remarks>
internal struct Terms
{
    /// <summary>
    /// Past this size a sum may hold the same part exponentially often, so shared parts are looked for.
    /// </summary>
    private const float LargestPlainTree = 16e6f;

    /// <summary>Below this size a sum is shallow enough for recursion, which needs no stack on the heap.</summary>
    public const float SmallTree = 64;

    private CompensatedSum _constant;

    private Terms(int capacity) => Items = new List<Term>(capacity);

    public readonly double Constant => _constant.Value;

    /// <summary>The part of the constant that a double cannot hold, as when 4.3 is added to 1e12.</summary>
    public readonly double Residue => _constant.Plus(-Constant);

    public List<Term> Items { get; }

    public static Terms Of(Expression expression)
    {
        bool isSmall = expression.TreeSize < SmallTree;
        var terms = new Terms(expression is not LinearNode node ? 1 : isSmall ? (int)node.TreeSize - 1 : node.Count);
        if (expression is not LinearNode sum)
        {
            terms.Add(1, expression);
        }
        else if (isSmall || sum is WeightedSum { HasSmallOperands: true })
        {
            terms.WalkSmall(1, sum);
        }
        else if (sum.TreeSize <= LargestPlainTree)
        {
            terms.WalkTree(sum);
        }
        else
        {
            terms.WalkShared(sum);
        }

        Algebra.Finite(terms.Constant);
        return terms;
    }

    private void Add(double weight, Expression atom)
    {
        if (atom is Constant constant)
        {
            _constant.AddProduct(weight, constant.Value);
        }
        else if (weight != 0)
        {
            Items.Add(new Term(Algebra.Finite(weight), atom));
        }
    }

    /// <summary>Recursion is safe in a small tree, and in a sum of any number of them.</summary>
    private void WalkSmall(double weight, LinearNode sum)
    {
        for (int k = 0, count = sum.Count; k < count; k++)
        {
            var (factor, operand) = sum[k];
            if (operand is LinearNode inner)
            {
                WalkSmall(weight * factor, inner);
            }
            else
            {
                Add(weight * factor, operand);
            }
        }
    }

    /// <summary>Walks right to left, which keeps the stack short for the left-leaning chains that += builds.</summary>
    private void WalkTree(LinearNode root)
    {
        Items.EnsureCapacity((int)(root.TreeSize / 2) + 1);
        var pending = new Stack<Term>();
        pending.Push(new Term(1, root));
        while (pending.TryPop(out var term))
        {
            if (term.Atom is not LinearNode sum)
            {
                Add(term.Weight, term.Atom);
                continue;
            }

            for (int k = 0, count = sum.Count; k < count; k++)
            {
                var operand = sum[k];
                pending.Push(new Term(term.Weight * operand.Weight, operand.Atom));
            }
        }

        Items.Reverse();
    }

    /// <summary>Visits each shared sum once, after all its uses have added up its weight.</summary>
    private void WalkShared(LinearNode root)
    {
        var waiting = new Dictionary<LinearNode, (int Uses, double Weight)> { [root] = (0, 1) };
        var pending = new Stack<LinearNode>([root]);
        while (pending.TryPop(out var sum))
        {
            for (int k = 0; k < sum.Count; k++)
            {
                if (sum[k].Atom is LinearNode inner
                    && CollectionsMarshal.GetValueRefOrAddDefault(waiting, inner, out _).Uses++ == 0)
                {
                    pending.Push(inner);
                }
            }
        }

        pending.Push(root);
        while (pending.TryPop(out var sum))
        {
            double weight = waiting[sum].Weight;
            for (int k = sum.Count - 1; k >= 0; k--)
            {
                if (sum[k].Atom is not LinearNode inner)
                {
                    Add(weight * sum[k].Weight, sum[k].Atom);
                    continue;
                }

                ref var entry = ref CollectionsMarshal.GetValueRefOrNullRef(waiting, inner);
                entry.Weight += weight * sum[k].Weight;
                if (--entry.Uses == 0)
                {
                    pending.Push(inner);
                }
            }
        }

        Items.Reverse();
    }
}
