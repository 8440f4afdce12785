using System.Numerics;
using System.Runtime.CompilerServices;
using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Z in single precision, which is enough for a start, with the scales that it was measured in.</summary>
internal sealed record RltWarmStart(float[] State, double[] XWidths, double[] YWidths, double Penalty);

/// <summary>The first-level RLT relaxation of a bilinear form, solved without ever being written out.</summary>
/// <remarks>
/// The reformulation-linearization technique (Sherali and Alameddine, 1992) multiplies every constraint on x by every
/// constraint on y; the products of bounds among them are McCormick's inequalities. In the frames of the two sides
/// (U and T for x; V and T′ for y), with W standing for a·bᵀ, it is the linear program
///   min ⟨D, W⟩  subject to  U W Vᵀ ≥ 0  and  eᵀ W f = 1,     D = Tᵀ C T′,  e and f the first rows of T and T′.
/// U and V are orthonormal, so a Douglas-Rachford step on it is four small matrix products:
///   W = Uᵀ |Z| V − D/ρ + μ e fᵀ,     Z += U W Vᵀ − max(Z, 0).
/// At every step Λ = ρ (|Z| − U W Vᵀ) satisfies  objective(x, y) = ρμ + g(x)ᵀ Λ h(y)  exactly, where g and h are the
/// slacks. So a bound needs no convergence: with mₐ the minimum of (Λ h(y))ₐ over y, it is ρμ plus the minimum of
/// m·g(x) over x.
/// </remarks>
internal sealed class RltRelaxation
{
    private const double OverRelaxation = 1.7;

    /// <summary>ρ, in units of the cost for each product. The speed changes little between 1 and 8.</summary>
    private const double PenaltyShare = 3;

    /// <summary>The first guess of each product of slacks: that of two slacks in the middle of their ranges.</summary>
    private const float ColdStart = 0.25f;

    private readonly TiledMatrix _matrix, _z, _reflected, _products, _left, _right, _w, _cost, _unit;
    private SlackFrame _x, _y;
    private double _penalty;

    public RltRelaxation(TiledMatrix matrix, SlackFrame x, SlackFrame y)
    {
        _matrix = matrix;
        _x = x;
        _y = y;
        _z = new(x.U.Rows, y.U.Rows);
        _reflected = new(x.U.Rows, y.U.Rows);
        _products = new(x.U.Rows, y.U.Rows);
        _left = new(x.U.Columns, y.U.Rows);
        _right = new(x.U.Rows, y.U.Columns);
        _w = new(x.U.Columns, y.U.Columns);
        _cost = new(x.U.Columns, y.U.Columns);
        _unit = new(x.U.Columns, y.U.Columns);
    }

    /// <summary>ρμ, which tends to the value of the relaxation but is not itself a bound.</summary>
    public double DualEstimate { get; private set; }

    /// <summary>⟨D, W⟩, which tends to the same value.</summary>
    public double PrimalEstimate => Dense.Dot(_cost.Cells, _w.Cells);

    /// <summary>Moves to new frames, from the state that <see cref="Save"/> gave for a box around them.</summary>
    public void Load(SlackFrame x, SlackFrame y, RltWarmStart? start)
    {
        _x = x;
        _y = y;
        _cost.SetProduct(x.TransposedT.Times(_matrix), y.T);
        Array.Clear(_unit.Cells);
        for (var i = 0; i < _unit.Rows; i++)
        {
            Dense.AddScaled(_unit.Row(i), x.T[0, i], y.T.Row(0));
        }

        double[] varying = [.. _cost.Cells];
        Dense.AddScaled(varying, -Dense.Dot(varying, _unit.Cells) / Dense.Dot(_unit.Cells, _unit.Cells), _unit.Cells);
        _penalty = Math.Max(Magnitude.Tiny, PenaltyShare * Dense.Norm(varying) / Math.Sqrt(_z.Rows * _z.Columns));
        for (var a = 0; a < _z.Rows; a++)
        {
            for (var b = 0; b < _z.Columns; b++)
            {
                double z = start?.State[(a * _z.Columns) + b] ?? ColdStart;
                if (z < 0)
                {
                    // A negative entry is a multiplier, which follows the new scales of its slacks and the penalty.
                    z *= x.Widths[a] / start!.XWidths[a] * (y.Widths[b] / start.YWidths[b]);
                    z *= start.Penalty / _penalty;
                }

                _z[a, b] = z;
            }
        }
    }

