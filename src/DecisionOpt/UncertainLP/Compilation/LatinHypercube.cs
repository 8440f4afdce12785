using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// Samples scenarios with one draw for each source from each of equally likely slices of its outcomes.
/// </summary>
/// <remarks>Means stay unbiased, and vary far less than otherwise (Linderoth, Shapiro and Wright, 2006).</remarks>
internal static class LatinHypercube
{
    /// <summary>A statement with known probabilities, as one whose only source has the scenarios drawn.</summary>
    public static Statement Draw(Statement statement, int size, Random random, SolveContext context)
    {
        List<double[]> values = [];
        foreach (var source in statement.Sources)
        {
            context.Checkpoint();
            int[] outcomes = Stratified(((PreciseSet)source.Set).Probabilities, size, random);
            random.Shuffle(outcomes);
            values.AddRange(source.Parameters.Select((_, k) => Array.ConvertAll(outcomes, j => source.ValueOf(j, k))));
        }

        int[] parameters = [.. statement.Sources.SelectMany(source => source.Parameters)];
        var equallyLikely = new PreciseSet([.. Enumerable.Repeat(1.0 / size, size)]);
        return statement with { Sources = [Source.Of(parameters, values, equallyLikely, context)] };
    }

    private static int[] Stratified(double[] probabilities, int size, Random random)
    {
        var outcomes = new int[size];
        int outcome = 0;
        double reached = probabilities[0];
        for (int slice = 0; slice < size; slice++)
        {
            double level = (slice + random.NextDouble()) / size;
            while (reached <= level && outcome < probabilities.Length - 1)
            {
                reached += probabilities[++outcome];
            }

            outcomes[slice] = outcome;
        }

        return outcomes;
    }
}
