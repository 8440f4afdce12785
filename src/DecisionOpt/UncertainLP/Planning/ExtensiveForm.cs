using DecisionOpt.Solvers;
using static DecisionOpt.UncertainLP.Piece;

namespace DecisionOpt.UncertainLP;

/// <summary>The first stage with a copy of the recourse for each scenario: the deterministic equivalent.</summary>
/// <remarks>
/// The plan's columns come first. A piece with known probabilities puts its expected cost straight into the objective.
/// Each cell of the other pieces has a column θⱼ, with no cost yet, that equals the cell's expected recourse cost.
/// </remarks>
internal sealed class ExtensiveForm
{
    /// <summary>The most entries that the form may have.</summary>
    public const double MaxEntries = 2e7;

    private readonly TwoStageProgram _program;
    private readonly List<(int Column, double Cost)> _cellCost = [];
    private double _cellConstant;
    private int? _one;

    /// <summary>Builds the form of the given scenarios, or of all.</summary>
    public ExtensiveForm(TwoStageProgram program, SolveContext context, IEnumerable<Batch>? scenarios = null)
    {
        if (scenarios is null && EntriesOf(program) > MaxEntries)
        {
            throw new ModelException($"The extensive form would have {Wording.Number(EntriesOf(program))} "
                + $"entries, and the limit is {Wording.Number(MaxEntries)}. Solve a sample of the scenarios, "
                + "or keep the recourse continuous and decompose it.");
        }

        _program = program;
        Problem = new LinearProblemBuilder(program.FirstStage, rows: []);
        Variables = [.. program.PlanVariables];
        CellColumns = [.. Enumerable.Repeat(-1, program.CellCount)];
        foreach (var (row, constraint) in program.FirstStageConstraints.Index())
        {
            AddEntries(program.FirstStage.Matrix, row, column => column);
            EndRow(constraint, shift: 0);
        }

        foreach (var batch in scenarios ?? program.AllScenarios)
        {
            Add(program.Pieces[batch.Piece], batch, context);
        }
    }

    public LinearProblemBuilder Problem { get; }

    /// <summary>The column θⱼ of each cell, or −1 if its cost is in the objective already.</summary>
    public int[] CellColumns { get; }

    /// <summary>The model's variable in each column, or −1.</summary>
    public List<int> Variables { get; }

    /// <summary>The model's constraint in each row, or −1.</summary>
    public List<int> Constraints { get; } = [];

    public bool HasIntegers => Problem.IntegerColumns.Count > 0;

    public static double EntriesOf(TwoStageProgram program) => program.Pieces.Sum(piece => piece.ScenarioCount
        * (piece.Problem.Matrix.Values.Length + piece.Technology.Values.Length
            + piece.Slots.Sum(slot => slot.Terms.Length)));

    /// <summary>How fast each of the model's variables moves along a ray of the form.</summary>
    public double[] ToModelRay(double[] ray)
    {
        var speeds = new double[_program.Statement.Columns.Length];
        foreach (var (variable, speed) in Variables.Zip(ray).Where(entry => entry.First >= 0))
        {
            speeds[variable] = Math.Max(speeds[variable], Math.Abs(speed));
        }

        return speeds;
    }

    private void Add(Piece piece, Batch batch, SolveContext context)
    {
        var walk = new ScenarioWalk(piece);
        var slotsByRow = piece.Slots.ToLookup(slot => slot.Row);
        long perCell = piece.ScenariosPerCell;
        for (long scenario = batch.Start; scenario < batch.End; scenario++)
        {
            context.Checkpoint();
            walk.MoveTo(scenario);
            int first = AddColumns(piece, walk.Probability);
            foreach (var slot in slotsByRow[-1])
            {
                void AddCost(int column, double cost) => _cellCost.Add((column, walk.Probability * cost));
                double charge = Expand(slot, piece, walk, first, AddCost);
                _cellConstant += walk.Probability * charge;
            }

            for (int row = 0; row < piece.Problem.RowCount; row++)
            {
                AddRow(piece, row, slotsByRow[row], walk, first);
            }

            if ((scenario + 1) % perCell == 0 || scenario + 1 == batch.End)
            {
                EndCell(piece, piece.FirstCell + (int)(scenario / perCell));
            }
        }
    }

    private int AddColumns(Piece piece, double probability)
    {
        int first = Problem.ColumnCount;
        for (int j = 0; j < piece.Problem.ColumnCount; j++)
        {
            int variable = j < piece.Variables.Length ? piece.Variables[j] : -1;
            int column = AddColumn(variable, piece.Problem.Lower[j], piece.Problem.Upper[j]);
            _cellCost.Add((column, probability * piece.Problem.Cost[j]));
        }

        Problem.IntegerColumns.AddRange(piece.Problem.IntegerColumns.Select(j => first + j));
        return first;
    }

    private void AddRow(Piece piece, int row, IEnumerable<Slot> slots, ScenarioWalk walk, int first)
    {
        AddEntries(piece.Technology, row, column => piece.PlanColumns[column]);
        AddEntries(piece.Problem.Matrix, row, column => first + column);
        EndRow(piece.Constraints[row], slots.Sum(slot => Expand(slot, piece, walk, first, Problem.Add)));
    }

    private void AddEntries(SparseMatrix matrix, int row, Func<int, int> columnOf)
    {
        for (int k = matrix.RowStarts[row]; k < matrix.RowStarts[row + 1]; k++)
        {
            Problem.Add(columnOf(matrix.Columns[k]), matrix.Values[k]);
        }
    }

    /// <summary>Ends a constraint's row. Its offset goes to an integer column fixed at 1, to cancel exactly.</summary>
    private void EndRow(int constraint, double shift)
    {
        var row = _program.Statement.Rows[constraint];
        double size = _program.Scaling.Rows[constraint];
        if (row.Offset != 0)
        {
            Problem.Add(_one ??= AddColumn(-1, 1, 1, isInteger: true), row.Offset / size);
        }

        Problem.EndRow(row.Lower / size - shift, row.Upper / size - shift);
        Constraints.Add(constraint);
    }

    private int AddColumn(int variable, double lower, double upper, bool isInteger = false)
    {
        Variables.Add(variable);
        return Problem.AddColumn(lower, upper, 0, isInteger);
    }

    /// <summary>Hands over a slot's uncertain terms that hold a column, and returns the sum of the others.</summary>
    private static double Expand(Slot slot, Piece piece, ScenarioWalk walk, int first, Action<int, double> add)
    {
        double constant = 0;
        foreach (var term in slot.Terms)
        {
            if (slot.Column >= 0 || term.PlanColumn >= 0)
            {
                add(slot.Column >= 0 ? first + slot.Column : piece.PlanColumns[term.PlanColumn], walk.FactorOf(term));
            }
            else
            {
                constant += walk.FactorOf(term);
            }
        }

        return constant;
    }

    private void EndCell(Piece piece, int cell)
    {
        if (piece.ImpreciseLevels == 0)
        {
            _cellCost.ForEach(term => Problem.Cost[term.Column] += term.Cost);
            Problem.Offset += _cellConstant;
        }
        else
        {
            CellColumns[cell] = AddColumn(-1, double.NegativeInfinity, double.PositiveInfinity);
            Problem.Add(CellColumns[cell], 1);
            _cellCost.ForEach(term => Problem.Add(term.Column, -term.Cost));
            Problem.EndRow(_cellConstant, _cellConstant);
            Constraints.Add(-1);
        }

        _cellCost.Clear();
        _cellConstant = 0;
    }
}
