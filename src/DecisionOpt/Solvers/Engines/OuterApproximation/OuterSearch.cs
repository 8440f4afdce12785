using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>Minimises a convex problem by alternating between a linear master and the continuous problem that its integers leave.</summary>
/// <remarks>
///   master       the problem with tangent planes in place of everything curved      (a lower bound, and whole numbers to try)
///   refinement   with those fixed, planes are added until the master is exact there (an upper bound)
/// So no whole numbers return unless they are optimal (Duran and Grossmann, 1986). With no integer columns one refinement is the
/// whole solve: the cutting-plane method of Kelley (1960), started from the planes at a continuous engine's optimum.
/// </remarks>
internal sealed class OuterSearch(IConvexShape shape, OuterMaster master, SolveContext context, bool guided)
{
    private const int MaxRounds = 2000;
    private const int MaxRepeats = 3;
    private const double WidestBox = 1e12;

    /// <summary>The relaxation of an integer problem only supplies the first planes, and need not be exact.</summary>
    private const int RelaxationRounds = 20;

    private readonly LinearProblem _linear = shape.Linear;
    private SolverResult _best = SolverResult.Stopped(LimitReason.Numerical);
    private double _bound = double.NegativeInfinity;
    private double[]? _ray;
    private double _radius = 1;
    private long _iterations;

    private bool HasIntegers => _linear.IntegerColumns.Length > 0;

    /// <summary>Runs to the end, from the point and the bound of an earlier search if there was one.</summary>
    public SolverResult Run(SolverResult? known = null)
    {
        _best = known ?? _best;
        _bound = Math.Max(_best.Bound, Refine(_linear with { IntegerColumns = [] }, null, HasIntegers ? RelaxationRounds : MaxRounds));
        LimitReason reason = HasIntegers ? SearchWholeNumbers() : _iterations >= MaxRounds ? LimitReason.Iterations : LimitReason.Numerical;
        var result = _best with { Bound = Math.Min(_bound, _best.Objective), Iterations = _iterations, Limit = LimitReason.None };
        return _best.Point is null && double.IsPositiveInfinity(_bound) ? SolverResult.Infeasible
            : _best.Point is not null && _ray is not null
            ? result with { Status = SolveStatus.Unbounded, Ray = _ray, Bound = double.NegativeInfinity }
            : context.IsProven(_best.Objective, _bound) ? result with { Status = SolveStatus.Optimal }
            : result with { Status = SolveStatus.Limit, Limit = context.ReasonOr(reason) };
    }

    private LimitReason SearchWholeNumbers()
    {
        if (guided && !IsSettled(_bound) && RoundingDive.Find(shape, context) is { } rounded)
        {
            Guide(Fixed(rounded), rounded);
        }

        var tried = new HashSet<string>();
        double gap = Math.Max(1e-2, context.Options.Gap / 2);
        for (int repeats = 0; !IsSettled(_bound) && repeats < MaxRepeats && _radius <= WidestBox && !context.ShouldStop; _iterations++)
        {
            SolverResult whole = master.SolveWhole(_linear, gap);
            _bound = whole.Status == SolveStatus.Infeasible ? double.PositiveInfinity : Math.Max(_bound, whole.Bound);
            context.Report("Outer approximation", _iterations, _best.Objective, Math.Min(_bound, _best.Objective));
            bool boxed = whole.Status == SolveStatus.Unbounded;
            whole = boxed ? master.SolveWhole(Boxed(_linear, _best.Point), gap) : whole;
            _radius *= boxed ? 2 : 1;
            if (IsSettled(_bound) || whole.Point is not { } point)
            {
                repeats += boxed ? 0 : MaxRepeats;
                continue;
            }

            Offer(point, whole);
            shape.Separate(point);
            bool fresh = tried.Add(string.Join(' ', _linear.IntegerColumns.Select(j => (long)point[j])));
            if (fresh)
            {
                Refine(Fixed(point), point[.._linear.ColumnCount], MaxRounds);
            }

            // An early master need only find good whole numbers, so it is solved no more exactly than the bounds call for.
            repeats = fresh || boxed || gap > context.Options.Gap / 2 ? 0 : repeats + 1;
            gap = Math.Max(context.Options.Gap / 2, fresh
                ? Math.Min(gap, Tolerance.Gap(Math.Min(_best.Objective, 1e300), _bound) / 10)
                : 0);
        }

        return LimitReason.Numerical;
    }

