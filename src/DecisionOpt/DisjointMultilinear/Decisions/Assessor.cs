namespace DecisionOpt.DisjointMultilinear;

/// <summary>The plain solve of a decision model: every range, and what follows from them.</summary>
internal static class Assessor
{
    public static DecisionResult Run(DecisionFrame frame)
    {
        var (names, count) = (frame.NamesOfStrategies(), frame.Strategies.Length);
        var all = Enumerable.Range(0, count).ToList();
        List<(int First, int Second)> pairs = [.. all.SelectMany(a => all.Skip(a + 1).Select(b => (a, b)))];

        // With a single rival, the lead over the average is the lead over that rival.
        var averages = all.Where(_ => count > 2).Select(a => all.Select(b => new Stake(b, a == b ? 1 : -1.0 / (count - 1))).ToArray());
        var examiner = new Examiner(frame);
        var ranges =
            examiner.Ranges([.. all.Select(a => Examiner.Lead(a)), .. pairs.Select(p => Examiner.Lead(p.First, p.Second)), .. averages]);

        var leads = new ValueRange[count, count];
        foreach (var (k, (a, b)) in pairs.Index())
        {
            (leads[a, b], leads[b, a]) = (ranges[count + k], ranges[count + k].Negated());
        }

        var assessments = all.Select(a =>
        {
            var rivals = all.FindAll(b => b != a);
            var regret = RegretOf(ranges[a], rivals.ConvertAll(b => leads[b, a]));
            return new Assessment(names[a], frame.Strategies[a].Root.Name, ranges[a], regret)
            {
                Leads = new([.. rivals.Select(b => names[b])], [.. rivals.Select(b => leads[a, b])]),
                LeadOverAverage = count > 2 ? ranges[count + pairs.Count + a] : count == 2 ? leads[a, 1 - a] : null,
                DominatedBy = [.. rivals.Where(b => Dominates(leads[b, a], frame.Tie)).Select(b => names[b])],
            };
        });
        KeyedList<Assessment> alternatives = new(names.AsReadOnly(), [.. assessments]);
        return new DecisionResult(frame.Model, Verdicts.OfParts(examiner.AreProven, frame.Context), frame.Context, alternatives, frame.Tie);
    }

    private static bool Dominates(ValueRange lead, double tie) => lead.Min.Bound >= -tie && lead.Max.Value > tie;

    /// <summary>The most that any rival can lead by, or zero, which every admissible point attains.</summary>
    private static Extreme RegretOf(ValueRange own, List<ValueRange> rivalLeads)
    {
        List<Extreme> candidates = [new Extreme(0, 0, own.Min.At), .. rivalLeads.Select(lead => lead.Max)];
        var worst = candidates.MaxBy(candidate => candidate.Value)!;
        return new Extreme(worst.Value, candidates.Max(candidate => candidate.Bound), worst.At);
    }
}
