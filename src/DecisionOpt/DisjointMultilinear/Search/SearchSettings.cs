using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>How near a bound must come before a search drops a node, and what the search may spend.</summary>
internal sealed record SearchSettings(SolveContext Context, double Absolute, double Relative)
{
    /// <summary>The nodes that a route gets when another stands ready.</summary>
    public const int ShortTry = 2_000;

    public long NodeLimit { get; init; } = long.MaxValue;

    /// <summary>Whether the search is to run to its end, so that costly preparation can pay.</summary>
    public bool IsPatient => NodeLimit == long.MaxValue;

    public int Threads { get; init; } = Context.Options.Threads;

    /// <summary>Receives the node count, the best value and the bound.</summary>
    public Action<long, double, double>? Report { get; init; }

    /// <summary>No tolerance goes below this, where rounding would keep a search from ending.</summary>
    private double Noise { get; init; }

    /// <summary>Settings for an objective of the given size. A small objective gets a finer gap, so that units do not matter.</summary>
    public static SearchSettings For(SolveContext context, double magnitude) =>
        new(context, context.Options.Gap / 2 * Math.Min(1, magnitude), context.Options.Gap / 2) { Noise = 1e-13 * magnitude };

    public double ToleranceAt(double value) => Math.Max(Noise, Math.Max(Absolute, Relative * Math.Abs(value)));

    /// <summary>Settings for a search that ends by itself, and so needs no floor under its tolerance.</summary>
    public SearchSettings ForFiniteSearch() => this with { Noise = 0 };

    /// <summary>Silent settings for one of several parts whose errors add up.</summary>
    public SearchSettings SharedAmong(double parts) =>
        parts <= 1 ? this : this with { Absolute = Absolute / parts, Relative = Relative / parts, Report = null };

    /// <summary>Settings for another try, when parts of opposite sign have left the gap of their total open.</summary>
    public SearchSettings TightenedFor(double total) =>
        this with { Absolute = Context.Options.Gap / 16 * Math.Max(1, Math.Abs(total)), Relative = 0 };
}
