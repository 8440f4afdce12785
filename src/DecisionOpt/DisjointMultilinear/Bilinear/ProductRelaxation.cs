using DecisionOpt.Solvers;

using System.Numerics;
using System.Runtime.CompilerServices;
using DecisionOpt.Numerics;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The relaxation that multiplies every constraint on x by every constraint on y, solved without ever being written out.</summary>
/// <remarks>
/// In the frames of the two sides (U and T for x; V and T′ for y), with W standing for a·bᵀ, it is the linear program
///   min ⟨D, W⟩  subject to  U W Vᵀ ≥ 0  and  eᵀ W f = 1,     D = Tᵀ C T′,  e and f the first rows of T and T′
/// (Sherali and Alameddine, 1992). U and V are orthonormal, so a Douglas-Rachford step on it is four small matrix products:
///   W = Uᵀ |Z| V − D/ρ + μ e fᵀ,     Z += U W Vᵀ − max(Z, 0).
/// At every step Λ = ρ (|Z| − U W Vᵀ) satisfies  objective(x, y) = ρμ + g(x)ᵀ Λ h(y)  exactly, where g and h are the slacks.
/// So a bound needs no convergence: with mₐ the minimum of (Λ h(y))ₐ over y, it is ρμ plus the minimum of m·g(x) over x.
/// </remarks>
internal sealed class ProductRelaxation
{
    private const double OverRelaxation = 1.7;

    /// <summary>ρ, in units of the cost for each product. The speed changes little between 1 and 8.</summary>
    private const double PenaltyShare = 3;

    private readonly Grid _matrix;
    private readonly Grid _z;
    private readonly Grid _reflected;
    private readonly Grid _products;
    private readonly Grid _left;
    private readonly Grid _right;
    private readonly Grid _w;
    private readonly Grid _cost;
    private readonly Grid _unit;
    private SlackFrame _x;
    private SlackFrame _y;
    private double _penalty;

    public ProductRelaxation(Grid matrix, SlackFrame x, SlackFrame y)
    {
        (_matrix, _x, _y) = (matrix, x, y);
        var (m, n, r, s) = (x.U.Rows, y.U.Rows, x.U.Columns, y.U.Columns);
        (_z, _reflected, _products) = (new Grid(m, n), new Grid(m, n), new Grid(m, n));
        (_left, _right, _w, _cost, _unit) = (new Grid(r, n), new Grid(m, s), new Grid(r, s), new Grid(r, s), new Grid(r, s));
    }

    /// <summary>ρμ, which tends to the value of the relaxation but is not itself a bound.</summary>
    public double DualEstimate { get; private set; }

    /// <summary>⟨D, W⟩, which tends to the same value.</summary>
    public double PrimalEstimate => Dense.Dot(_cost.Cells, _w.Cells);

    /// <summary>Moves to new frames, from the state that <see cref="Save"/> gave for a box around them.</summary>
    public void Load(SlackFrame x, SlackFrame y, WarmStart? start)
    {
        (_x, _y) = (x, y);
        _cost.SetProduct(x.TransposedT.Times(_matrix), y.T);
        Array.Clear(_unit.Cells);
        for (var i = 0; i < _unit.Rows; i++)
        {
            Dense.AddScaled(_unit.Row(i), x.T[0, i], y.T.Row(0));
        }

        double[] varying = [.. _cost.Cells];
        Dense.AddScaled(varying, -Dense.Dot(varying, _unit.Cells) / Dense.Dot(_unit.Cells, _unit.Cells), _unit.Cells);
        _penalty = Math.Max(1e-100, PenaltyShare * Dense.Norm(varying) / Math.Sqrt(_z.Rows * _z.Columns));
        for (var a = 0; a < _z.Rows; a++)
        {
            for (var b = 0; b < _z.Columns; b++)
            {
                double z = start?.State[(a * _z.Columns) + b] ?? 0.25f;

                // A negative entry is a multiplier, which must follow the new scales of its two slacks and of the penalty.
                _z[a, b] = z >= 0
                    ? z
                    : z * (x.Widths[a] / start!.XWidths[a]) * (y.Widths[b] / start.YWidths[b]) * (start.Penalty / _penalty);
            }
        }
    }

    public WarmStart Save()
    {
        var state = new float[_z.Rows * _z.Columns];
        for (var k = 0; k < state.Length; k++)
        {
            state[k] = (float)_z[k / _z.Columns, k % _z.Columns];
        }

        return new WarmStart(state, _x.Widths, _y.Widths, _penalty);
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
    public Grid Moments() => _x.T.Times(_w).Times(_y.TransposedT);

    /// <summary>A valid bound from the last step. The two solvers must be confined to the boxes of the frames.</summary>
    public double Bound(DenseSimplex overX, DenseSimplex overY)
    {
        var multipliers = new Grid(_z.Rows, _z.Columns);
        Dense.AddScaled(multipliers.Cells, _penalty, _reflected.Cells);
        Dense.AddScaled(multipliers.Cells, -_penalty, _products.Cells);
        var functions = multipliers.Times(_y.G);
        if (!double.IsFinite(Dense.MaxNorm(functions.Cells)))
        {
            throw new SolveStoppedException(LimitReason.Numerical);
        }

        var floor = new double[_x.G.Columns];
        for (var a = 0; a < functions.Rows; a++)
        {
            Dense.AddScaled(floor, functions[a, 0] + overY.Minimum(functions.Row(a)[1..]), _x.G.Row(a));
        }

        // The linear programs are exact only up to a share of their costs. That shrinks with the box, so a search can still end.
        var rounding = 1e-12 * _penalty;
        return DualEstimate + floor[0] + overX.Minimum(floor.AsSpan(1)) - rounding;
    }

    /// <summary>Z in single precision, which is enough for a start, with the scales that it was measured in.</summary>
    internal sealed record WarmStart(float[] State, double[] XWidths, double[] YWidths, double Penalty);
}
