using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The explicit inverse of a simplex basis, with the squared length of each of its rows.</summary>
/// <remarks>
/// It is stored by columns, so solving against a sparse column adds up a few contiguous vectors, and a pivot touches only the
/// columns in which the pivot row is not zero. Up to a thousand rows or so, that beats a factorisation that must be traversed.
/// </remarks>
internal sealed class LegacyInverse(int size)
{
    /// <summary>Entries below this are the residue of cancellation. Dropping them keeps the rows sparse.</summary>
    private const double Residue = 1e-14;

    private readonly double[] _entries = new double[size * size];
    private readonly int[] _rowIndices = new int[size];
    private readonly double[] _rowValues = new double[size];
    private readonly double[] _overlap = new double[size];
    private int _rowCount;

    /// <summary>The squared length of each row: the weights of dual steepest-edge pricing (Forrest and Goldfarb, 1992).</summary>
    public double[] Weights { get; } = new double[size];

    /// <summary>Where the row that <see cref="LoadRow"/> last read is not zero.</summary>
    public ReadOnlySpan<int> RowIndices => _rowIndices.AsSpan(0, _rowCount);

    /// <summary>The entries of that row at <see cref="RowIndices"/>.</summary>
    public ReadOnlySpan<double> RowValues => _rowValues.AsSpan(0, _rowCount);

    public Span<double> Column(int index) => _entries.AsSpan(index * size, size);

    /// <summary>Becomes the inverse of −I, the basis of all the rows' own activities.</summary>
    public void Reset()
    {
        Array.Clear(_entries);
        Array.Fill(Weights, 1);
        for (int i = 0; i < size; i++)
        {
            _entries[i * size + i] = -1;
        }
    }

    public void LoadRow(int position)
    {
        double[] entries = _entries;
        int count = 0;
        for (int k = 0, place = position; k < size; k++, place += size)
        {
            if (Math.Abs(entries[place]) > Residue)
            {
                _rowIndices[count] = k;
                _rowValues[count++] = entries[place];
            }
        }

        _rowCount = count;
    }

    /// <summary>
    /// Replaces the basis column at a position, whose row must be loaded, by the column that the inverse maps to <paramref name="image"/>.
    /// </summary>
    public void Pivot(int position, ReadOnlySpan<double> image)
    {
        double reciprocal = 1 / image[position], length = 0;
        double[] overlap = _overlap, weights = Weights;
        Array.Clear(overlap);
        for (int k = 0; k < _rowCount; k++)
        {
            var column = Column(_rowIndices[k]);
            double entry = _rowValues[k];
            length += entry * entry;
            Dense.AddScaled(overlap, entry, column);
            Dense.AddScaled(column, -entry * reciprocal, image);
            column[position] = entry * reciprocal;
        }

        // Row i loses t times the pivot row ρ, so its squared length changes by t·(t·|ρ|² − 2·rowᵢ·ρ).
        for (int i = 0; i < weights.Length; i++)
        {
            double t = image[i] * reciprocal, weight = weights[i] + t * (t * length - 2 * overlap[i]);
            weights[i] = weight > 1e-8 ? weight : 1e-8;
        }

        weights[position] = length * reciprocal * reciprocal;
    }
}
