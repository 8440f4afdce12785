namespace DecisionOpt.UncertainLP;

/// <summary>
/// Finds the sources whose outcomes are ranked alike by every plan, so that one sort settles their best and worst
/// distributions.
/// </summary>
/// <remarks>
/// Theorem 1 of Thipwiwatpotjana and Lodwick (2014), with the condition that it needs. Raising a parameter can only
/// harm if each term that holds it can only raise the cost or tighten a one-sided row, given the signs that the
/// variables' bounds allow; and likewise it can only help. If each parameter of a source does one or the other, and its
/// outcomes form a chain from least to most harmful, then the cost follows that chain for every plan and every outcome
/// of the other sources.
/// </remarks>
internal static class OutcomeRanking
{
    [Flags]
    private enum Effect
    {
        None = 0,
        Harms = 1,
        Helps = 2,
        Both = Harms | Helps,
    }

    /// <summary>
    /// The statement with each such source held at its worst distribution, or at its best. Every outcome must still be
    /// met.
    /// </summary>
    public static Statement Settle(Statement statement, bool worst)
    {
        var effects = EffectsOfRaising(statement);
        return statement with { Sources = [.. statement.Sources.Select(source => Settle(source, effects, worst))] };
    }

    private static Source Settle(Source source, Effect[] effects, bool worst)
    {
        if (source.IsPrecise || !source.Set.IsSolvedBySorting || source.Parameters.Any(p => effects[p] == Effect.Both))
        {
            return source;
        }

        double[] signs =
            [.. source.Parameters.Select(p => effects[p] switch { Effect.Harms => 1.0, Effect.Helps => -1, _ => 0 })];
        IEnumerable<double> Steps(int from, int to) =>
            signs.Select((sign, k) => sign * (source.ValueOf(to, k) - source.ValueOf(from, k)));

        // If there is a chain, then dictionary order is that chain.
        int[] chain = [.. Enumerable.Range(0, source.Count)
            .Order(Comparer<int>.Create((a, b) => Math.Sign(Steps(b, a).FirstOrDefault(step => step != 0))))];
        if (chain.Zip(chain.Skip(1), Steps).Any(steps => steps.Any(step => step < 0)))
        {
            return source;
        }

        var ranks = new double[source.Count];
        foreach (var (rank, outcome) in chain.Index())
        {
            ranks[outcome] = worst ? rank : -rank;
        }

        return source.With(source.Set.Maximizer(ranks));
    }

    private static Effect[] EffectsOfRaising(Statement statement)
    {
        var effects = new Effect[statement.Parameters.Length];
        Note(statement.Cost, ifItRises: Effect.Harms, ifItFalls: Effect.Helps);
        foreach (var row in statement.Rows)
        {
            if (double.IsFinite(row.Upper))
            {
                Note(row.Entries, ifItRises: Effect.Harms, ifItFalls: Effect.Helps);
            }

            if (double.IsFinite(row.Lower))
            {
                Note(row.Entries, ifItRises: Effect.Helps, ifItFalls: Effect.Harms);
            }
        }

        return effects;

        void Note(Statement.Entry[] sum, Effect ifItRises, Effect ifItFalls)
        {
            foreach (var (variable, parameter, coefficient) in sum.Where(entry => entry.Parameter >= 0))
            {
                var (lower, upper, _, _) = variable < 0 ? new(1, 1, false, false) : statement.Columns[variable];
                effects[parameter] |= coefficient * lower > 0 || coefficient * upper > 0 ? ifItRises : Effect.None;
                effects[parameter] |= coefficient * lower < 0 || coefficient * upper < 0 ? ifItFalls : Effect.None;
            }
        }
    }
}
