using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Random quantities of a model that share one law. They are independent of all others.</summary>
public sealed class RandomSource
{
    internal RandomSource(KeyedList<Parameter> quantities, RandomLaw law, SparseMatrix root, int firstShock)
    {
        Quantities = quantities;
        Law = law;
        Root = root;
        FirstShock = firstShock;
        FirstIndex = quantities[0].Index;
    }

    /// <summary>The quantities, in the order of the law's means.</summary>
    public KeyedList<Parameter> Quantities { get; }

    /// <summary>What is known about them.</summary>
    public RandomLaw Law { get; }

    /// <summary>
    /// R in: quantities = means + R·ξ. Each entry of ξ is a <i>shock</i>, uncorrelated with the others and of variance
    /// 1.
    /// </summary>
    internal SparseMatrix Root { get; }

    /// <summary>The number, among all the shocks of the model, of this source's first.</summary>
    internal int FirstShock { get; }

    /// <summary>The index of the first quantity among the model's parameters. The others follow it.</summary>
    internal int FirstIndex { get; }
}