    public RltWarmStart Save()
    {
        var state = new float[_z.Rows * _z.Columns];
        for (var k = 0; k < state.Length; k++)
        {
            state[k] = (float)_z[k / _z.Columns, k % _z.Columns];
        }

        return new RltWarmStart(state, _x.Widths, _y.Widths, _penalty);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step()
    {
        Span<Vector<double>> z = _z.Vectors, reflected = _reflected.Vectors, products = _products.Vectors;
        for (var k = 0; k < z.Length; k++)
        {
            reflected[k] = Vector.Abs(z[k]);
        }

        _w.SetProduct(_left.SetProduct(_x.TransposedU, _reflected), _y.U);
        Dense.AddScaled(_w.Cells, -1 / _penalty, _cost.Cells);
        var multiplier = (1 - Dense.Dot(_unit.Cells, _w.Cells)) / Dense.Dot(_unit.Cells, _unit.Cells);
        Dense.AddScaled(_w.Cells, multiplier, _unit.Cells);
        DualEstimate = _penalty * multiplier;
        _products.SetProduct(_right.SetProduct(_x.U, _w), _y.TransposedU);
        for (var k = 0; k < z.Length; k++)
        {
            z[k] += OverRelaxation * (products[k] - (0.5 * (z[k] + reflected[k])));
        }
    }

    /// <summary>The relaxation's stand-in for (1, x)(1, y)ᵀ.</summary>
    public TiledMatrix Moments() => _x.T.Times(_w).Times(_y.TransposedT);

    /// <summary>A valid bound from the last step. The LPs must hold the boxes of the frames.</summary>
    /// <remarks>With no LP over y, each mₐ is a Lagrangian bound: far cheaper, but tight only on convergence.</remarks>
    public double Bound(WarmLp overX, WarmLp? overY)
    {
        var multipliers = new TiledMatrix(_z.Rows, _z.Columns);
        Dense.AddScaled(multipliers.Cells, _penalty, _reflected.Cells);
        Dense.AddScaled(multipliers.Cells, -_penalty, _products.Cells);
        for (var a = 0; a < multipliers.Rows && overY is null; a++)
        {
            // Dropping a row's slack with a positive multiplier is a Lagrangian relaxation, which leaves only a box.
            foreach (ref var multiplier in multipliers.Row(a)[(1 + 2 * _y.Lower.Length)..])
            {
                multiplier = double.MinNative(multiplier, 0);
            }
        }

        var functions = multipliers.Times(_y.G);
        if (!double.IsFinite(Dense.MaxNorm(functions.Cells)))
        {
            throw new SolveStoppedException(LimitReason.Numerical);
        }

        var floor = new double[_x.G.Columns];
        for (var a = 0; a < functions.Rows; a++)
        {
            var cost = functions.Row(a)[1..];
            if (overY?.Minimize(cost) == SolveStatus.Infeasible)
            {
                return double.PositiveInfinity;
            }

            var least = overY?.Bound ?? 0;
            for (var j = 0; j < cost.Length && overY is null; j++)
            {
                least += double.MinNative(cost[j] * _y.Lower[j], cost[j] * _y.Upper[j]);
            }

            Dense.AddScaled(floor, functions[a, 0] + least, _x.G.Row(a));
        }

        // The identity holds up to a residue of the costs. That shrinks with the box, so a search can still end.
        overX.Minimize(floor.AsSpan(1));
        return DualEstimate + floor[0] + overX.Bound - Tolerance.Residue * _penalty;
    }
}
