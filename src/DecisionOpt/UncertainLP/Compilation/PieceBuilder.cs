using DecisionOpt.Solvers;
using static DecisionOpt.UncertainLP.Piece;

namespace DecisionOpt.UncertainLP;

/// <summary>Turns some rows and cost terms of a statement into a piece, scaled so that the entries of W lie near 1.</summary>
internal sealed class PieceBuilder(Statement statement, Scaling scaling, int[] planColumnOf)
{
    private readonly LinearProblemBuilder _problem = new();
    private readonly SparseMatrixBuilder _technology = new();
    private readonly OrderedDictionary<int, int> _columns = [], _planColumns = [];
    private readonly OrderedDictionary<(SlotKind Kind, int Row, int Column), List<Statement.Entry>> _slots = [];

    public Piece Build(int[] variables, int[] rows, IEnumerable<Statement.Entry> costs)
    {
        foreach (int variable in variables)
        {
            var (column, unit) = (statement.Columns[variable], scaling.Units[variable]);
            _columns[variable] = _problem.AddColumn(column.Lower / unit, column.Upper / unit, integer: column.IsInteger);
        }

        Array.ForEach(rows, AddRow);
        foreach (var entry in costs)
        {
            AddCost(scaling.Apply(entry, scaling.Cost));
        }

        var problem = _problem.Build();
        int[] sources = OrderSources();
        var levelOf = sources.Index().ToDictionary(level => level.Item, level => level.Index);
        Slot[] slots = [.. _slots.Select(slot => ToSlot(slot.Key.Kind, slot.Key.Row, slot.Key.Column, slot.Value, problem, levelOf))];
        return new Piece
        {
            Problem = problem with { Matrix = WithRoomForUncertainEntries(problem.Matrix) },
            Slots = slots,
            Technology = _technology.Build(_planColumns.Count),
            PlanColumns = [.. _planColumns.Keys.Select(variable => planColumnOf[variable])],
            SourceIndices = sources,
            Levels = [.. sources.Select(source => statement.Sources[source])],
            Variables = [.. variables.Select(variable => (variable, scaling.Units[variable]))],
            Constraints = rows,
        };
    }

    private void AddRow(int index)
    {
        var (row, size, place) = (statement.Rows[index], scaling.Rows[index], _problem.RowCount);
        foreach (var entry in row.Entries.Select(entry => scaling.Apply(entry, size)))
        {
            bool isRecourse = _columns.TryGetValue(entry.Variable, out int column);
            if (entry.Parameter >= 0)
            {
                AddToSlot(isRecourse ? (SlotKind.Entry, place, column) : (SlotKind.Shift, place, -1), entry);
            }
            else if (isRecourse)
            {
                _problem.Add(column, entry.Coefficient);
            }
            else
            {
                _technology.Add(PlaceInPlan(entry.Variable), entry.Coefficient);
            }
        }

        foreach (var (bound, direction) in (ReadOnlySpan<(double, double)>)[(row.Lower, 1), (row.Upper, -1)])
        {
            if (row.Penalty is { } penalty && double.IsFinite(bound))
            {
                _problem.Add(_problem.AddColumn(0, double.PositiveInfinity, penalty * size / scaling.Cost), direction);
            }
        }

        _problem.EndRow(row.Lower / size, row.Upper / size);
        _technology.EndRow();
    }

    private void AddCost(Statement.Entry entry)
    {
        bool isRecourse = _columns.TryGetValue(entry.Variable, out int column);
        if (entry.Parameter < 0)
        {
            _problem.Cost[column] += entry.Coefficient;
        }
        else
        {
            AddToSlot(isRecourse ? (SlotKind.Cost, -1, column) : (SlotKind.Charge, -1, -1), entry);
        }
    }

    private void AddToSlot((SlotKind, int, int) key, Statement.Entry entry)
    {
        _slots.TryAdd(key, []);
        _slots[key].Add(entry);
    }

    private int PlaceInPlan(int variable)
    {
        _planColumns.TryAdd(variable, _planColumns.Count);
        return _planColumns[variable];
    }

    /// <summary>The last level changes at every step of a walk, so it should be the source whose change disturbs a basis least.</summary>
    private int[] OrderSources() =>
    [
        .. from slot in _slots
           from entry in slot.Value
           group slot.Key.Kind by scaling.Places[entry.Parameter].Source into kinds
           orderby statement.Sources[kinds.Key].IsPrecise, kinds.Max() descending, kinds.Count() descending, kinds.Key
           select kinds.Key,
    ];

    private Slot ToSlot(
        SlotKind kind, int row, int column, List<Statement.Entry> entries, LinearProblem problem, Dictionary<int, int> levelOf)
    {
        int place = kind == SlotKind.Entry ? problem.Matrix.ColumnsOf(row).BinarySearch(column) : -1;
        double certain = kind == SlotKind.Cost ? problem.Cost[column] : place >= 0 ? problem.Matrix.ValuesOf(row)[place] : 0;
        return new Slot(kind, row, column, certain, [.. entries.Select(entry => new SlotTerm(
            levelOf[scaling.Places[entry.Parameter].Source],
            scaling.Places[entry.Parameter].Offset,
            column < 0 && entry.Variable >= 0 ? PlaceInPlan(entry.Variable) : -1,
            entry.Coefficient))]);
    }

    private SparseMatrix WithRoomForUncertainEntries(SparseMatrix matrix)
    {
        var uncertain = _slots.Keys.Where(slot => slot.Kind == SlotKind.Entry)
            .ToLookup(slot => slot.Row, slot => (slot.Column, Value: 0.0));
        var (starts, entries) = (new int[matrix.RowCount + 1], new List<(int Column, double Value)>());
        for (int row = 0; row < matrix.RowCount; row++)
        {
            var certain = matrix.ColumnsOf(row).ToArray()
                .Zip(matrix.ValuesOf(row).ToArray(), (column, value) => (Column: column, Value: value));
            entries.AddRange(certain.UnionBy(uncertain[row], entry => entry.Column).OrderBy(entry => entry.Column));
            starts[row + 1] = entries.Count;
        }

        return new SparseMatrix(
            matrix.ColumnCount, starts, [.. entries.Select(entry => entry.Column)], [.. entries.Select(entry => entry.Value)]);
    }
}
