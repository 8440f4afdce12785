using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers.Simplex;

/// <summary>How a run of <see cref="DenseSimplex"/> ended.</summary>
internal enum SimplexStatus
{
    Optimal,
    Infeasible,
    Unbounded,

    /// <summary>Rounding kept it from finishing. Nothing is known.</summary>
    Stalled,
}

/// <summary>Minimizes one linear function after another over a small polytope, each from the basis that the last one left.</summary>
/// <remarks>
/// The primal simplex method with bounded variables. While a basic variable is outside its bounds, the costs are those of the sum of
/// violations, so bounds may change between solves. The ratio test is Harris's; a long run of degenerate pivots switches to Bland's rule.
/// A warm solve of a dozen variables takes about a microsecond and allocates nothing, which is why a search that needs millions of them
/// does not go through a native solver. One instance serves one thread.
/// </remarks>
/// <param name="polytope">The feasible set.</param>
/// <param name="checkpoint">Called now and then during a long solve; it may throw to end it.</param>
internal sealed class DenseSimplex(Polytope polytope, Action? checkpoint = null)
{
    private const double OptimalityTolerance = 1e-11;
    private const double HarrisSlack = 1e-11;
    private const int DegenerateRunLimit = 40;

    /// <summary>A step of more units than this leaves too much rounding in the values that it updates.</summary>
    private const double LongStep = 1e3;

    private readonly double[] _cost = new double[polytope.Dimension + polytope.Rows.Count];
    private bool _boundsChanged;

    /// <summary>Whether some costs are so much smaller than others that one tolerance cannot serve them all.</summary>
    private bool _areCostsUneven;

    public Tableau Tableau { get; } = new(polytope);

    /// <summary>The last solve's point. After <see cref="SimplexStatus.Unbounded"/> it is still feasible.</summary>
    public double[] Point { get; } = new double[polytope.Dimension];

    public double Objective { get; private set; }

    /// <summary>Whether a single pivot takes long enough to look at the clock. A small solve is left to finish.</summary>
    private bool IsLarge => Tableau.Rows * Tableau.Columns > 50_000;

    public void SetBounds(int variable, double lower, double upper)
    {
        var t = Tableau;
        (t.Lower[variable], t.Upper[variable]) = (lower / t.Scale[variable], upper / t.Scale[variable]);
        t.Value[variable] = Math.Min(Math.Max(t.Value[variable], t.Lower[variable]), t.Upper[variable]);
        _boundsChanged = true;
    }

    public void SetRowBounds(int row, double lower, double upper) => SetBounds(Tableau.Columns + row, lower, upper);

    /// <summary>Minimizes cost · x. An empty cost asks for any feasible point.</summary>
    public SimplexStatus Minimize(ReadOnlySpan<double> cost)
    {
        if (_boundsChanged)
        {
            Tableau.UpdateBasicValues();
            _boundsChanged = false;
        }

        var status = Iterate(OptimalityTolerance * LoadCosts(cost));
        Tableau.CopyPointTo(Point);
        Objective = Dense.Dot(cost, Point);
        return status;
    }

    /// <summary>Moves an optimal point that lies inside a face to a vertex of that face, with the equalities out of the basis.</summary>
    public void MoveToVertex()
    {
        var t = Tableau;
        ExpelFixedVariables();
        for (var column = 0; column < t.Columns; column++)
        {
            var variable = t.Nonbasic[column];
            if (t.Value[variable] > t.Lower[variable] && t.Value[variable] < t.Upper[variable]
                && double.IsInfinity(Advance(column, -1, leastIndex: false)))
            {
                Advance(column, 1, leastIndex: false);
            }
        }

        t.CopyPointTo(Point);
    }

    private void ExpelFixedVariables()
    {
        var t = Tableau;
        for (var row = 0; row < t.Rows; row++)
        {
            var (best, largest) = (-1, 100 * Tableau.Negligible);
            for (var j = 0; j < t.Columns && t.Lower[t.Basic[row]] == t.Upper[t.Basic[row]]; j++)
            {
                if (t.Lower[t.Nonbasic[j]] < t.Upper[t.Nonbasic[j]] && Math.Abs(t[row, j]) > largest)
                {
                    (best, largest) = (j, Math.Abs(t[row, j]));
                }
            }

            if (best >= 0)
            {
                t.Value[t.Basic[row]] = t.Lower[t.Basic[row]];
                t.Pivot(row, best);
            }
        }
    }

