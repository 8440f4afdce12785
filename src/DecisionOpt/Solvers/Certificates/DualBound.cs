using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The lower bound that weak duality gives. It holds for any multipliers, so it trusts no engine.</summary>
/// <remarks>
/// With multipliers y and reduced costs d = c − Aᵀy, every feasible x has
///   c·x ≥ Σᵢ min(yᵢ·rowLowerᵢ, yᵢ·rowUpperᵢ) + Σⱼ min(dⱼ·lowerⱼ, dⱼ·upperⱼ)     (Neumaier and Shcherbina, 2004).
/// With c = 0, a positive bound is a Farkas certificate of infeasibility. Cones and tangents enter as further rows.
/// An instance is a workspace for one thread: <see cref="Start"/>, a call for each row, then <see cref="AddColumns"/>.
/// </remarks>
internal sealed class DualBound(int columnCount)
{
    /// <summary>Any multipliers give a valid bound, so those below these shares of the largest may go.</summary>
    private static readonly double[] ResidueShares = [Tolerance.Rounding, Tolerance.Residue, Tolerance.Noise];

    private readonly double[] _termSizes = new double[columnCount];
    private bool _isFarkas;

    public double[] ReducedCosts { get; } = new double[columnCount];

    /// <summary>For each column, |cⱼ| + Σᵢ |yᵢ·aᵢⱼ|: the scale of the error in its reduced cost.</summary>
    public ReadOnlySpan<double> TermSizes => _termSizes;

    /// <summary>A reduced cost below this share of its terms may be zero, and is not charged far.</summary>
    public double Noise { get; init; } = Tolerance.Noise;

    /// <summary>The bound so far.</summary>
    public double Value { get; private set; }

    /// <summary>The total size of the terms of <see cref="Value"/>, which is the scale of its rounding error.</summary>
    public double Size { get; private set; }

    /// <summary>The part of <see cref="Value"/> that does not change with the rows' sides.</summary>
    public double ColumnPart { get; private set; }

    /// <summary>What the reduced costs that passed for noise took off the bound. If it shows, one is real.</summary>
    public double NoiseCharge { get; private set; }

    /// <summary>For a cost of zero, whether the bound is positive beyond its own rounding error.</summary>
    public bool ProvesInfeasible => Value > Tolerance.Rounding * Size;

    /// <summary>min(y·lower, y·upper), which is −∞ if the multiplier points at a missing side.</summary>
    public static double Term(double multiplier, double lower, double upper)
    {
        double side = multiplier > 0 ? lower : upper;
        return multiplier == 0 ? 0 : Math.Abs(side) < Tolerance.Infinity ? multiplier * side : double.NegativeInfinity;
    }

    /// <summary>A column's term, when a reduced cost up to <paramref name="noise"/> may well be zero.</summary>
    /// <remarks>Such a cost is charged only for a move of the value's size or of 1, so a real one shows.</remarks>
    public static double ColumnTerm(double reducedCost, double noise, double value, double lower, double upper)
    {
        double distance = reducedCost > 0 ? value - lower : upper - value, reach = Math.Max(1, Math.Abs(value));
        return Math.Abs(reducedCost) > noise || distance <= reach
            ? Term(reducedCost, lower, upper)
            : reducedCost * value - Math.Abs(reducedCost) * reach;
    }

    /// <summary>Begins a bound on offset + cost·x. An empty cost is zero.</summary>
    public void Start(ReadOnlySpan<double> cost, double offset = 0)
    {
        for (int j = 0; j < _termSizes.Length; j++)
        {
            ReducedCosts[j] = cost.IsEmpty ? 0 : cost[j];
            _termSizes[j] = Math.Abs(ReducedCosts[j]);
        }

        _isFarkas = cost.IsEmpty;
        Value = offset;
        ColumnPart = offset;
        Size = Math.Abs(offset);
    }

    /// <summary>Subtracts a multiple of a row from the reduced costs.</summary>
    public void Subtract(double multiplier, ReadOnlySpan<int> columns, ReadOnlySpan<double> coefficients)
    {
        double[] reducedCosts = ReducedCosts, termSizes = _termSizes;
        for (int k = 0; k < columns.Length; k++)
        {
            double term = multiplier * coefficients[k];
            reducedCosts[columns[k]] -= term;
            termSizes[columns[k]] += Math.Abs(term);
        }
    }

    /// <summary>Adds a term to the bound, such as a multiplier times its side.</summary>
    public void Add(double term)
    {
        Value += term;
        Size += Math.Abs(term);
    }

