using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Asks the private units about allocations, checks what they say, and keeps every answer.</summary>
internal sealed class PrivateInquiry(Organization organization, SolveContext context)
{
    /// <summary>The relative amount by which a proposal overshoots a need, so that round-off cannot miss it.</summary>
    private const double NeedMargin = 1e-8;

    private const string Contradiction = "gave answers that contradict each other, so no bound can rest on them. Its "
        + "returns must diminish, with no steps or economies of scale, and a price is the improvement for one more "
        + "unit.";

    private readonly Dictionary<UnitGroup, (List<Observation> Answers, List<Cut> Cuts)> _known =
        organization.PrivateGroups.ToDictionary(group => group, _ => (new List<Observation>(), new List<Cut>()));

    private readonly CutPool<Cut> _cuts = new();

    /// <summary>The cuts of the relaxation. None is dropped, since each cost a question.</summary>
    public IReadOnlyList<Cut> Cuts => _cuts;

    /// <summary>The number of times that questions went out.</summary>
    public int Rounds { get; private set; }

    /// <summary>The first reason not to rely on a unit. After it, <see cref="Ask"/> asks nothing new.</summary>
    public UnitFailure? Failure { get; private set; }

    public IReadOnlyList<Cut> CutsOf(UnitGroup group) => _known[group].Cuts;

    /// <summary>The unit's answers to the allocations that it could work with.</summary>
    public IEnumerable<Observation> AcceptedBy(UnitGroup group) =>
        _known[group].Answers.Where(answer => !answer.IsNeed);

    public void Fail(UnitFailure failure) => Failure ??= failure;

    /// <summary>Writes each private unit's value into the point, and its prices among the responses.</summary>
    /// <returns>Whether all of them answered, and found the allocation enough.</returns>
    public bool Ask(double[] point, GroupResponse?[] responses)
    {
        var questions = Array.ConvertAll(
            organization.PrivateGroups, group => (Group: group, At: group.SharesIn(point)));
        if (Failure is null && Put(questions, isFatal: _ => true) is [var failure, ..])
        {
            Fail(failure);
        }

        foreach (var (group, at) in questions)
        {
            if (Find(group, at) is not { } answer)
            {
                continue;
            }

            AddCut(group, answer);
            if (!answer.IsNeed)
            {
                Unit unit = group.Members[0];
                point[unit.Value.Index] = unit.Sign * answer.Level;
                responses[group.Index] = new GroupResponse([1], answer.Slopes, IsProven: true);
            }
        }

        return Array.TrueForAll(questions, question => responses[question.Group.Index] is not null);
    }

    /// <summary>Puts the new questions among these in one round, and keeps the answers, but adds no cuts.</summary>
    /// <param name="questions">At most one allocation for each unit.</param>
    /// <param name="isFatal">Whether a failure makes it pointless to wait for the others.</param>
    /// <returns>The failures of the units that gave no usable answer.</returns>
    public List<UnitFailure> Put((UnitGroup Group, double[] At)[] questions, Predicate<UnitFailure> isFatal)
    {
        questions = Array.FindAll(questions, question => Find(question.Group, question.At) is null);
        if (questions.Length == 0 || context.ShouldStop)
        {
            return [];
        }

        AgentCall[] calls = Array.ConvertAll(questions, question => new AgentCall(UnitOf(question.Group), question.At));
        AgentCall.MakeAll(calls, isFatal, context);
        Rounds++;
        var failures = calls.Zip(questions, (call, question) =>
            call.Answer is null ? call.Failure : Keep(question.Group, question.At, call.Answer));
        return [.. failures.OfType<UnitFailure>()];
    }

    private static PrivateUnit UnitOf(UnitGroup group) => (PrivateUnit)group.Members[0];

    /// <summary>By how much an allocation that was refused exceeds the need that it was refused with.</summary>
    private static double Surplus(Observation need) => -need.Level - Dense.Dot(need.Slopes, need.At);

    private Observation? Find(UnitGroup group, double[] at) =>
        _known[group].Answers.Find(answer => answer.At.AsSpan().SequenceEqual(at));

    private UnitFailure? Keep(UnitGroup group, double[] at, UnitAnswer answer)
    {
        PrivateUnit unit = UnitOf(group);
        var (observation, fault) = Observation.Read(unit, at, answer);
        if (observation is { IsNeed: true } && !IsRealNeed(group, observation))
        {
            return new UnitFailure(unit, $"called an allocation too little that meets the need it gave ({answer}).");
        }

        if (observation is not null)
        {
            List<Observation> answers = _known[group].Answers;
            if (answers.Exists(earlier => earlier.Contradicts(observation) || observation.Contradicts(earlier)))
            {
                Fail(new UnitFailure(unit, Contradiction) { IsContradiction = true });
            }

            answers.Add(observation);
        }

        return fault is null ? null : new UnitFailure(unit, fault);
    }

    /// <summary>Whether the allocation misses the need, or meets it only because the minimum was rounded.</summary>
    private bool IsRealNeed(UnitGroup group, Observation need) =>
        Surplus(need) < NeedMargin * SizeOf(group, need) + RoundingOf(group, need);

    private double RoundingOf(UnitGroup group, Observation need) =>
        Math.Min(Observation.RoundingOf(need.Level) / 2, Observation.Cent * SizeOf(group, need));

    private double SizeOf(UnitGroup group, Observation need) =>
        need.Slopes!.Zip(group.Allocations, (slope, share) => Math.Abs(slope) * organization.ScaleOf(share)).Sum();

    private void AddCut(UnitGroup group, Observation answer)
    {
        // A linear unit gives the same cut for a whole range of allocations, and the relaxation needs it once. But a
        // rounded need that was met and still refused comes again, with a margin that covers the rounding.
        List<Cut> cuts = _known[group].Cuts;
        bool wasMet = answer.IsNeed && Surplus(answer) > NeedMargin * SizeOf(group, answer);
        if (answer.Slopes is null || cuts.Exists(cut => wasMet ? cut.Source == answer : cut.Source.HasSameCut(answer)))
        {
            return;
        }

        double size = answer.IsNeed ? Math.Max(Math.Abs(answer.Level), Math.Min(1, SizeOf(group, answer))) : 0;
        cuts.Add(new Cut(group, answer, NeedMargin * size + (wasMet ? RoundingOf(group, answer) : 0)));
        _cuts.Add(cuts[^1], isPermanent: true);
    }
}
