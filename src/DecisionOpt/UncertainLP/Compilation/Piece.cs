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

    public required Source[] Levels { get; init; }

    /// <summary>The model's variable in each column, and the number of its units in one unit here. Columns past these measure shortfalls.</summary>
    public required (int Variable, double Unit)[] Variables { get; init; }

    /// <summary>The model's constraint in each row.</summary>
    public required int[] Constraints { get; init; }

    /// <summary>Where the piece's cells begin among those of the whole program.</summary>
    public int FirstCell { get; set; }

    public SparseMatrix Transpose => field ??= Problem.Matrix.Transpose();

    /// <summary>The slots that each level's outcome enters.</summary>
    public Slot[][] SlotsByLevel => field ??=
        [.. Levels.Select((_, level) => Array.FindAll(Slots, slot => slot.Terms.Any(term => term.Level == level)))];

    public int ImpreciseLevels => Levels.Count(source => !source.IsPrecise);

    /// <summary>The number of scenarios, which may be too large for any integer.</summary>
    public double ScenarioCount => Levels.Aggregate(1.0, (count, source) => count * source.Count);

    public int CellCount => Levels.Aggregate(1, (count, source) => source.IsPrecise ? count : count * source.Count);

    public long ScenariosPerCell => (long)ScenarioCount / CellCount;

    public bool HasIntegers => Problem.IntegerColumns.Length > 0;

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
