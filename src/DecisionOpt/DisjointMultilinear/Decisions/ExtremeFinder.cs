using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

using Answer = DecisionOpt.DisjointMultilinear.Minimum<DecisionOpt.DisjointMultilinear.BlockValues[]>;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Answers questions of one frame, each for the minimum of a weighted sum of expected utilities.</summary>
/// <remarks>
/// Strategies that share no block reach their extremes independently, so most answers are sums of those for single
/// strategies, which are found once. Every question first gets a short search, in parallel, so that a time limit finds
/// them all with good bounds; those still open then get all the threads, one after another.
/// </remarks>
internal sealed class ExtremeFinder(DecisionFrame frame, SolveContext context)
{
    private const int ShortSearchNodes = 400;

    private static readonly BlockValues[] StartingPoint = [[]];

    private readonly SearchSettings _settings = SearchSettings.For(context, frame.Magnitude);
    private readonly double[] _atStart = [.. frame.Strategies.Select((_, s) => frame.Evaluate(s))];
    private readonly bool[,] _areLinked = FindLinks(frame.Layout);

    /// <summary>The minimum of each strategy's expected utility, then of its negative.</summary>
    private readonly Answer[] _singles = new Answer[2 * frame.Strategies.Length];

    /// <summary>Whether every answer so far is proven to the gap.</summary>
    public bool AreProven { get; private set; } = true;

    public Routes Routes { get; private set; } = Routes.Rollback;

    /// <summary>The question for a strategy's expected utility, less a rival's if one is given.</summary>
    public static StrategyWeight[] Lead(int strategy, int? rival = null) =>
        rival is { } other ? [new(strategy, 1), new(other, -1)] : [new(strategy, 1)];

    public ValueRange[] Ranges(IReadOnlyList<StrategyWeight[]> questions)
    {
        var opposites = questions.Select(terms => Array.ConvertAll(terms, term => term with { Weight = -term.Weight }));
        var minima = Minima([.. questions, .. opposites]);
        return [.. questions.Select((_, q) => new ValueRange(minima[q], minima[questions.Count + q].Negated()))];
    }

    public Extreme[] Minima(IReadOnlyList<StrategyWeight[]> questions)
    {
        var quick = _settings with { NodeLimit = ShortSearchNodes, Threads = 1 };
        var singles = questions.SelectMany(terms => terms).DistinctBy(SlotOf)
            .Select(term => term with { Weight = Math.Sign(term.Weight) }).ToArray();
        var answers = new Answer[questions.Count];
        ParallelLoop.For(singles.Length, _settings.Threads, k => SingleOf(singles[k]) = Search([singles[k]], quick));
        ParallelLoop.For(answers.Length, _settings.Threads, q => answers[q] = Ask(questions[q], quick));
        foreach (var single in singles.Where(single => !IsSettled(SingleOf(single))))
        {
            SingleOf(single) = SingleOf(single).Then(Search([single], Reporting(single.Weight)));
        }

        return [.. questions.Zip(answers, Finish)];
    }

    private static bool[,] FindLinks(ValueLayout layout)
    {
        var blocks = layout.Region.Blocks;
        var users = new int[blocks.Length];
        foreach (var block in layout.BlocksOf.SelectMany(own => own))
        {
            users[block]++;
        }

        var linked = new bool[layout.BlocksOf.Length, layout.BlocksOf.Length];
        foreach (var (a, own) in layout.BlocksOf.Index())
        {
            int[] shared = [.. own.Where(k => users[k] > 1 && !blocks[k].Least.SequenceEqual(blocks[k].Most))];
            foreach (var (b, other) in layout.BlocksOf.Index())
            {
                linked[a, b] = a == b || other.Overlaps(shared);
            }
        }

        return linked;
    }

    private static int SlotOf(StrategyWeight term) => 2 * term.Strategy + (term.Weight > 0 ? 0 : 1);

    private ref Answer SingleOf(StrategyWeight term) => ref _singles[SlotOf(term)];

