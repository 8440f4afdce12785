using DecisionOpt.Solvers;
using MathNet.Numerics.LinearAlgebra;

namespace DecisionOpt.Tests.Solvers;

/// <summary>Seeded linear programs with small whole coefficients, so often degenerate, and their answers by enumeration.</summary>
internal static class SmallLinearProblem
{
    private const double Infinity = double.PositiveInfinity;

    public static LinearProblem Draw(Random random, bool boxed = false)
    {
        var problem = new LinearProblemBuilder { Offset = random.Next(-3, 4) };
        int columns = random.Next(1, 4);
        for (int j = 0; j < columns; j++)
        {
            problem.AddColumn(
                boxed || random.Next(4) > 0 ? random.Next(-3, 1) : -Infinity,
                boxed || random.Next(2) > 0 ? random.Next(0, 5) : Infinity, random.Next(-3, 4));
        }

        for (int rows = random.Next(0, 5); rows > 0; rows--)
        {
            var (lower, upper) = DrawRange(random);
            problem.AddRow(
                [.. Enumerable.Range(0, columns)], [.. Enumerable.Range(0, columns).Select(_ => (double)random.Next(-3, 4))], lower, upper);
        }

        return problem.Build();
    }

    public static (double Lower, double Upper) DrawRange(Random random) => (random.Next(7), random.Next(-4, 5)) switch
    {
        (0, var side) => (side, side),
        (1, var side) => (side, side + 2),
        (2 or 3, var side) => (side - 2, Infinity),
        (_, var side) => (-Infinity, side + 2),
    };

    /// <summary>The minimum: +∞ if infeasible, and −∞ if it keeps falling as a box around the problem grows.</summary>
    public static double Minimum(LinearProblem problem)
    {
        double near = MinimumInBox(problem, 1e4), far = MinimumInBox(problem, 2e4);
        return far < near - 1 ? -Infinity : near;
    }

    /// <summary>The minimum of a boxed problem over whole numbers.</summary>
    public static double WholeMinimum(LinearProblem problem)
    {
        IEnumerable<double[]> points = [[]];
        foreach (var (lower, upper) in problem.Lower.Zip(problem.Upper))
        {
            points = points.SelectMany(
                point => Enumerable.Range((int)lower, (int)(upper - lower) + 1).Select(value => (double[])[.. point, value]));
        }

        return Best(problem, points, Infinity);
    }

    /// <summary>The same problem with each row, and the objective, multiplied by its own factor.</summary>
    public static LinearProblem Rescale(LinearProblem problem, double costFactor, Func<double> rowFactor)
    {
        var scaled = new LinearProblemBuilder { Offset = costFactor * problem.Offset };
        for (int j = 0; j < problem.ColumnCount; j++)
        {
            scaled.AddColumn(problem.Lower[j], problem.Upper[j], costFactor * problem.Cost[j], problem.IntegerColumns.Contains(j));
        }

        for (int i = problem.RowCount - 1; i >= 0; i--)
        {
            double factor = rowFactor();
            double[] values = [.. problem.Matrix.ValuesOf(i).ToArray().Select(value => factor * value)];
            scaled.AddRow(problem.Matrix.ColumnsOf(i), values, factor * problem.RowLower[i], factor * problem.RowUpper[i]);
        }

        return scaled.Build();
    }

    private static double MinimumInBox(LinearProblem problem, double box)
    {
        int n = problem.ColumnCount;
        var planes = new List<(double[] Normal, double Side)>();
        for (int j = 0; j < n; j++)
        {
            double[] axis = [.. Enumerable.Range(0, n).Select(k => k == j ? 1.0 : 0)];
            planes.AddRange([(axis, Math.Max(problem.Lower[j], -box)), (axis, Math.Min(problem.Upper[j], box))]);
        }

        for (int i = 0; i < problem.RowCount; i++)
        {
            double[] normal = [.. planes.Where((_, k) => k < 2 * n && k % 2 == 0).Select(axis => problem.Matrix.Dot(i, axis.Normal))];
            planes.AddRange(
                new[] { problem.RowLower[i], problem.RowUpper[i] }.Where(double.IsFinite).Distinct().Select(side => (normal, side)));
        }

        IEnumerable<int[]> choices = [[]];
        for (int j = 0; j < n; j++)
        {
            choices = choices.SelectMany(
                chosen => Enumerable.Range(0, chosen.Length == 0 ? planes.Count : chosen[^1]).Select(next => (int[])[.. chosen, next]));
        }

        var vertices = choices
            .Select(chosen => (Lu: Matrix<double>.Build.DenseOfRowArrays(chosen.Select(k => planes[k].Normal)).LU(),
                Sides: chosen.Select(k => planes[k].Side)))
            .Where(system => Math.Abs(system.Lu.Determinant) > 0.5)
            .Select(system => system.Lu.Solve(Vector<double>.Build.DenseOfEnumerable(system.Sides)).ToArray());
        return Best(problem, vertices, box);
    }

    private static double Best(LinearProblem problem, IEnumerable<double[]> points, double box) => points
        .Where(x => x.Select((value, j) => value >= Math.Max(problem.Lower[j], -box) - 1e-7
            && value <= Math.Min(problem.Upper[j], box) + 1e-7).All(ok => ok))
        .Where(x => Enumerable.Range(0, problem.RowCount)
            .All(i => problem.Matrix.Dot(i, x) >= problem.RowLower[i] - 1e-7 && problem.Matrix.Dot(i, x) <= problem.RowUpper[i] + 1e-7))
        .Select(x => problem.Offset + x.Zip(problem.Cost, (a, b) => a * b).Sum())
        .DefaultIfEmpty(Infinity)
        .Min();
}
