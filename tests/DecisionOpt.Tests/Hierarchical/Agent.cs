using DecisionOpt.Hierarchical;

namespace DecisionOpt.Tests.Hierarchical;

/// <summary>A private unit whose only resource is water.</summary>
internal sealed class Agent(Func<double, CancellationToken, Task<UnitAnswer>> answer) : IUnitAgent
{
    public Agent(Func<double, UnitAnswer> answer)
        : this((water, _) => Task.FromResult(answer(water)))
    {
    }

    public static Dictionary<string, double> Price(double price) => new() { ["water"] = price };

    /// <summary>The honest answer of a unit that is worth size · log(1 + water).</summary>
    public static UnitAnswer Farm(double size, double water, double needs = 0) => water < needs
        ? UnitAnswer.TooLittle("water", needs)
        : UnitAnswer.Enough(size * Math.Log(1 + water), Price(size / (1 + water)));

    public Task<UnitAnswer> RespondAsync(
        IReadOnlyDictionary<string, double> allocation, CancellationToken cancellationToken) =>
        answer(allocation["water"], cancellationToken);
}
