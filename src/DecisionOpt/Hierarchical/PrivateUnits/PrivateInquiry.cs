using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Asks the private units about allocations, checks what they say, and keeps every answer as a <see cref="Cut"/>.</summary>
internal sealed class PrivateInquiry(Organization organization, SolveContext context)
{
    private readonly UnitGroup[] _groups = Array.FindAll(organization.Groups, group => group.IsPrivate);
    private readonly Dictionary<UnitGroup, List<Cut>> _answers = organization.Groups.Where(g => g.IsPrivate)
        .ToDictionary(g => g, _ => new List<Cut>());
    private readonly List<Cut> _cuts = [];

    /// <summary>Every cut so far. It grows with each round.</summary>
    public IReadOnlyList<Cut> Cuts => _cuts;

    /// <summary>The number of times that questions went out.</summary>
    public int Rounds { get; private set; }

    public IReadOnlyList<Cut> CutsOf(UnitGroup group) => _answers[group];

    /// <summary>
    /// Writes each private unit's value into the point, and its prices among the responses. False unless all found it enough.
    /// </summary>
    /// <exception cref="UnitFailedException">A unit failed, or said something that cannot be true.</exception>
    public bool Ask(double[] point, GroupResponse?[] responses)
    {
        double[] SharesOf(UnitGroup group) => Array.ConvertAll(group.Allocations, allocation => point[allocation.Index]);
        Cut? Known(UnitGroup group) =>
            SharesOf(group) is var shares ? _answers[group].Find(cut => cut.At.AsSpan().SequenceEqual(shares)) : null;

        UnitGroup[] unknown = Array.FindAll(_groups, group => Known(group) is null);
        if (unknown.Length > 0 && !Learn(unknown, Array.ConvertAll(unknown, SharesOf)))
        {
            return false;
        }

        foreach (Cut cut in _groups.Select(group => Known(group)!).Where(cut => !cut.IsNeed))
        {
            Unit unit = cut.Group.Members[0];
            point[unit.Value.Index] = unit.Sign * cut.ValueAt(cut.At);
            responses[cut.Group.Index] = new GroupResponse([1], cut.Slopes, IsProven: true);
        }

        return Array.TrueForAll(_groups, group => responses[group.Index] is not null);
    }

    private static PrivateUnit UnitOf(UnitGroup group) => (PrivateUnit)group.Members[0];

    private static double[] Read(PrivateUnit unit, IReadOnlyDictionary<string, double>? numbers, string what)
    {
        foreach (var (name, number) in numbers ?? throw new UnitFailedException(unit, $"answered with null in place of its {what}s."))
        {
            if (!unit.Resources.Any(resource => resource.Name == name))
            {
                string known = Wording.List([.. unit.Resources.Select(resource => resource.Name)]);
                throw new UnitFailedException(unit, $"gave a {what} for '{name}', but its resources are {known}.");
            }

            Check(unit, number, $"{what} for '{name}'");
        }

        return [.. unit.Resources.Select(resource => numbers.GetValueOrDefault(resource.Name))];
    }

    private static double Check(PrivateUnit unit, double number, string what) => Math.Abs(number) < Tolerance.Infinity
        ? number
        : throw new UnitFailedException(
        unit, $"gave {Wording.Number(number)} as its {what}, but that must be a number below 1e20 in size.");

    private bool Learn(UnitGroup[] groups, double[][] shares)
    {
        var questions = groups.Zip(shares, (group, amounts) =>
            (UnitOf(group), UnitOf(group).Resources.Select(resource => resource.Name).Zip(amounts).ToDictionary()));
        if (context.ShouldStop || AgentCalls.AskAll([.. questions], context) is not { } answers)
        {
            return false;
        }

        Rounds++;
        for (int k = 0; k < groups.Length; k++)
        {
            Keep(ToCut(groups[k], shares[k], answers[k] ?? throw new UnitFailedException(UnitOf(groups[k]), "answered with null.")));
        }

        return true;
    }

    private Cut ToCut(UnitGroup group, double[] at, UnitAnswer answer)
    {
        PrivateUnit unit = UnitOf(group);
        double[] slopes =
            Array.ConvertAll(answer.IsEnough ? Read(unit, answer.Prices, "price") : Read(unit, answer.Weights, "weight"), v => -v);
        double along = Numerics.Dense.Dot(slopes, at);
        if (answer.IsEnough)
        {
            return new Cut(group, at, slopes, Check(unit, unit.Sign * answer.Value - along, "value"), isNeed: false, margin: 0);
        }

        double size = slopes.Zip(group.Allocations, (slope, allocation) => Math.Abs(slope) * organization.ScaleOf(allocation)).Sum();
        return Check(unit, answer.Minimum, "minimum") + along > -1e-9 * size && (size > 0 || answer.Minimum > 0)
            ? new Cut(group, at, slopes, answer.Minimum, isNeed: true, margin: 1e-8 * Math.Max(Math.Abs(answer.Minimum), Math.Min(1, size)))
            : throw new UnitFailedException(unit, $"called an allocation too little that meets the need it gave ({answer}).");
    }

    private void Keep(Cut cut)
    {
        if (_answers[cut.Group].Exists(earlier => earlier.Contradicts(cut) || cut.Contradicts(earlier)))
        {
            const string What =
                "gave answers that contradict each other. Its returns must diminish, and a price is the improvement for one more unit.";
            throw new UnitFailedException(UnitOf(cut.Group), What) { VoidsBound = true };
        }

        // A linear unit gives the same plane for a whole range of allocations, and the master needs it once.
        if (!_answers[cut.Group].Exists(
            earlier => earlier.IsNeed == cut.IsNeed && earlier.Constant == cut.Constant && earlier.Slopes.SequenceEqual(cut.Slopes)))
        {
            _cuts.Add(cut);
        }

        _answers[cut.Group].Add(cut);
    }
}
