namespace DecisionOpt.Solvers;

/// <summary>Finds points at which every function of a problem has a value and a slope.</summary>
internal static class StartingPoint
{
    private const int RandomTries = 240;

    /// <summary>
    /// Tries the given start, then points just inside the bounds, then inside the linear rows, then ever wider random ones.
    /// </summary>
    public static Linearization? Find(SmoothSystem program, SolveContext context)
    {
        double[] wish = program.Problem.Start ?? Inside(program, new double[program.ColumnCount], 1);
        if ((program.Evaluate([.. wish]) ?? program.Evaluate(Inside(program, wish, 1e-2))) is { } found)
        {
            return found;
        }

        // With nothing to minimise, an interior-point method stays clear of every row that it can, and rows often guard a domain.
        var rows = program.Problem.Linear with { Cost = new double[program.ColumnCount], IntegerColumns = [] };
        double[]? center = new InteriorPointSolver().Solve(new ConicProblem { Linear = rows }, context.Remaining, context.Token).Point;

        // Where the rows leave an open side that point can be very far out, so no more of the way is gone than it takes.
        for (double share = 1.0 / 1024; center is not null && share <= 1; share *= 2)
        {
            if (program.Evaluate([.. wish.Zip(center, (from, to) => from + share * (to - from))]) is { } central)
            {
                return central;
            }
        }

        var random = new Random(context.Options.Seed);
        for (int attempt = 0; attempt < RandomTries && !context.ShouldStop; attempt++)
        {
            double[] direction = Direction(program.ColumnCount, random);
            direction = attempt % 3 == 0 ? Array.ConvertAll(direction, Math.Abs) : direction;
            if (Displace(program, wish, direction, Math.Pow(10, attempt / 30)) is { } scattered)
            {
                return scattered;
            }
        }

        return null;
    }

    /// <summary>A direction with no entry near zero, and no two alike, so that it breaks every symmetry.</summary>
    public static double[] Direction(int length, Random random) =>
        [.. Enumerable.Range(0, length).Select(_ => (0.25 + 0.75 * random.NextDouble()) * (random.Next(2) == 0 ? 1 : -1))];

    /// <summary>Moves each column by a share of its size, turning back at a bound; null if that leaves a function's domain.</summary>
    public static Linearization? Displace(SmoothSystem program, double[] from, double[] direction, double share)
    {
        var x = new double[from.Length];
        for (int j = 0; j < x.Length; j++)
        {
            double reach = Math.Min(Math.Abs(share) * Math.Max(1, Math.Abs(from[j])), Math.Min(0.5, Math.Abs(share)) * Width(program, j));
            double move = Math.Sign(share) * direction[j] * reach;
            x[j] = from[j] + move >= program.Lower[j] && from[j] + move <= program.Upper[j] ? from[j] + move : from[j] - move;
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
