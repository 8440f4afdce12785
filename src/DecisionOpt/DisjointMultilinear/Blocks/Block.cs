using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>One non-empty polytope of a disjoint program, with each variable's range. Threads may share it.</summary>
/// <remarks>Ranges, fixed totals and partial orders have their ranges in closed form. Other blocks need LPs.</remarks>
internal sealed class Block
{
    /// <summary>Bound tightening by LPs takes about variables² × rows steps. Past this, propagation serves.</summary>
    private const double TighteningWorkLimit = 3e6;

    /// <summary>How many times a block's finest number its units may be, and its bounds its total.</summary>
    public const double Headroom = 1e3;

    /// <summary>A range of fewer units than this is the rounding error of a single point.</summary>
    private const double PointWidth = Tableau.RelativeError;

    private readonly Lock _listing = new();
    private VertexEnumerator? _enumerator;

    private Block(Polytope polytope)
    {
        Polytope = polytope;
        Least = [.. polytope.Lower];
        Most = [.. polytope.Upper];
        Start = new double[Size];
        if (polytope.Rows is [var only] && only.Lower == only.Upper && only.Columns.Length == Size && IsBounded
            && Array.TrueForAll(only.Values, value => value == only.Values[0]))
        {
            // Sorting counts up from the lower bounds, so those far below zero would drown the total in rounding.
            var total = only.Lower / only.Values[0];
            Total = Least.Min() >= -Headroom * Math.Abs(total) ? total : null;
        }
    }

    public Polytope Polytope { get; }

    public int Size => Polytope.Dimension;

    /// <summary>What the variables add up to, when that is the only row, as for a chance node's branches.</summary>
    public double? Total { get; }

    /// <summary>Whether sorting the costs minimizes a linear function here.</summary>
    public bool IsSortable => Total is not null || Polytope.Rows.Count == 0;

    /// <summary>No point of the block has a smaller value of the variable.</summary>
    public double[] Least { get; }

    /// <summary>No point of the block has a larger value of the variable.</summary>
    public double[] Most { get; }

    /// <summary>Some point of the block.</summary>
    public double[] Start { get; private set; }

    public bool IsBounded => Array.TrueForAll(Least, double.IsFinite) && Array.TrueForAll(Most, double.IsFinite);

    /// <summary>When every row only orders two variables, each coordinate of a vertex is one of these bounds.</summary>
    public double[]? Levels { get; private set; }

    public PartialOrder Order => field ??= new PartialOrder(Polytope);

    /// <summary>The size at which each variable matters. Tolerances are relative to it.</summary>
    public double[] Units => field ??= FinerUnits();

    /// <summary>The stated bounds, or where those are loose, some just beyond the ranges, which never bind.</summary>
    /// <remarks>
    /// A dual bound charges the noise in a reduced cost across the whole box, so it needs a small one.
    /// </remarks>
    public Polytope OuterBox => field ??= IsSortable ? Polytope : Enclose(Units);

    /// <summary>The block of a polytope, or null when the polytope is empty.</summary>
    public static Block? Of(Polytope polytope, SolveContext context)
    {
        var block = new Block(polytope);
        if (polytope.Rows.Count == 0)
        {
            block.Start[0] = Math.Clamp(0, block.Least[0], block.Most[0]);
            return block;
        }

        var hasPoint = block.Total is { } total ? block.MeasureSum(total) : block.Measure(context);
        return hasPoint ? block : null;
    }

    /// <summary>The vertices, or null if listing them takes more than the given number of bases.</summary>
    public IReadOnlyList<double[]>? VerticesWithin(int basisLimit, SolveContext context)
    {
        if (Size == 1 && IsBounded)
        {
            return Least[0] == Most[0] ? [Least] : [Least, Most];
        }

        lock (_listing)
        {
            _enumerator ??= new VertexEnumerator(new Tableau(Polytope, Units, Start, context));
            return _enumerator.VerticesWithin(basisLimit, context);
        }
    }

    /// <summary>Whether no range is wider than so many units.</summary>
    public bool IsWithin(double units) => Enumerable.Range(0, Size).All(j => Most[j] - Least[j] <= units * Units[j]);

    public WarmLp OpenLp(SolveContext context) => context.OpenWarm(Polytope.Problem, Units);

    /// <summary>Narrows a box in place by the rows. False if no point of the block is left in it.</summary>
    public bool Propagate(double[] lower, double[] upper) => Levels is null
        ? new BoundPropagation(Polytope.Problem).Tighten(lower, upper)
        : Order.Close(lower, upper);

    /// <summary>A variable is greatest when the others are least, and the other way round.</summary>
    private bool MeasureSum(double total)
    {
        RowActivity least = new(), most = new();
        for (var j = 0; j < Size; j++)
        {
            least.Add(1, Least[j], isExact: false);
            most.Add(1, Most[j], isExact: false);
        }

        double below = -least.Excess(total), above = most.Excess(total);
        for (var j = 0; j < Size; j++)
        {
            RowActivity othersLeast = least, othersMost = most;
            othersLeast.Add(-1, Least[j], isExact: true);
            othersMost.Add(-1, Most[j], isExact: true);
            Least[j] = Math.Clamp(-othersMost.Excess(total), Least[j], Most[j]);
            Most[j] = Math.Clamp(-othersLeast.Excess(total), Least[j], Most[j]);
        }

        var room = Most.Sum() - Least.Sum();
        var share = room > 0 ? Math.Clamp((total - Least.Sum()) / room, 0, 1) : 0;
        for (var j = 0; j < Size; j++)
        {
            Start[j] = Least[j] + share * (Most[j] - Least[j]);
        }

        return below >= -least.Allowance(total, Tolerance.Noise) && above >= -most.Allowance(total, Tolerance.Noise);
    }

