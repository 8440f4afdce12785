namespace DecisionOpt.Tests.Modeling;

/// <summary>A seeded formula, built once as an expression and once as plain arithmetic.</summary>
internal sealed record RandomExpression(Expression Expression, Func<double[], double> Value)
{
    public static RandomExpression Draw(Random random, IReadOnlyList<Variable> variables, int depth)
    {
        double c = random.Next(1, 7) / 2.0 * (random.Next(3) == 0 ? -1 : 1);
        if (depth == 0)
        {
            int j = random.Next(variables.Count);
            return random.Next(3) > 0 ? new(variables[j], x => x[j]) : new((c * variables[j]) + 1, x => (c * x[j]) + 1);
        }

        RandomExpression a = Draw(random, variables, depth - 1), b = Draw(random, variables, random.Next(depth));
        double p = new[] { 2, 2, 3, 0.5, 0.5, 0.25, 1.5, -1, -2, 4 }[random.Next(10)];
        return random.Next(8) switch
        {
            0 or 1 => new(a.Expression + (c * b.Expression), x => a.Value(x) + (c * b.Value(x))),
            2 => new(a.Expression * b.Expression, x => a.Value(x) * b.Value(x)),
            3 => new(a.Expression / b.Expression, x => a.Value(x) / b.Value(x)),
            4 => new(Expression.Exp(a.Expression / 4), x => Math.Exp(a.Value(x) / 4)),
            5 => new(Expression.Log(a.Expression), x => Math.Log(Positive(a.Value(x)))),
            _ => new(a.Expression.Pow(p), x => Math.Pow(double.IsInteger(p) ? a.Value(x) : Positive(a.Value(x)), p)),
        };

        // An operand such as z − z is 0 throughout, the edge of the domain, where there are no derivatives to compare.
        static double Positive(double value) => value > 1e-12 ? value : double.NaN;
    }

    /// <summary>Three variables, one positive, one of either sign and one negative.</summary>
    public static Variable[] Variables()
    {
        var model = new ProgramModel();
        return [model.AddVariable("x", 0.2, 3), model.AddVariable("y", -2, 2), model.AddVariable("z", -3, -0.2)];
    }

    public static double[] Point(Random random, IEnumerable<Variable> variables) =>
        [.. variables.Select(variable => variable.Lower + (random.NextDouble() * (variable.Upper - variable.Lower)))];
}
