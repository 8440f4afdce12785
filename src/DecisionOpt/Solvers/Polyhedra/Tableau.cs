using System.Numerics;
using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers.Simplex;

/// <summary>A basis of a polytope, kept as a condensed tableau: each basic variable as a combination of the nonbasic ones.</summary>
/// <remarks>
/// Variables 0..n−1 are the polytope's own, divided by their scale; n..n+m−1 are its rows' activities, with each row's largest
/// entry brought near 1. Every constraint is then a bound, and the tableau has no right side. Scales are powers of two, so that
/// scaling rounds nothing. One more row, under the others, carries the reduced costs through each pivot.
/// </remarks>
internal sealed class Tableau
{
    /// <summary>Entries this small are rounding noise, and never pivots.</summary>
    public const double Negligible = 1e-10;

    private readonly double[] _original;
    private readonly double[] _cells;
    private readonly bool[] _wasBasic;
    private readonly int _stride;

    public Tableau(Polytope polytope)
    {
        (Columns, Rows) = (polytope.Dimension, polytope.Rows.Count);
        _stride = (Columns + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        _original = new double[(Rows + 1) * _stride];
        (Lower, Upper, Value, Scale) = (new double[Size], new double[Size], new double[Size], new double[Size]);
        for (var j = 0; j < Columns; j++)
        {
            Define(j, polytope.Scale[j], polytope.Lower[j], polytope.Upper[j]);
            Value[j] = Math.Min(Math.Max(0, Lower[j]), Upper[j]);
        }

        for (var i = 0; i < Rows; i++)
        {
            DefineRow(i, polytope.Rows[i]);
        }

        _cells = new double[_original.Length];
        (Basic, Nonbasic, _wasBasic) = (new int[Rows], new int[Columns], new bool[Size]);
        Reset();
        UpdateBasicValues();
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Size => Rows + Columns;

    public int[] Basic { get; }

    public int[] Nonbasic { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] Value { get; }

    /// <summary>A variable's value in the polytope's units, per unit here.</summary>
    public double[] Scale { get; }

    /// <summary>Pivots since the tableau was last computed from the original rows.</summary>
    public int Age { get; private set; }

    /// <summary>Whether enough rounding may have built up to compute the tableau afresh.</summary>
    public bool IsStale => Age > 100 + Rows;

    /// <summary>The error that a basic value may hold. It grows with the point.</summary>
    public double Rounding { get; private set; }

    /// <summary>How far a basic variable may pass a bound.</summary>
    public double FeasibilityTolerance => 1e-9 + Rounding;

    public Span<double> Costs => Row(Rows);

    public double this[int row, int column] => _cells[(row * _stride) + column];

    public Span<double> Row(int row) => _cells.AsSpan(row * _stride, _stride);

    /// <summary>Exchanges the basic variable of a row with the nonbasic variable of a column. No value changes.</summary>
    public void Pivot(int row, int column)
    {
        var pivotRow = Row(row);
        var inverse = 1 / pivotRow[column];
        for (var i = 0; i <= Rows; i++)
        {
            var factor = this[i, column] * inverse;
            if (factor != 0 && i != row)
            {
                var target = Row(i);
                Dense.AddScaled(target, -factor, pivotRow);
                target[column] = factor;
            }
        }

        foreach (ref var cell in pivotRow)
        {
            cell *= -inverse;
        }

        pivotRow[column] = inverse;
        (Basic[row], Nonbasic[column]) = (Nonbasic[column], Basic[row]);
        Age++;
    }

    /// <summary>Changes a nonbasic variable, and the basic ones with it.</summary>
    public void Move(int column, double change)
    {
        Value[Nonbasic[column]] += change;
        for (var i = 0; i < Rows; i++)
        {
            Value[Basic[i]] += change * this[i, column];
        }
    }

    public void UpdateBasicValues()
    {
        var largest = 0.0;
        foreach (var variable in Nonbasic)
        {
            largest = Math.Abs(Value[variable]) > largest ? Math.Abs(Value[variable]) : largest;
        }

        Rounding = 1e-14 * largest;
        for (var i = 0; i < Rows; i++)
        {
            var row = Row(i);
            var sum = 0.0;
            for (var j = 0; j < Columns; j++)
            {
                sum += row[j] * Value[Nonbasic[j]];
            }

            Value[Basic[i]] = sum;
        }
    }

    /// <summary>Computes the same basis again from the original rows, which clears the costs and all accumulated rounding.</summary>
    public void Refresh(Action? checkpoint = null)
    {
        Array.Clear(_wasBasic);
        foreach (var variable in Basic)
        {
            _wasBasic[variable] = true;
        }

        Reset();
        ChangeBasis(_wasBasic, checkpoint);
        UpdateBasicValues();
        Age = 0;
    }

    /// <summary>Pivots to the given basis, on the largest entry of each column. False when that basis is singular.</summary>
    public bool ChangeBasis(ReadOnlySpan<bool> isBasic, Action? checkpoint = null)
    {
        var regular = true;
        for (var column = 0; column < Columns; column++)
        {
            if (!isBasic[Nonbasic[column]])
            {
                continue;
            }

            checkpoint?.Invoke();
            var (best, largest) = (-1, Negligible * 1e-3);
            for (var i = 0; i < Rows; i++)
            {
                if (!isBasic[Basic[i]] && Math.Abs(this[i, column]) > largest)
                {
                    (best, largest) = (i, Math.Abs(this[i, column]));
                }
            }

            regular &= best >= 0;
            if (best >= 0)
            {
                Pivot(best, column);
            }
        }

        return regular;
    }

    /// <summary>The current point in the polytope's units, with rounding past a bound removed.</summary>
    public void CopyPointTo(Span<double> point)
    {
        for (var j = 0; j < Columns; j++)
        {
            var value = Value[j];
            point[j] = Scale[j] * (value < Lower[j] ? Lower[j] : value > Upper[j] ? Upper[j] : value);
        }
    }

    private void Define(int variable, double size, double lower, double upper)
    {
        var scale = Scale[variable] = Magnitude.PowerOfTwo(size);
        (Lower[variable], Upper[variable]) = (lower / scale, upper / scale);
    }

    private void DefineRow(int index, DenseRow row)
    {
        var largest = 0.0;
        for (var j = 0; j < Columns; j++)
        {
            largest = Math.Max(largest, Math.Abs(row.Coefficients[j] * Scale[j]));
        }

        Define(Columns + index, largest, row.Lower, row.Upper);
        for (var j = 0; j < Columns; j++)
        {
            _original[(index * _stride) + j] = row.Coefficients[j] * Scale[j] / Scale[Columns + index];
        }
    }

    private void Reset()
    {
        _original.CopyTo(_cells, 0);
        for (var j = 0; j < Columns; j++)
        {
            Nonbasic[j] = j;
        }

        for (var i = 0; i < Rows; i++)
        {
            Basic[i] = Columns + i;
        }
    }
}
