namespace DecisionOpt.UncertainLP;

/// <summary>
/// The search for max over f and x′ of z(f, x̄) − z(f, x′): the largest regret of a target plan x̄, as far as it has got.
/// </summary>
/// <remarks>
/// Against a target that costs nothing in every cell, the maximum is minus the optimistic cost, so that criterion is a challenge too.
/// </remarks>
/// <param name="target">The costs of x̄.</param>
/// <param name="upper">Finds the best f for a given rival x′.</param>
/// <param name="toleranceAt">How near a bound must come to a value.</param>
/// <param name="floor">A regret up to this is of no interest, because every plan has at least as much.</param>
internal sealed class Challenge(
    PlanCosts target, UpperExpectation upper, Func<double, double> toleranceAt, double floor = double.NegativeInfinity)
{
    private readonly double[] _differences = new double[target.Cells.Length];

    public PlanCosts Target => target;

    /// <summary>Called after each improvement of the value or the bound.</summary>
    public Action<Challenge>? Improved { get; init; }

    /// <summary>The largest regret found, with <see cref="Rival"/> and <see cref="Distribution"/>.</summary>
    public double Value { get; private set; } = double.NegativeInfinity;

    public PlanCosts? Rival { get; private set; }

    public double[][]? Distribution { get; private set; }

    /// <summary>A proven upper bound on the regret.</summary>
    public double Bound { get; private set; } = double.PositiveInfinity;

    /// <summary>A search may set aside whatever cannot exceed this.</summary>
    public double Threshold => Math.Max(Value, floor) is var level && double.IsFinite(level) ? level + toleranceAt(level) + Noise : level;

    /// <summary>Whether the target is shown to be worse than the floor, so that the master must move whatever else is found.</summary>
    public bool ExceedsFloor => double.IsFinite(floor) && Value > floor + toleranceAt(floor) + Noise;

    /// <summary>Whether a search may stop, because the regret found is at least halfway from the floor to the bound.</summary>
    public bool IsGoodEnough => ExceedsFloor && Value - floor >= Bound - Value;

    /// <summary>A regret is a small difference of large costs, and cannot be known more finely than they are.</summary>
    private double Noise { get; } = 1e-13 * (Math.Abs(target.FirstStage) + target.Cells.Sum(Math.Abs));

    /// <summary>The regret against one rival under the distribution that favours it most.</summary>
    public double Against(double firstStage, ReadOnlySpan<double> cells)
    {
        for (int j = 0; j < _differences.Length; j++)
        {
            _differences[j] = target.Cells[j] - cells[j];
        }

        return target.FirstStage - firstStage + upper.Of(_differences);
    }

    /// <summary>The distribution that favours a rival most: (19) of Thipwiwatpotjana and Lodwick (2014).</summary>
    public double[][] Favouring(ReadOnlySpan<double> cells)
    {
        Against(0, cells);
        return upper.Maximize(_differences).Distribution;
    }

    /// <summary>Keeps a rival if it exposes more regret than any before, and returns what it exposes.</summary>
    public double Offer(PlanCosts rival)
    {
        double regret = Against(rival.FirstStage, rival.Cells);
        if (regret > Value)
        {
            (Value, Rival, Distribution) = (regret, rival, Favouring(rival.Cells));
            Improved?.Invoke(this);
        }

        return regret;
    }

    /// <summary>Records that nothing yet unseen exposes more than this.</summary>
    public void Limit(double bound)
    {
        bound = bound <= Value + Noise ? Value : bound;
        if (bound < Bound)
        {
            Bound = bound;
            Improved?.Invoke(this);
        }
    }
}
