using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>The plain solve of a decision model: every range, and what follows from them.</summary>
internal static class Assessor
{
    /// <summary>What it takes to put one lead into the result, which must be done even after a time limit.</summary>
    private static readonly TimeSpan TimePerLead = TimeSpan.FromMicroseconds(5);

    public static DecisionResult Run(DecisionFrame frame)
    {
        var names = frame.NamesOfStrategies();
        var count = names.Length;
        var all = Enumerable.Range(0, count).ToList();
        List<(int First, int Second)> pairs = [.. all.SelectMany(a => all.Skip(a + 1).Select(b => (a, b)))];

        // With a single rival, the lead over the average is the lead over that rival.
        var averages = all.Where(_ => count > 2)
            .Select(a => all.Select(b => new StrategyWeight(b, a == b ? 1 : -1.0 / (count - 1))).ToArray());
        var searches = EndingEarlier(frame.Context, count * count * TimePerLead);
        var finder = new ExtremeFinder(frame, searches);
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
        var outcome = frame.Conclude(finder.AreProven, finder.Routes.Describe()) with { Limit = searches.StopReason };
        return new DecisionResult(frame.Model, outcome, frame.Context, alternatives, frame.Tie);
    }

    /// <summary>A context whose time is up sooner by a reserve, of at most half the time that is left.</summary>
    private static SolveContext EndingEarlier(SolveContext context, TimeSpan reserve)
    {
        var options = context.Remaining;
        var limit = options.TimeLimit > 2 * reserve ? options.TimeLimit - reserve : options.TimeLimit / 2;
        return new SolveContext(options with { TimeLimit = limit }, context.Token);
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