    /// <summary>Takes in a problem's rows. A multiplier that points at a missing side is set to zero.</summary>
    public void AddRows(LinearProblem problem, Span<double> multipliers)
    {
        for (int i = 0; i < problem.RowCount; i++)
        {
            double term = Term(multipliers[i], problem.RowLower[i], problem.RowUpper[i]);
            if (double.IsInfinity(term))
            {
                multipliers[i] = 0;
            }
            else if (multipliers[i] != 0)
            {
                Add(term);
                Subtract(multipliers[i], problem.Matrix.ColumnsOf(i), problem.Matrix.ValuesOf(i));
            }
        }
    }

    /// <summary>Completes the bound. The point says how large each column's values are.</summary>
    public double AddColumns(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ReadOnlySpan<double> point)
    {
        double sum = 0, size = 0, zero = Math.Min(Noise, Tolerance.Rounding);
        NoiseCharge = 0;
        for (int j = 0; j < _termSizes.Length; j++)
        {
            double reducedCost = ReducedCosts[j];
            bool isRounding = Math.Abs(reducedCost) <= zero * _termSizes[j];
            double term = isRounding
                ? reducedCost * point[j]
                : ColumnTerm(reducedCost, Noise * _termSizes[j], point[j], lower[j], upper[j]);
            if (!isRounding && term != Term(reducedCost, lower[j], upper[j]))
            {
                NoiseCharge += reducedCost * point[j] - term;
            }

            // Where all the real terms are zero, a rounding error must not pass for a proof.
            sum += isRounding && _isFarkas ? Math.Min(0, term) : term;
            size += Math.Abs(isRounding || !_isFarkas ? term : term * _termSizes[j] / reducedCost);
        }

        ColumnPart += sum;
        Size += size;
        return Value = double.IsNaN(Value + sum) ? double.NegativeInfinity : Value + sum;
    }

    /// <summary>How much too high the bound may be, if the reduced costs that passed for noise are real.</summary>
    /// <remarks>Beside a multiplier of 1e12, a reduced cost of 5 passes, and its column may carry the flow.</remarks>
    public double Doubt(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, ReadOnlySpan<double> point)
    {
        double share = 0;
        for (int j = 0; j < _termSizes.Length; j++)
        {
            double size = Math.Abs(ReducedCosts[j]);
            double distance = ReducedCosts[j] > 0 ? point[j] - lower[j] : upper[j] - point[j];
            if (size > 0 && size <= Noise * _termSizes[j] && distance > 0)
            {
                share = Math.Max(share, size / _termSizes[j]);
            }
        }

        return share * Size;
    }

    /// <summary>The bound on an LP's objective. Short of the goal, it tries without tiny multipliers.</summary>
    public double Prove(LinearProblem problem, ReadOnlySpan<double> point, Span<double> multipliers, double goal)
    {
        Compute(problem, problem.Cost, problem.Offset, point, multipliers);
        for (int k = 0; k < ResidueShares.Length && Value < goal; k++)
        {
            DropResidue(problem, problem.Cost, multipliers, ResidueShares[k]);
            Compute(problem, problem.Cost, problem.Offset, point, multipliers);
        }

        return Value;
    }

    /// <summary>Whether multipliers are a Farkas certificate for an LP, without their tiny ones if need be.</summary>
    public bool ProveInfeasible(LinearProblem problem, ReadOnlySpan<double> point, Span<double> multipliers)
    {
        Compute(problem, [], 0, point, multipliers);
        for (int k = 0; k < ResidueShares.Length && !ProvesInfeasible; k++)
        {
            DropResidue(problem, [], multipliers, ResidueShares[k]);
            Compute(problem, [], 0, point, multipliers);
        }

        return ProvesInfeasible;
    }

    /// <summary>A multiplier that should be 0 but is 1e-17 can point a column at a missing bound.</summary>
    private static void DropResidue(LinearProblem problem, double[] cost, Span<double> multipliers, double share)
    {
        var weights = new double[problem.RowCount];
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = multipliers[i] == 0 ? 0 : multipliers[i] * Magnitude.Geometric(problem.Matrix.ValuesOf(i));
        }

        double least = share * Math.Max(Dense.MaxNorm(weights), Dense.MaxNorm(cost));
        for (int i = 0; i < weights.Length; i++)
        {
            multipliers[i] = Math.Abs(weights[i]) < least ? 0 : multipliers[i];
        }
    }

    private void Compute(
        LinearProblem problem, double[] cost, double offset, ReadOnlySpan<double> point, Span<double> multipliers)
    {
        Start(cost, offset);
        AddRows(problem, multipliers);
        AddColumns(problem.Lower, problem.Upper, point);
    }
}