    private bool Measure(SolveContext context)
    {
        context.Checkpoint();
        if (IsBounded && Order.IsWholePolytope)
        {
            Levels = [.. Least.Concat(Most).Distinct().Order()];
            Start = Least;
            return Propagate(Least, Most);
        }

        if (!Propagate(Least, Most))
        {
            return false;
        }

        var units = ColumnUnits.Of(Polytope.Problem);
        using var lp = context.OpenWarm(Polytope.Problem, WithinBounds(units));
        if (lp.Minimize([]) == SolveStatus.Infeasible)
        {
            return false;
        }

        // In a row of a billion dollars, what the simplex method takes for zero may be real money.
        var repair = new FeasibilityRepair(Polytope.Problem, _ => [], isConvex: true, context);
        if (repair.Repair([.. lp.Point], out var isEmpty) is not { } start)
        {
            return isEmpty ? false : throw context.GaveUp();
        }

        Start = start;
        Polytope.Snap(Start, units);
        return TightenRanges(lp, units);
    }

    private bool TightenRanges(WarmLp lp, double[] units)
    {
        BoundOneSidedVariables(lp, units);
        var box = Enclose(units);
        lp.SetBox(box.Lower, box.Upper);
        var isCheap = (double)Size * Size * Polytope.Rows.Count <= TighteningWorkLimit;
        var bounds = Polytope.AsRows(Polytope.Lower, Polytope.Upper)
            .Where((_, j) => isCheap || !double.IsFinite(Most[j] - Least[j]));
        var ranges = lp.Tighten([.. bounds]);
        foreach (var (columns, _, lower, upper) in ranges ?? [])
        {
            var j = columns[0];
            Least[j] = Math.Min(Start[j], Math.Max(Least[j], lower));
            Most[j] = Math.Max(Start[j], Math.Min(Most[j], upper));
        }

        // A variable that the rows pin down is fixed, or a large cost would magnify the rounding of its range.
        var pinned = Enumerable.Range(0, Size).Where(j => Most[j] - Least[j] < PointWidth * units[j]).ToList();
        var refined = pinned.Count > 0 ? Polytope.Refine(Start, new double[Size], units, lp.Context) : Start;
        pinned.ForEach(j => Least[j] = Most[j] = Start[j] = refined[j]);
        return ranges is not null;
    }

    /// <summary>Bounds all variables that have only one finite end at once, by the most that they add up to.</summary>
    private void BoundOneSidedVariables(WarmLp lp, double[] units)
    {
        int[] oneSided = [.. Enumerable.Range(0, Size)
            .Where(j => double.IsFinite(Least[j]) != double.IsFinite(Most[j]))];
        var cost = new double[Size];
        Array.ForEach(oneSided, j => cost[j] = (double.IsFinite(Least[j]) ? -1 : 1) / units[j]);
        if (oneSided.Length > 0 && lp.Minimize(cost) == SolveStatus.Optimal)
        {
            var room = 1 + oneSided.Sum(j => cost[j] * (cost[j] < 0 ? Least[j] : Most[j])) - lp.Bound;
            foreach (var j in oneSided)
            {
                var (known, missing) = cost[j] < 0 ? (Least, Most) : (Most, Least);
                missing[j] = known[j] - room / cost[j];
            }
        }
    }

    private Polytope Enclose(double[] units) => new(
        [.. Least.Select((least, j) => Math.Max(Polytope.Lower[j], least - Math.Abs(least) - units[j]))],
        [.. Most.Select((most, j) => Math.Min(Polytope.Upper[j], most + Math.Abs(most) + units[j]))],
        []);

    /// <summary>Lowers, in place, each unit that exceeds all that its variable's bounds allow.</summary>
    private double[] WithinBounds(double[] units)
    {
        for (var j = 0; j < Size; j++)
        {
            var size = Math.Max(-Polytope.Lower[j], Polytope.Upper[j]);
            units[j] = size > Magnitude.Tiny ? Math.Min(units[j], size) : units[j];
        }

        return units;
    }

    /// <summary>The columns' units, all shrunk alike if a range is narrow beside them, as in a tight budget.</summary>
    private double[] FinerUnits()
    {
        if (Polytope.Rows.Count == 0)
        {
            return WithinBounds([1]);
        }

        var units = WithinBounds(ColumnUnits.Of(Polytope.Problem));
        var widths = units.Select((unit, j) => (Most[j] - Least[j]) / unit).Where(width => width > PointWidth);
        Dense.Scale(units, Math.Min(1, Headroom * widths.DefaultIfEmpty(1).Min()));
        return units;
    }
}