    private double LoadCosts(ReadOnlySpan<double> cost)
    {
        var (smallest, largest) = (double.PositiveInfinity, 0.0);
        for (var j = 0; j < Tableau.Columns; j++)
        {
            var size = Math.Abs(_cost[j] = cost.IsEmpty ? 0 : cost[j] * Tableau.Scale[j]);
            largest = size > largest ? size : largest;
            smallest = size > 0 && size < smallest ? size : smallest;
        }

        _areCostsUneven = smallest < 1e-3 * largest;
        return largest;
    }

    private SimplexStatus Iterate(double tolerance)
    {
        var (priced, degenerateRun) = (false, 0);
        for (var iteration = 1; iteration <= 1000 + (200 * Tableau.Size); iteration++)
        {
            if (IsLarge || iteration % 64 == 0)
            {
                checkpoint?.Invoke();
            }

            if (Tableau.IsStale)
            {
                Tableau.Refresh(IsLarge ? checkpoint : null);
                priced = false;
            }

            var infeasible = PriceViolations();
            if (!infeasible && !priced)
            {
                PriceCosts();
            }

            priced = !infeasible;
            var cautious = degenerateRun > DegenerateRunLimit;
            var column = ChooseEntering(infeasible ? OptimalityTolerance : tolerance, cautious);
            if (column < 0 && !infeasible && _areCostsUneven)
            {
                PriceCostsFinely();
                column = ChooseEntering(1e-12 * tolerance, cautious);
            }

            if (column < 0 && !infeasible)
            {
                return SimplexStatus.Optimal;
            }

            var step = column < 0 ? double.PositiveInfinity : Advance(column, -Math.Sign(Tableau.Costs[column]), cautious);
            degenerateRun = step > HarrisSlack ? 0 : degenerateRun + 1;
            if (step is > LongStep and < double.PositiveInfinity)
            {
                Tableau.UpdateBasicValues();
            }
            else if (double.IsInfinity(step))
            {
                // A verdict against the problem is believed only from a fresh tableau.
                if (Tableau.Age == 0)
                {
                    return infeasible ? SimplexStatus.Infeasible : SimplexStatus.Unbounded;
                }

                Tableau.Refresh(IsLarge ? checkpoint : null);
                priced = false;
            }
        }

        return SimplexStatus.Stalled;
    }

    /// <summary>If any bound is violated, makes the sum of violations the objective.</summary>
    private bool PriceViolations()
    {
        var (t, any) = (Tableau, false);
        for (var i = 0; i < t.Rows; i++)
        {
            if (Violation(t.Basic[i]) is not 0 and var side)
            {
                if (!any)
                {
                    t.Costs.Clear();
                }

                any = true;
                Dense.AddScaled(t.Costs, side, t.Row(i));
            }
        }

        return any;
    }

    private int Violation(int variable) =>
        Tableau.Value[variable] > Tableau.Upper[variable] + Tableau.FeasibilityTolerance ? 1
        : Tableau.Value[variable] < Tableau.Lower[variable] - Tableau.FeasibilityTolerance ? -1
        : 0;

    private void PriceCosts()
    {
        var t = Tableau;
        var costs = t.Costs;
        for (var j = 0; j < t.Columns; j++)
        {
            costs[j] = _cost[t.Nonbasic[j]];
        }

        for (var i = 0; i < t.Rows; i++)
        {
            if (_cost[t.Basic[i]] is not 0 and var cost)
            {
                Dense.AddScaled(costs, cost, t.Row(i));
            }
        }
    }