    private int AlternativeOf(StrategyWeight term) => frame.Strategies[term.Strategy].Alternative;

    private bool IsSettled(Answer answer) =>
        (1 / GapBudget.Search * _settings.ReachableGap).IsMet(answer.Value, answer.Bound);

    private SearchSettings Reporting(double sign) => _settings with
    {
        Report = (nodes, value, bound) =>
            frame.Context.Report("linked statements", nodes, sign * value, sign * bound),
    };

    /// <summary>Proves an answer that the short search left open, as far as the time allows.</summary>
    private Extreme Finish(StrategyWeight[] question, Answer answer)
    {
        if (!IsSettled(answer) && (question.Length == 1 || !context.ShouldStop))
        {
            answer = answer.Then(Ask(question, Reporting(1)));
        }

        if (!context.IsProven(answer.Value, answer.Bound) && !context.ShouldStop)
        {
            answer = answer.Then(Search(question, _settings.TightenedFor(answer.Value)));
        }

        AreProven &= context.IsProven(answer.Value, answer.Bound);
        Routes |= answer.Routes;
        var witness = new Witness(frame.Layout, Array.ConvertAll(question, AlternativeOf), answer.Point);
        return new Extreme(answer.Value, answer.Bound, witness);
    }

    /// <summary>Adds up the answers for groups that share no block. Its point has a part for each.</summary>
    private Answer Ask(StrategyWeight[] question, SearchSettings settings)
    {
        context.Token.ThrowIfCancellationRequested();
        var groups = LinkedGroups(question);
        var total = new Answer(0, 0, new BlockValues[groups.Length]);
        for (var g = 0; g < groups.Length; g++)
        {
            var answer = groups[g] is [var single]
                ? Scale(SingleOf(single), Math.Abs(single.Weight))
                : Search(groups[g], settings.SharedAmong(groups.Length));
            total.Point[g] = answer.Point[0];
            total = total.Plus(answer);
        }

        return total;

        static Answer Scale(Answer one, double by) => one with { Value = by * one.Value, Bound = by * one.Bound };
    }

    private StrategyWeight[][] LinkedGroups(StrategyWeight[] question)
    {
        // Nearly all questions are pairs, and tens of thousands of them must still be answered after a time limit.
        if (question is [var first, var second])
        {
            return _areLinked[AlternativeOf(first), AlternativeOf(second)] ? [question] : [[first], [second]];
        }

        var alternatives = Array.ConvertAll(question, AlternativeOf);
        var sets = new DisjointSets(question.Length);
        for (var i = 0; i < question.Length; i++)
        {
            for (var k = 0; k < i; k++)
            {
                if (_areLinked[alternatives[i], alternatives[k]])
                {
                    sets.Union(i, k);
                }
            }
        }

        var groups = Enumerable.Range(0, question.Length).GroupBy(sets.Find, i => question[i]);
        return [.. groups.Select(Enumerable.ToArray)];
    }

    /// <summary>Searches strategies together. At a stop, or if the recheck fails, the starting point answers.</summary>
    private Answer Search(StrategyWeight[] question, SearchSettings settings)
    {
        double atStart = 0, apart = 0;
        foreach (var term in question)
        {
            atStart += term.Weight * _atStart[term.Strategy];
            apart += Math.Abs(term.Weight) * (SingleOf(term)?.Bound ?? -frame.Magnitude);
        }

        try
        {
            var found = context.ShouldStop ? null : TreeSolver.Minimize(frame.Nest(question), frame.Region, settings);
            if (found is not null && frame.Admits(found.Point))
            {
                var value = question.Sum(term => term.Weight * frame.Evaluate(term.Strategy, found.Point));
                return new Answer(value, Math.Min(value, Math.Max(apart, found.Bound)), [found.Point], found.Routes);
            }
        }
        catch (SolveStoppedException)
        {
            // The bound that takes the strategies apart still holds.
        }

        return new Answer(atStart, Math.Min(atStart, apart), StartingPoint);
    }
}
