using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>A part of the second stage that shares no recourse variable with the rest, and so has scenarios of its own.</summary>
/// <remarks>
/// Its cost for plan x in scenario ξ is
///   Q(x, ξ) = charge(x, ξ) + min q(ξ)·y  subject to  rowLower ≤ W(ξ)·y + T·x + shift(x, ξ) ≤ rowUpper  and bounds on y.
/// A scenario is one outcome at each level, and a level is one of the sources that the piece depends on. The imprecise sources
/// come first, and each combination of their outcomes is a cell: a run of scenarios whose relative probabilities are known.
/// </remarks>
internal sealed class Piece
{
    /// <summary>W, q and the bounds, without their uncertain parts. W stores a zero wherever it has only an uncertain part.</summary>
    public required LinearProblem Problem { get; init; }

    /// <summary>T, whose columns are places in <see cref="PlanColumns"/>.</summary>
    public required SparseMatrix Technology { get; init; }

    /// <summary>The columns of the plan that the piece depends on.</summary>
    public required int[] PlanColumns { get; init; }

    /// <summary>The numbers that depend on the scenario.</summary>
    public required Slot[] Slots { get; init; }

    /// <summary>The index of each level's source.</summary>
    public required int[] SourceIndices { get; init; }

    public required Source[] Levels
    {
        get;
        init
        {
            (field, ImpreciseLevels) = (value, value.Count(source => !source.IsPrecise));
            ScenarioCount = value.Aggregate(1.0, (count, source) => count * source.Count);
            CellCount = (int)Math.Min(int.MaxValue, value.Take(ImpreciseLevels).Aggregate(1.0, (count, source) => count * source.Count));
        }
    }

    /// <summary>
    /// The model's variable in each column, and the number of its units in one unit here. Columns past these measure shortfalls.
    /// </summary>
    public required (int Variable, double Unit)[] Variables { get; init; }

    /// <summary>The model's constraint in each row.</summary>
    public required int[] Constraints { get; init; }

    /// <summary>Where the piece's cells begin among those of the whole program.</summary>
    public int FirstCell { get; set; }

    public SparseMatrix Transpose => field ??= Problem.Matrix.Transpose();

    /// <summary>The slots that each level's outcome enters.</summary>
    public Slot[][] SlotsByLevel => field ??=
        [.. Levels.Select((_, level) => Array.FindAll(Slots, slot => slot.Terms.Any(term => term.Level == level)))];

    public int ImpreciseLevels { get; private init; }

    /// <summary>The number of scenarios, which may be too large for any integer.</summary>
    public double ScenarioCount { get; private init; }

    public int CellCount { get; private init; }

    public long ScenariosPerCell => (long)ScenarioCount / CellCount;

    public bool HasIntegers => Problem.IntegerColumns.Length > 0;

    /// <summary>Writes the probability of each of its cells, under a distribution for each of the program's sources.</summary>
    public void CellWeights(double[][] distribution, Span<double> weights)
    {
        weights[0] = 1;
        for (int level = 0, filled = 1; level < ImpreciseLevels; filled *= Levels[level++].Count)
        {
            // Backwards, so that each entry is read before its place is written over.
            double[] probabilities = distribution[SourceIndices[level]];
            for (int cell = filled - 1; cell >= 0; cell--)
            {
                for (int outcome = probabilities.Length - 1; outcome >= 0; outcome--)
                {
                    weights[cell * probabilities.Length + outcome] = weights[cell] * probabilities[outcome];
                }
            }
        }
    }

    internal enum SlotKind
    {
        /// <summary>What is added to a row's activity.</summary>
        Shift,

        /// <summary>What is added to the piece's cost.</summary>
        Charge,

        /// <summary>The cost of a recourse column.</summary>
        Cost,

        /// <summary>An entry of W.</summary>
        Entry,
    }

    /// <summary>One number of the piece: a certain part plus some terms. Row and column say which, where they apply.</summary>
    internal sealed record Slot(SlotKind Kind, int Row, int Column, double Certain, SlotTerm[] Terms);

    /// <summary>Coefficient · a parameter of a level's source · a place in <see cref="PlanColumns"/>, or 1 if that is −1.</summary>
    internal readonly record struct SlotTerm(int Level, int Offset, int PlanColumn, double Coefficient);
}