    /// <summary>
    /// Adds planes until the master is exact within these bounds, and returns its lower bound there: +∞ if it is infeasible.
    /// </summary>
    private double Refine(LinearProblem bounds, double[]? start, int rounds)
    {
        double[]? center = guided ? Guide(bounds, start) ?? start : start;
        double bound = double.NegativeInfinity;
        master.Restrict(bounds);
        for (int round = 0; round < rounds && _ray is null && !context.ShouldStop; round++, _iterations++)
        {
            SolverResult relaxed = master.Solve();
            bound = relaxed.Status == SolveStatus.Infeasible ? double.PositiveInfinity : Math.Max(bound, relaxed.Bound);
            if (relaxed.Point is { } point)
            {
                Offer(point, relaxed);
            }

            context.Report("Outer approximation", _iterations, _best.Objective, HasIntegers ? _bound : bound);
            if (IsSettled(bound) || !(relaxed.Point is null ? SeparateInBox(bounds, center) : shape.Separate(relaxed.Point)))
            {
                break;
            }
        }

        return bound;
    }

    private double[]? Guide(LinearProblem bounds, double[]? start)
    {
        SolverResult continuous = shape.SolveContinuous(bounds, start, context.WithGap(context.Options.Gap / 10));
        _ray ??= continuous.Status == SolveStatus.Unbounded ? continuous.Ray : null;
        if (continuous.Status == SolveStatus.Optimal)
        {
            shape.Support(continuous);
        }

        if (continuous.Point is { } point && ValueAt(point, context.Options.FeasibilityTolerance) is var value && value < _best.Objective)
        {
            _best = HasIntegers
                ? new SolverResult { Status = SolveStatus.Limit, Point = point, Objective = value }
                : continuous with { Objective = value };
        }

        return continuous.Point;
    }

    /// <summary>Too few planes leave the master unbounded. Points to cut off then come from a box, which grows when it has none.</summary>
    private bool SeparateInBox(LinearProblem bounds, double[]? center)
    {
        bool found = false;
        for (; !found && _radius <= WidestBox && !context.ShouldStop; _radius *= found ? 1.1 : 10)
        {
            master.Restrict(Boxed(bounds, center));
            found = master.Solve().Point is { } point && shape.Separate(point);
        }

        master.Restrict(bounds);
        return found;
    }

    /// <summary>
    /// Keeps a point of the master if it satisfies the problem itself and beats the best so far by more than its own misses could explain.
    /// </summary>
    private void Offer(double[] masterPoint, SolverResult source)
    {
        double[] point = masterPoint[.._linear.ColumnCount];
        double value = ValueAt(point, Math.Min(context.Options.FeasibilityTolerance, context.Options.Gap) / 10);
        if (value >= _best.Objective || context.IsProven(_best.Objective, value + context.Options.Gap * Math.Max(1, Math.Abs(value)) * 0.9))
        {
            return;
        }

        _best = new SolverResult { Status = SolveStatus.Limit, Point = point, Objective = value };
        if (!HasIntegers && source.Status == SolveStatus.Optimal)
        {
            _best = _best with { RowDuals = source.RowDuals[.._linear.RowCount], ReducedCosts = source.ReducedCosts[..point.Length] };
            _best = shape.WithDuals(_best, source.RowDuals);
        }
    }

    private double ValueAt(double[] point, double tolerance)
    {
        if (_linear.IntegerColumns.Any(j => Math.Abs(point[j] - Math.Round(point[j])) > 1e-9))
        {
            return double.PositiveInfinity;
        }

        _linear.Snap(point);
        return _linear.ViolationAt(point) <= context.Options.FeasibilityTolerance
            ? shape.ValueAt(point, tolerance)
            : double.PositiveInfinity;
    }

    /// <summary>Whether nothing with this lower bound is worth a search. Half of the gap is left to the master with integers.</summary>
    private bool IsSettled(double bound) =>
        double.IsPositiveInfinity(bound) || (_best.Point is not null && (_ray is not null
            || _best.Objective - bound <= (bound == _bound ? 1 : 0.25) * context.Options.Gap * Math.Max(1, Math.Abs(_best.Objective))));

    private LinearProblem Fixed(double[] point)
    {
        double[] lower = [.. _linear.Lower], upper = [.. _linear.Upper];
        foreach (int j in _linear.IntegerColumns)
        {
            lower[j] = upper[j] = Math.Round(point[j]);
        }

        return _linear with { Lower = lower, Upper = upper, IntegerColumns = [] };
    }

    private LinearProblem Boxed(LinearProblem bounds, double[]? center)
    {
        double[] middle = [.. bounds.Lower.Select((lower, j) => Math.Clamp(center?[j] ?? 0, lower, bounds.Upper[j]))];
        double reach = _radius * Math.Max(1, Dense.MaxNorm(middle));
        return bounds with
        {
            Lower = [.. bounds.Lower.Select((lower, j) => lower > -Tolerance.Infinity ? lower : middle[j] - reach)],
            Upper = [.. bounds.Upper.Select((upper, j) => upper < Tolerance.Infinity ? upper : middle[j] + reach)],
        };
    }
}
