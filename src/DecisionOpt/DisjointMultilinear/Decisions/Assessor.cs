namespace DecisionOpt.DisjointMultilinear;

/// <summary>The plain solve of a decision model: every range, and what follows from them.</summary>
internal static class Assessor
{
    public static DecisionResult Run(DecisionFrame frame)
    {
        var names = frame.NamesOfStrategies();
        var count = names.Length;
        var all = Enumerable.Range(0, count).ToList();
        List<(int First, int Second)> pairs = [.. all.SelectMany(a => all.Skip(a + 1).Select(b => (a, b)))];

        // With a single rival, the lead over the average is the lead over that rival.
        var averages = all.Where(_ => count > 2)
            .Select(a => all.Select(b => new StrategyWeight(b, a == b ? 1 : -1.0 / (count - 1))).ToArray());
        var finder = new ExtremeFinder(frame);
        var ranges = finder.Ranges(
        [
            .. all.Select(a => ExtremeFinder.Lead(a)),
            .. pairs.Select(pair => ExtremeFinder.Lead(pair.First, pair.Second)),
            .. averages,
        ]);

        var leads = new ValueRange[count, count];
        foreach (var (k, (a, b)) in pairs.Index())
        {
            leads[a, b] = ranges[count + k];
            leads[b, a] = leads[a, b].Negated();
        }

        var assessments = all.Select(a =>
        {
            var rivals = all.FindAll(b => b != a);
            var regret = RegretOf(ranges[a], rivals.ConvertAll(b => leads[b, a]));
            return new Assessment(names[a], frame.Strategies[a].Root.Name, ranges[a], regret)
            {
                Leads = new([.. rivals.Select(b => names[b])], [.. rivals.Select(b => leads[a, b])]),
                LeadOverAverage = count == 2 ? leads[a, 1 - a] : ranges.ElementAtOrDefault(count + pairs.Count + a),
                DominatedBy = [.. rivals.Where(b => Dominates(leads[b, a], frame.Tie)).Select(b => names[b])],
            };
        });
        KeyedList<Assessment> alternatives = new(names.AsReadOnly(), [.. assessments]);
        var outcome = frame.Conclude(finder.AreProven, finder.Routes.Describe());
        return new DecisionResult(frame.Model, outcome, frame.Context, alternatives, frame.Tie);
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
