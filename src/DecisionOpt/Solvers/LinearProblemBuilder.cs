namespace DecisionOpt.Solvers;

/// <summary>A <see cref="LinearProblem"/> that can still grow and change.</summary>
internal sealed class LinearProblemBuilder
{
    private readonly SparseMatrixBuilder _rows = new();
    private SparseMatrix? _built;

    public LinearProblemBuilder()
    {
    }

    /// <summary>Starts from a copy of a problem, with all its rows or some of them.</summary>
    public LinearProblemBuilder(LinearProblem problem, IEnumerable<int>? rows = null)
    {
        Cost.AddRange(problem.Cost);
        Lower.AddRange(problem.Lower);
        Upper.AddRange(problem.Upper);
        IntegerColumns.AddRange(problem.IntegerColumns);
        Offset = problem.Offset;
        foreach (int i in rows ?? Enumerable.Range(0, problem.RowCount))
        {
            AddRow(problem.Matrix.ColumnsOf(i), problem.Matrix.ValuesOf(i), problem.RowLower[i], problem.RowUpper[i]);
        }
    }

    public List<double> Cost { get; } = [];

    public double Offset { get; set; }

    public List<double> Lower { get; } = [];

    public List<double> Upper { get; } = [];

    public List<int> IntegerColumns { get; } = [];

    public List<double> RowLower { get; } = [];

    public List<double> RowUpper { get; } = [];

    public int ColumnCount => Cost.Count;

    public int RowCount => RowLower.Count;

    public int AddColumn(double lower, double upper, double cost = 0, bool integer = false)
    {
        if (integer)
        {
            IntegerColumns.Add(ColumnCount);
        }

        _built = null;
        Lower.Add(lower);
        Upper.Add(upper);
        Cost.Add(cost);
        return ColumnCount - 1;
    }

    /// <summary>Adds an entry to the row that the next <see cref="EndRow"/> or <see cref="AddRow"/> closes.</summary>
    public void Add(int column, double coefficient) => _rows.Add(column, coefficient);

    /// <inheritdoc cref="SparseMatrixBuilder.Reserve"/>
    public void Reserve(int entries) => _rows.Reserve(entries);

    public int EndRow(double lower, double upper)
    {
        _built = null;
        RowLower.Add(lower);
        RowUpper.Add(upper);
        return _rows.EndRow();
    }

    public int AddRow(ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients, double lower, double upper)
    {
        _rows.Add(columns, coefficients);
        return EndRow(lower, upper);
    }

    public void SetCoefficient(int row, int column, double value)
    {
        _built = null;
        _rows.Set(row, column, value);
    }

    public ReadOnlySpan<int> ColumnsOf(int row) => _rows.ColumnsOf(row);

    public ReadOnlySpan<double> ValuesOf(int row) => _rows.ValuesOf(row);

    /// <summary>A snapshot that later changes do not touch.</summary>
    public LinearProblem Build() => new()
    {
        Cost = [.. Cost],
        Offset = Offset,
        Lower = [.. Lower],
        Upper = [.. Upper],
        IntegerColumns = [.. IntegerColumns],
        Matrix = _built ??= _rows.Build(ColumnCount),
        RowLower = [.. RowLower],
        RowUpper = [.. RowUpper],
    };
}
