using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The explicit inverse of a simplex basis B of [A, −I], with the squared length of each row.</summary>
/// <remarks>
/// Where row i's slack is basic at position p, column i of B⁻¹ is −eₚ and is not stored. So with m rows of which k
/// bind, it holds k dense columns and a pivot costs at most k·m: hundreds of idle cuts are cheap. FTRAN adds up a few
/// contiguous vectors, which up to a thousand rows or so beats traversing a factorisation.
/// </remarks>
internal sealed class BasisInverse
{
    private const int None = -1;

    /// <summary>Smaller entries are the residue of cancellation. Dropping them keeps the pivot rows sparse.</summary>
    private const double DropTolerance = 1e-14;

    /// <summary>Rounding can drive an updated weight to zero or below, where it would win every comparison.</summary>
    private const double LeastWeight = 1e-8;

    private readonly List<int> _bindingRows = [];
    private readonly Stack<double[]> _spareColumns = new();

    // By row: its column of the inverse, or else the position of its slack.
    private double[]?[] _columns = [];
    private int[] _slackPosition = [];

    // By position: the row whose slack is there, and the weight.
    private int[] _slackAt = [];
    private double[] _weights = [];

    private int[] _loadedIndices = [];
    private double[] _loadedValues = [], _overlap = [];
    private int _size, _loadedCount;

    /// <summary>The weights of dual steepest-edge pricing (Forrest and Goldfarb, 1992).</summary>
    public ReadOnlySpan<double> Weights => _weights;

    /// <summary>Where the row that <see cref="LoadRow"/> last read is not zero.</summary>
    public ReadOnlySpan<int> RowIndices => _loadedIndices.AsSpan(0, _loadedCount);

    /// <summary>The entries of that row at <see cref="RowIndices"/>.</summary>
    public ReadOnlySpan<double> RowValues => _loadedValues.AsSpan(0, _loadedCount);

    /// <summary>Becomes the inverse of −I, the basis of all slacks.</summary>
    public void Reset(int size)
    {
        while (_bindingRows.Count > 0)
        {
            Release(_bindingRows[^1], None);
        }

        Reserve(size);
        for (_size = 0; _size < size; _size++)
        {
            AppendSlack(weight: 1);
        }
    }

    /// <summary>Adds a row whose slack is basic, given its coefficient at each position of the basis.</summary>
    public void AddRow(ReadOnlySpan<double> basicCoefficients)
    {
        Reserve(_size + 1);
        double weight = 1;
        foreach (int row in _bindingRows)
        {
            double entry = _columns[row]![_size] = Dense.Dot(basicCoefficients[.._size], _columns[row]);
            weight += entry * entry;
        }

        AppendSlack(weight);
        _size++;
    }

    /// <summary>target ← target + factor · B⁻¹·e_row.</summary>
    public void AddColumnTo(double[] target, double factor, int row)
    {
        if (_columns[row] is { } column)
        {
            Dense.AddScaled(target.AsSpan(0, _size), factor, column);
        }
        else
        {
            target[_slackPosition[row]] -= factor;
        }
    }

    /// <summary>vector · B⁻¹·e_row.</summary>
    public double DotColumn(double[] vector, int row) =>
        _columns[row] is { } column ? Dense.Dot(vector.AsSpan(0, _size), column) : -vector[_slackPosition[row]];

    /// <summary>BTRAN of a unit vector.</summary>
    public void LoadRow(int position)
    {
        int count = 0;
        foreach (int row in _bindingRows)
        {
            double entry = _columns[row]![position];
            _loadedIndices[count] = row;
            _loadedValues[count] = entry;
            count += Math.Abs(entry) > DropTolerance ? 1 : 0;
        }

        if (_slackAt[position] != None)
        {
            _loadedIndices[count] = _slackAt[position];
            _loadedValues[count++] = -1;
        }

        _loadedCount = count;
    }

    /// <summary>Replaces the variable at a position, whose row must be loaded.</summary>
    /// <param name="position">The position.</param>
    /// <param name="pivotColumn">B⁻¹ times the entering variable's column.</param>
    /// <param name="enteringRow">The row whose slack enters; negative if a column does.</param>
    public void Pivot(int position, double[] pivotColumn, int enteringRow)
    {
        if (_slackAt[position] != None)
        {
            Store(_slackAt[position]);
        }

        double reciprocal = 1 / pivotColumn[position], squaredLength = 0;
        Span<double> overlap = _overlap.AsSpan(0, _size), weights = _weights.AsSpan(0, _size);
        overlap.Clear();
        for (int k = 0; k < _loadedCount; k++)
        {
            Span<double> column = _columns[_loadedIndices[k]].AsSpan(0, _size);
            double entry = _loadedValues[k];
            squaredLength += entry * entry;
            Dense.AddScaled(overlap, entry, column);
            Dense.AddScaled(column, -entry * reciprocal, pivotColumn);
            column[position] = entry * reciprocal;
        }

        // Row i loses t times the pivot row ρ, so its squared length changes by t·(t·|ρ|² − 2·rowᵢ·ρ).
        for (int i = 0; i < weights.Length; i++)
        {
            double t = pivotColumn[i] * reciprocal;
            weights[i] = double.MaxNative(weights[i] + t * (t * squaredLength - 2 * overlap[i]), LeastWeight);
        }

        weights[position] = squaredLength * reciprocal * reciprocal;
        if (enteringRow >= 0)
        {
            Release(enteringRow, position);
            _slackAt[position] = enteringRow;
        }
    }

    private void AppendSlack(double weight)
    {
        _slackAt[_size] = _size;
        _slackPosition[_size] = _size;
        _weights[_size] = weight;
    }

    private void Store(int row)
    {
        double[] column = _columns[row] = _spareColumns.TryPop(out var spare) ? spare : new double[_weights.Length];
        Array.Clear(column, 0, _size);
        column[_slackPosition[row]] = -1;
        _slackAt[_slackPosition[row]] = None;
        _bindingRows.Add(row);
    }

    private void Release(int row, int position)
    {
        _spareColumns.Push(_columns[row]!);
        _columns[row] = null;
        _slackPosition[row] = position;
        _bindingRows.RemoveAt(_bindingRows.LastIndexOf(row));
    }

    private void Reserve(int size)
    {
        if (size <= _weights.Length)
        {
            return;
        }

        int capacity = Math.Max(size, 2 * _weights.Length);
        Array.Resize(ref _columns, capacity);
        Array.Resize(ref _slackPosition, capacity);
        Array.Resize(ref _slackAt, capacity);
        Array.Resize(ref _weights, capacity);
        _loadedIndices = new int[capacity];
        _loadedValues = new double[capacity];
        _overlap = new double[capacity];
        _spareColumns.Clear();
        _bindingRows.ForEach(row => Array.Resize(ref _columns[row], capacity));
    }
}
