namespace DecisionOpt.ChanceConstrained;

/// <summary>Private copies and read-only views of the tables of numbers that callers hand over.</summary>
internal static class NumberTable
{
    public static double[][] Copy(IEnumerable<IEnumerable<double>> rows) => [.. rows.Select(row => row.ToArray())];

    public static double[][] Copy(double[,] matrix) =>
        matrix.Length == 0 ? [] : [.. matrix.Cast<double>().Chunk(matrix.GetLength(1))];

    public static IReadOnlyList<IReadOnlyList<double>>? View(double[][]? rows) =>
        rows?.Select(row => row.AsReadOnly()).ToArray();

    /// <summary>Throws unless there is one finite number, of a size that a solver can take, for each name.</summary>
    public static void CheckRow(double[] row, IReadOnlyList<string> names, string what)
    {
        if (row.Length != names.Count)
        {
            string known = Wording.List(names);
            throw ModelException.Of(
                $"The {what} has {row.Length} entries, but needs {names.Count}: one for each of {known}.");
        }

        if (Array.FindIndex(row, value => !(Math.Abs(value) < Solvers.Tolerance.Infinity)) is var k and >= 0)
        {
            throw ModelException.Of(
                $"The {what} has {row[k]} for '{names[k]}', but it must be a number below 1e20 in size.");
        }
    }
}
