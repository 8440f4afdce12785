using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>One answer of a private unit, as a cost, and the test of whether it agrees with another.</summary>
/// <remarks>
/// A convex value function lies above each of its tangents: cost(b) ≥ cost(a) + slopes(a)·(b − a), and every
/// allocation that is accepted meets every need. A pair of answers contradicts this only if it misses by more than
/// the unit's solver and the rounding of its figures could explain. Smaller misses blame nobody, but they still count
/// against the bound: see <see cref="BoundAudit"/>.
/// </remarks>
/// <param name="At">The allocation that was answered.</param>
/// <param name="IsNeed">Whether it was too little.</param>
/// <param name="Level">The cost, or the need's minimum.</param>
/// <param name="Slopes">The negated prices or weights; null if the unit gave none that can be used.</param>
internal sealed record Observation(double[] At, bool IsNeed, double Level, double[]? Slopes)
{
    /// <summary>The relative error that a unit's own solver may leave in a value.</summary>
    private const double ValueAccuracy = 1e-5;

    /// <summary>The same in a price, which converges as about the square root of the value.</summary>
    private const double PriceAccuracy = 1e-3;

    /// <summary>The coarsest rounding that is taken for rounding, and not for a step in the unit's value.</summary>
    public const double Cent = 0.01;

    /// <summary>The most decimals that a figure is taken to have been rounded to.</summary>
    private const int MostDecimals = 6;

    /// <summary>How near a multiple of its last decimal a rounded figure lies, in units of that decimal.</summary>
    private const double RoundingNoise = 1e-4;

    /// <summary>The cut's value at the allocation 0.</summary>
    public double Constant => IsNeed ? Level : Level - Dense.Dot(Slopes, At);

    /// <summary>Reads an answer. A price or weight that is left out is 0.</summary>
    /// <returns>What could be read, and what is wrong with the answer, if anything.</returns>
    public static (Observation? Observation, string? Fault) Read(PrivateUnit unit, double[] at, UnitAnswer answer)
    {
        bool isNeed = !answer.IsEnough;
        double figure = isNeed ? answer.Minimum : answer.Value;
        if (FaultOf(figure, isNeed ? "minimum" : "value") is { } badFigure)
        {
            return (null, badFigure);
        }

        var observation = new Observation(at, isNeed, isNeed ? figure : unit.Sign * figure, null);
        IReadOnlyDictionary<string, double> numbers = isNeed ? answer.Weights : answer.Prices;
        if (FaultOf(unit, numbers, isNeed ? "weight" : "price") is { } badSlope)
        {
            return (isNeed ? null : observation, badSlope);
        }

        double[] slopes = [.. unit.Resources.Select(resource => -numbers.GetValueOrDefault(resource.Name))];
        var sloped = observation with { Slopes = slopes };
        return FaultOf(sloped.Constant, "value") is { } overflow ? (observation, overflow) : (sloped, null);
    }

    /// <summary>The last decimal of a figure that looks rounded, at most a cent; otherwise 0.</summary>
    public static double RoundingOf(double figure)
    {
        double step = Cent;
        for (int decimals = 2; decimals <= MostDecimals; decimals++, step /= 10)
        {
            if (Math.Abs(Math.IEEERemainder(figure, step)) <= RoundingNoise * Math.Min(step, Math.Abs(figure)))
            {
                return step;
            }
        }

        return 0;
    }

    /// <summary>By how much an accepted allocation does better than this answer's cut allows.</summary>
    public double Overstatement(Observation accepted)
    {
        double excess = IsNeed ? Level : Level - accepted.Level;
        for (int r = 0; r < At.Length; r++)
        {
            excess += Slopes![r] * (IsNeed ? accepted.At[r] : accepted.At[r] - At[r]);
        }

        return excess;
    }

    /// <summary>Whether this answer's cut rules out what the unit did in another.</summary>
    public bool Contradicts(Observation other) =>
        Slopes is not null && !other.IsNeed && Overstatement(other) is > 0 and var miss && miss > ErrorAt(other);

    public bool HasSameCut(Observation other) =>
        IsNeed == other.IsNeed && Slopes.AsSpan().SequenceEqual(other.Slopes) && Constant == other.Constant;

    private static string? FaultOf(double number, string what) => Math.Abs(number) < Tolerance.Infinity
        ? null
        : $"gave {Wording.Number(number)} as its {what}, but that must be a number below 1e20 in size.";

    private static string? FaultOf(PrivateUnit unit, IReadOnlyDictionary<string, double>? numbers, string what)
    {
        if (numbers is null)
        {
            return $"answered with null in place of its {what}s.";
        }

        string[] known = [.. unit.Resources.Select(resource => resource.Name)];
        return numbers.Keys.FirstOrDefault(name => !known.Contains(name)) is { } stranger
            ? $"gave a {what} for '{stranger}', but its resources are {Wording.List(known)}."
            : numbers.Select(entry => FaultOf(entry.Value, $"{what} for '{entry.Key}'")).FirstOrDefault(
                fault => fault is not null);
    }

    private static double ErrorOf(double value) => ValueAccuracy * Math.Max(1, Math.Abs(value)) + RoundingOf(value);

    /// <summary>The most that an honest unit's cut can overstate at another allocation.</summary>
    private double ErrorAt(Observation accepted)
    {
        double error = ErrorOf(Level) + (IsNeed ? 0 : ErrorOf(accepted.Level));
        foreach (var (r, slope) in Slopes!.Index())
        {
            // The price may be inexact or rounded, and the unit may leave a fraction of a cent unspent.
            double distance = Math.Abs(accepted.At[r] - At[r]);
            error += (PriceAccuracy * Math.Abs(slope) + RoundingOf(slope)) * distance;
            error += Math.Abs(slope) * Cent * Math.Min(1, Math.Abs(At[r]));
        }

        return error;
    }
}
