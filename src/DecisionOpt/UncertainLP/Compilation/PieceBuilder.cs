using DecisionOpt.Solvers;
using static DecisionOpt.UncertainLP.Piece;

namespace DecisionOpt.UncertainLP;

/// <summary>Turns some of a statement's rows and costs into a piece, scaled so that W's entries lie near 1.</summary>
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
            _columns[variable] = scaling.AddColumn(_problem, statement, variable);
        }

        Array.ForEach(rows, AddRow);
        foreach (var entry in costs)
        {
            AddCost(scaling.Apply(entry, scaling.Cost));
        }

        var problem = _problem.Build();
        int[] sources = OrderSources();
        Slot[] slots = [.. _slots.Keys.Select(slot => ToSlot(slot.Kind, slot.Row, slot.Column, problem, sources))];
        return new Piece
        {
            Problem = problem,
            Offsets = [.. rows.Select(row => statement.Rows[row].Offset / scaling.Rows[row])],
            HasBigTerms = rows.Select(i => statement.Rows[i])
                .Any(row => row.Offset != 0 || row.Entries.Any(statement.IsInteger)),
            HasUncertainShift = [.. rows.Select((_, row) => _slots.ContainsKey((SlotKind.Shift, row, -1)))],
            Slots = slots,
            Technology = _technology.Build(_planColumns.Count),
            PlanColumns = [.. _planColumns.Keys.Select(variable => planColumnOf[variable])],
            SourceIndices = sources,
            Levels = [.. sources.Select(source => statement.Sources[source])],
            Variables = variables,
            Constraints = rows,
        };
    }

    private void AddRow(int index)
    {
        var row = statement.Rows[index];
        double size = scaling.Rows[index];
        int place = _problem.RowCount;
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

        double unit = scaling.RowUnits[index];
        foreach (double direction in row.ShortfallDirections)
        {
            int shortfall = _problem.AddColumn(0, double.PositiveInfinity, row.Penalty!.Value * unit / scaling.Cost);
            _problem.Add(shortfall, direction * unit / size);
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

    /// <summary>The last level changes at every step of a walk, so it should disturb a basis least.</summary>
    private int[] OrderSources() =>
    [
        .. from slot in _slots
           from entry in slot.Value
           group slot.Key.Kind by statement.Parameters[entry.Parameter].Source into kinds
           orderby statement.Sources[kinds.Key].IsPrecise, kinds.Max() descending, kinds.Count() descending, kinds.Key
           select kinds.Key,
    ];

    private Slot ToSlot(SlotKind kind, int row, int column, LinearProblem problem, int[] sources)
    {
        int place = kind == SlotKind.Entry ? problem.Matrix.ColumnsOf(row).BinarySearch(column) : -1;
        double entryOfW = place >= 0 ? problem.Matrix.ValuesOf(row)[place] : 0;
        var terms = _slots[(kind, row, column)].Select(entry => new SlotTerm(
            Array.IndexOf(sources, statement.Parameters[entry.Parameter].Source),
            statement.Parameters[entry.Parameter].Offset,
            column < 0 && entry.Variable >= 0 ? PlaceInPlan(entry.Variable) : -1,
            entry.Coefficient));
        return new Slot(kind, row, column, kind == SlotKind.Cost ? problem.Cost[column] : entryOfW, [.. terms]);
    }
}
