using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>One linear problem that stands for every scenario of a statement, for scaling and presolve.</summary>
/// <remarks>
/// Its first columns and rows are the statement's. Each parameter is a further column that ranges over its values.
/// </remarks>
internal static class ScenarioEnvelope
{
    /// <summary>The problem with each uncertain coefficient at its largest size. It only shows magnitudes.</summary>
    public static LinearProblem Typical(Statement statement) => Build(
        statement,
        (problem, entry) => problem.Add(entry.Variable, entry.Coefficient * statement.SizeOf(entry.Parameter)));

    /// <summary>A relaxation of every scenario, with McCormick inequalities for the uncertain coefficients.</summary>
    public static LinearProblem Relaxation(Statement statement)
    {
        List<(int Column, Statement.Entry Entry)> products = [];
        var relaxation = new LinearProblemBuilder(Build(statement, (problem, entry) =>
        {
            products.Add((problem.AddColumn(double.NegativeInfinity, double.PositiveInfinity), entry));
            problem.Add(products[^1].Column, 1);
        }));
        foreach (var (column, entry) in products)
        {
            // With a ≤ k ≤ b and x ≥ l, the product k·x is at least a·x + (b − a)·min(l, 0), and likewise at most.
            var (least, most) = statement.CoefficientRange(entry);
            double slack = least == most ? 0 : (most - least) * Math.Min(statement.Columns[entry.Variable].Lower, 0);
            relaxation.AddRow([column, entry.Variable], [1, -least], slack, double.PositiveInfinity);
            relaxation.AddRow([column, entry.Variable], [1, -most], double.NegativeInfinity, -slack);
        }

        return relaxation.Build();
    }

    private static LinearProblem Build(Statement statement, Action<LinearProblemBuilder, Statement.Entry> addProduct)
    {
        var problem = new LinearProblemBuilder();
        Array.ForEach(statement.Columns, column => problem.AddColumn(column.Lower, column.Upper, 0, column.IsInteger));
        int[] parameters = [.. statement.Parameters.Select(range => problem.AddColumn(range.Least, range.Most))];
        int one = problem.AddColumn(1, 1, integer: true);
        foreach (var row in statement.Rows)
        {
            foreach (var entry in row.Entries)
            {
                if (entry.Variable >= 0 && entry.Parameter >= 0)
                {
                    addProduct(problem, entry);
                }
                else
                {
                    problem.Add(entry.Variable >= 0 ? entry.Variable : parameters[entry.Parameter], entry.Coefficient);
                }
            }

            foreach (double direction in row.ShortfallDirections)
            {
                problem.Add(problem.AddColumn(0, double.PositiveInfinity), direction);
            }

            problem.Add(one, row.Offset);
            problem.EndRow(row.Lower, row.Upper);
        }

        return problem.Build();
    }
}