    /// <summary>Judges each reduced cost by the size of its own terms, so that a huge penalty elsewhere does not hide it.</summary>
    private void PriceCostsFinely()
    {
        var t = Tableau;
        for (var j = 0; j < t.Columns; j++)
        {
            var (sum, size) = (_cost[t.Nonbasic[j]], 0.0);
            for (var i = 0; i < t.Rows; i++)
            {
                // An entry that is too small to pivot on may be all rounding, so it adds only to the doubt.
                var term = _cost[t.Basic[i]] * t[i, j];
                sum += term;
                size += Math.Abs(term) * (Math.Abs(t[i, j]) > Tableau.Negligible ? OptimalityTolerance : 2);
            }

            t.Costs[j] = Math.Abs(sum) > size ? sum : 0;
        }
    }

    private int ChooseEntering(double tolerance, bool leastIndex)
    {
        var (t, best, steepest) = (Tableau, -1, tolerance);
        var costs = t.Costs;
        for (var j = 0; j < t.Columns; j++)
        {
            var (variable, slope) = (t.Nonbasic[j], Math.Abs(costs[j]));
            if (slope > steepest && (costs[j] < 0 ? t.Value[variable] < t.Upper[variable] : t.Value[variable] > t.Lower[variable]))
            {
                best = leastIndex && best >= 0 && t.Nonbasic[best] < variable ? best : j;
                steepest = leastIndex ? tolerance : slope;
            }
        }

        return best;
    }

    /// <summary>Moves a nonbasic variable as far as it can go, and returns how far. If nothing stops it, nothing changes.</summary>
    private double Advance(int column, int direction, bool leastIndex)
    {
        var (t, entering) = (Tableau, Tableau.Nonbasic[column]);
        var end = direction > 0 ? t.Upper[entering] : t.Lower[entering];
        var room = Math.Abs(end - t.Value[entering]);
        var row = ChooseLeaving(column, direction, room, leastIndex);
        if (row < 0)
        {
            if (double.IsFinite(room))
            {
                t.Move(column, direction * room);
                t.Value[entering] = end;
            }

            return room;
        }

        var (leaving, rate) = (t.Basic[row], direction * t[row, column]);
        var stop = StopOf(leaving, rate);
        var step = Math.Max(0, (stop - t.Value[leaving]) / rate);
        t.Move(column, direction * step);
        t.Value[leaving] = stop;
        t.Pivot(row, column);
        return step;
    }

    /// <summary>Among the rows that block almost as soon as the first, the one with the largest pivot; −1 if none does.</summary>
    private int ChooseLeaving(int column, int direction, double room, bool leastIndex)
    {
        var (t, reach) = (Tableau, room);
        for (var i = 0; i < t.Rows; i++)
        {
            var rate = direction * t[i, column];
            if (Math.Abs(rate) > Tableau.Negligible && Distance(i, rate) + HarrisSlack is var gap && gap < reach * Math.Abs(rate))
            {
                reach = gap / Math.Abs(rate);
            }
        }

        // Dividing as above makes sure that the first row to block passes, even where its distance is too long to feel the slack.
        var (best, largest) = (-1, Tableau.Negligible);
        for (var i = 0; i < t.Rows && reach < room; i++)
        {
            var rate = direction * t[i, column];
            if (Math.Abs(rate) > largest && Distance(i, rate) / Math.Abs(rate) <= reach)
            {
                best = leastIndex && best >= 0 && t.Basic[best] < t.Basic[i] ? best : i;
                largest = leastIndex ? Tableau.Negligible : Math.Abs(rate);
            }
        }

        return best;
    }

    private double Distance(int row, double rate)
    {
        var variable = Tableau.Basic[row];
        var gap = StopOf(variable, rate) - Tableau.Value[variable];
        gap = rate > 0 ? gap : -gap;
        return gap > 0 ? gap : 0;
    }

    /// <summary>The next bound that a basic variable meets. One that moves farther out of its range meets none.</summary>
    private double StopOf(int variable, double rate) => Violation(variable) switch
    {
        0 => rate > 0 ? Tableau.Upper[variable] : Tableau.Lower[variable],
        > 0 => rate > 0 ? double.PositiveInfinity : Tableau.Upper[variable],
        _ => rate > 0 ? Tableau.Lower[variable] : double.NegativeInfinity,
    };
}
