using System.Numerics;

namespace DecisionOpt.UncertainLP;

/// <summary>A group with so few cells and extreme distributions that one small matrix product tries them all.</summary>
internal sealed class SmallGroup
{
    /// <summary>The most cells times extremes.</summary>
    public const int MaxSize = 1200;

    private readonly int[] _cells;

    /// <summary>
    /// The cells' weights under one extreme in each lane: all the cells for the first few extremes, then for the next
    /// few.
    /// </summary>
    private readonly Vector<double>[] _weights;

    /// <summary>Takes the group's cells and, for each extreme distribution, the weights of all cells.</summary>
    public SmallGroup(int[] cells, IEnumerable<double[]> extremes)
    {
        _cells = cells;
        _weights =
        [
            .. from lanes in extremes.Chunk(Vector<double>.Count)
               from cell in cells
               let indices = Enumerable.Range(0, Vector<double>.Count)
               select new Vector<double>([.. indices.Select(lane => lanes[lane % lanes.Length][cell])]),
        ];
    }

    /// <summary>The largest expectation of the group's part of some values of all the program's cells.</summary>
    public double Maximum(ReadOnlySpan<double> values)
    {
        var largest = new Vector<double>(double.NegativeInfinity);
        for (int place = 0; place < _weights.Length;)
        {
            var sums = Vector<double>.Zero;
            foreach (int cell in _cells)
            {
                sums += _weights[place++] * values[cell];
            }

            largest = Vector.MaxNative(largest, sums);
        }

        double maximum = largest[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            maximum = double.MaxNative(maximum, largest[lane]);
        }

        return maximum;
    }
}
