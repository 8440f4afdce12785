using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// A part of the second stage that shares no recourse variable with the rest, with its own scenarios.
/// </summary>
/// <remarks>
/// Its cost for plan x in scenario ξ is
///   Q(x, ξ) = charge(x, ξ) + min q(ξ)·y  over bounded y,
///   subject to  rowLower ≤ W(ξ)·y + T·x + offset + shift(x, ξ) ≤ rowUpper.
/// A scenario is one outcome at each level, and a level is one of the sources that the piece depends on. The imprecise
/// sources come first, and each combination of their outcomes is a cell: a run of scenarios whose relative
/// probabilities are known.
/// </remarks>
internal sealed class Piece
{
    /// <summary>W, q and the bounds, without their uncertain parts.</summary>
    public required LinearProblem Problem { get; init; }

    /// <summary>T, whose columns are places in <see cref="PlanColumns"/>.</summary>
    public required SparseMatrix Technology { get; init; }

    /// <summary>The big constant of each row, as in <see cref="Statement.Row"/>.</summary>
    public required double[] Offsets { get; init; }

    /// <summary>Whether the plan and the offsets must be added up in compensated arithmetic.</summary>
    public required bool HasBigTerms { get; init; }

    /// <summary>Whether each row has a slot that shifts it.</summary>
    public required bool[] HasUncertainShift { get; init; }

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
            field = value;
            ImpreciseLevels = value.Count(source => !source.IsPrecise);
            ScenarioCount = value.Aggregate(1.0, (count, source) => count * source.Count);
            CellCount = (int)value.Take(ImpreciseLevels).Aggregate(1.0, (count, source) => count * source.Count);
            ScenariosPerCell = (long)ScenarioCount / CellCount;
        }
    }

    /// <summary>The model's variable in each column. Columns past these measure shortfalls.</summary>
    public required int[] Variables { get; init; }

    /// <summary>The model's constraint in each row.</summary>
    public required int[] Constraints { get; init; }

    /// <summary>Where the piece's cells begin among those of the whole program.</summary>
    public int FirstCell { get; set; }

    public IEnumerable<int> Cells => Enumerable.Range(FirstCell, CellCount);

    public int[] ImpreciseSources => SourceIndices[..ImpreciseLevels];

    /// <summary>The columns are scaled already.</summary>
    public double[] ColumnUnits => field ??= [.. Problem.Cost.Select(_ => 1.0)];

    /// <summary>The slots that each level's outcome enters.</summary>
    public Slot[][] SlotsByLevel => field ??=
        [.. Levels.Select((_, level) => Array.FindAll(Slots, slot => slot.Terms.Any(term => term.Level == level)))];

    public int ImpreciseLevels { get; private init; }

    /// <summary>The number of scenarios, which may be too large for any integer.</summary>
    public double ScenarioCount { get; private init; }

    public int CellCount { get; private init; }

    public long ScenariosPerCell { get; private init; }

    public bool HasIntegers => Problem.IntegerColumns.Length > 0;

    /// <summary>Writes the probability of each cell, under a distribution for each of the program's sources.</summary>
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

    /// <summary>One number of the piece: a certain part plus some terms. Row and column say which, or are −1.</summary>
    internal sealed record Slot(SlotKind Kind, int Row, int Column, double Certain, SlotTerm[] Terms);

    /// <summary>Coefficient · a level's parameter · a place in <see cref="PlanColumns"/>, where −1 means 1.</summary>
    internal readonly record struct SlotTerm(int Level, int Offset, int PlanColumn, double Coefficient);
}
