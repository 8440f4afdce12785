namespace DecisionOpt.Solvers;

/// <summary>Finds points at which every function of a problem has a value and a slope.</summary>
internal static class StartingPoint
{
    /// <summary>Random points are tried at this many sizes, each ten times the last, and this often at each.</summary>
    private const int RandomSizes = 8, TriesPerSize = 30;

    /// <summary>How far inside its bounds a start is moved if a function has no value on them.</summary>
    private const double BoundPush = 1e-2;

    /// <summary>
    /// Tries the given start, then points just inside the bounds, then inside the linear rows, then ever wider random
    /// ones.
    /// </summary>
    public static Linearization? Find(SmoothSystem program, SolveContext context)
    {
        double[] start = program.Problem.Start ?? Inside(program, new double[program.ColumnCount], 1);
        if ((program.Evaluate([.. start]) ?? program.Evaluate(Inside(program, start, BoundPush))) is { } found)
        {
            return found;
        }

        // With no objective an interior-point method stays clear of every row that it can, and rows guard domains.
        var rows = program.Problem.Linear with { Cost = new double[program.ColumnCount], IntegerColumns = [] };
        double[]? center = context.Solve(new ConicProblem { Linear = rows }).Point;

        // Where the rows leave an open side that point can be very far out, so no more of the way is gone than needed.
        for (double share = 1.0 / 1024; center is not null && share <= 1; share *= 2)
        {
            if (program.Evaluate([.. start.Zip(center, (from, to) => from + share * (to - from))]) is { } central)
            {
                return central;
            }
        }

        var random = new Random(context.Options.Seed);
        for (int attempt = 0; attempt < RandomSizes * TriesPerSize && !context.ShouldStop; attempt++)
        {
            double[] direction = Direction(program.ColumnCount, random);
            direction = attempt % 3 == 0 ? Array.ConvertAll(direction, Math.Abs) : direction;
            if (Displace(program, start, direction, Math.Pow(10, attempt / TriesPerSize)) is { } scattered)
            {
                return scattered;
            }
        }

        return null;
    }

    /// <summary>A direction with no entry near zero, and no two alike, so that it breaks every symmetry.</summary>
    public static double[] Direction(int length, Random random) =>
        [.. new int[length].Select(_ => (0.25 + 0.75 * random.NextDouble()) * (random.Next(2) == 0 ? 1 : -1))];

    /// <summary>Moves each column by a share of its size, turning back at a bound; null outside a domain.</summary>
    public static Linearization? Displace(SmoothSystem program, double[] from, double[] direction, double share)
    {
        var x = new double[from.Length];
        for (int j = 0; j < x.Length; j++)
        {
            double widest = Math.Min(0.5, Math.Abs(share)) * Width(program, j);
            double reach = Math.Min(Math.Abs(share) * Math.Max(1, Math.Abs(from[j])), widest);
            double move = Math.Sign(share) * direction[j] * reach;
            bool fits = from[j] + move >= program.Lower[j] && from[j] + move <= program.Upper[j];
            x[j] = fits ? from[j] + move : from[j] - move;
        }

        return program.Evaluate(x);
    }

    private static double[] Inside(SmoothSystem program, double[] point, double margin) =>
    [
        .. point.Select((value, j) =>
        {
            double depth = margin * Math.Min(1, Width(program, j) / 2);
            return Math.Min(Math.Max(value, program.Lower[j] + depth), program.Upper[j] - depth);
        }),
    ];

    private static double Width(SmoothSystem program, int column) => program.Upper[column] - program.Lower[column];
}
