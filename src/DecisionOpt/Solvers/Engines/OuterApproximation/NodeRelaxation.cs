namespace DecisionOpt.Solvers;

/// <summary>Bounds the nodes of a <see cref="ConeTree"/>, and keeps the best solution that shows on the way.</summary>
/// <remarks>Pivots settle nearly every node. One that they prove nothing about goes to the interior-point method.</remarks>
internal sealed class NodeRelaxation(ConicProblem problem, SolveContext context)
{
    /// <summary>What an interior-point solve costs, in pivots.</summary>
    private const int PivotsPerSolve = 1000;

    /// <summary>A node that will be split anyway may miss a cone by this share.</summary>
    private const double RoughShare = 1e-3;

    private readonly PlaneSource _planes = new(problem);
    private readonly int[] _integers = problem.Linear.IntegerColumns;
    private readonly double _workPerPivot =
        2000 + Math.Pow(problem.Linear.ColumnCount, 2) + 4.0 * (problem.Linear.Matrix.Values.Length + problem.ConeMatrix!.Values.Length);

    public SolverResult Best { get; private set; } = SolverResult.Stopped(LimitReason.Iterations);

    /// <summary>The bound at which a node is no longer worth a search.</summary>
    public double Cutoff { get; private set; } = double.PositiveInfinity;

    /// <summary>Roughly, the multiplications so far.</summary>
    public double Work { get; private set; }

    /// <summary>Whether some node was left with no point to branch on.</summary>
    public bool HasFailed { get; private set; }

    public static bool IsFractional(double value) => Math.Abs(value - Math.Round(value)) > 1e-7;

    /// <summary>Returns a bound on a node, and leaves it at a point to branch on.</summary>
    public double Relax(TangentSimplex node)
    {
        double bound = Pivot(node, RoughShare, node.Point.Length);
        if (double.IsFinite(bound) && bound < Cutoff && IsWhole(node.Point))
        {
            // A vertex lies outside the cones, and must not owe its value to that.
            bound = Pivot(node, PlaneSource.Noise, 10 * node.Point.Length);
            Offer(node.Point, Math.Min(context.Options.FeasibilityTolerance, context.Options.Gap) / 100);
        }

        if (bound >= Cutoff)
        {
            return bound;
        }

        if (double.IsFinite(bound) && !IsWhole(node.Point))
        {
            Tighten(node, Cutoff - bound);
            return bound;
        }

        return Math.Max(bound, RelaxAfresh(node));
    }

    /// <summary>The same by the interior-point method, which needs no vertex to start from.</summary>
    public double RelaxAfresh(TangentSimplex node)
    {
        Work += PivotsPerSolve * _workPerPivot;
        var continuous = problem with { Linear = problem.Linear with { Lower = node.Lower, Upper = node.Upper, IntegerColumns = [] } };
        SolveOptions options = context.WithGap(context.Options.Gap / 10).Options;
        SolverResult relaxed = new InteriorPointSolver().Solve(continuous, options, context.Token);
        if (relaxed is not { Status: SolveStatus.Optimal, Point: { } point })
        {
            HasFailed |= relaxed.Status != SolveStatus.Infeasible;
            return relaxed.Status == SolveStatus.Infeasible ? double.PositiveInfinity : double.NegativeInfinity;
        }

        Offer(point, context.Options.FeasibilityTolerance);
        node.Restart(point);
        Pivot(node, RoughShare, 3 * point.Length);

        // Past 1e15 a whole number has no neighbour to branch to.
        HasFailed |= !node.Point.All(double.IsFinite) || _integers.Any(j => Math.Abs(node.Point[j]) > 1e15);
        return relaxed.Bound;
    }

    private double Pivot(TangentSimplex node, double share, int tangents)
    {
        double bound = node.Solve(_planes, Cutoff, share, tangents);
        Work += (node.Pivots + 2) * _workPerPivot;
        return bound;
    }

    /// <summary>Drops the whole numbers whose reduced cost alone would use up the room between a node's bound and the cutoff.</summary>
    private void Tighten(TangentSimplex node, double room)
    {
        foreach (int j in _integers)
        {
            double cost = node.ReducedCosts[j], steps = Math.Floor(room / Math.Abs(cost) + 1e-6);
            var (lower, upper) = (node.Lower[j], node.Upper[j]);
            if (steps < upper - lower && Math.Abs(cost > 0 ? lower : upper) <= TangentSimplex.FarBound)
            {
                (node.Lower[j], node.Upper[j]) = cost > 0 ? (lower, lower + steps) : (upper - steps, upper);
            }
        }
    }

    private bool IsWhole(double[] point)
    {
        foreach (int j in _integers)
        {
            if (IsFractional(point[j]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Keeps a point, rounded, if it is feasible and the best so far.</summary>
    private void Offer(double[] candidate, double tolerance)
    {
        double[] point = [.. candidate];
        problem.Linear.Snap(point);
        double value = problem.ObjectiveAt(point);
        if (IsWhole(candidate) && value < Best.Objective
            && Math.Max(problem.Linear.ViolationAt(point), ConicCertificate.ConeViolation(problem, point)) <= tolerance)
        {
            Best = Best with { Point = point, Objective = value };
            Cutoff = value - context.Options.Gap / 2 * Math.Max(1, Math.Abs(value));
        }
    }
}
