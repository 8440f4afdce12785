namespace DecisionOpt.DisjointMultilinear;

/// <summary>The outcome of a search: the best point with its value, and a bound that no point is below.</summary>
internal sealed record Minimum<T>(
    double Value, double Bound, T Point, Routes Routes = Routes.None, LimitReason Limit = LimitReason.None)
{
    /// <summary>What this search and a later one of the same problem show together.</summary>
    public Minimum<T> Then(Minimum<T> later) => (later.Value < Value ? later : this) with
    {
        Bound = Math.Min(Math.Min(Value, later.Value), Math.Max(Bound, later.Bound)),
        Routes = Routes | later.Routes,
        Limit = later.Limit,
    };

    /// <summary>The outcome for the sum of this problem and an independent one, with this point.</summary>
    public Minimum<T> Plus<TOther>(Minimum<TOther> other) => new(
        Value + other.Value,
        Bound + other.Bound,
        Point,
        Routes | other.Routes,
        Limit == LimitReason.None ? other.Limit : Limit);
}

/// <summary>The algorithms that had a part in a result.</summary>
[Flags]
internal enum Routes
{
    None = 0,
    PolarCuts = 1,
    Rollback = 2,
    RollbackSearch = 4,
    RltSearch = 8,
    VertexEnumeration = 16,
    LinearProgram = 32,
}

internal static class RouteNames
{
    private static readonly string[] Names =
    [
        "polar cuts", "rollback", "spatial branch and bound on rollback bounds",
        "spatial branch and bound on the RLT relaxation", "vertex enumeration", "linear program",
    ];

    /// <summary>The routes as <see cref="SolveStatistics"/> gives them.</summary>
    public static string Describe(this Routes routes) => routes == Routes.None
        ? "presolve"
        : string.Join(", ", Names.Where((_, bit) => routes.HasFlag((Routes)(1 << bit))));
}
