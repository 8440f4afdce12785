using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Answers many questions of one frame, each for the minimum of a weighted sum of expected utilities.</summary>
/// <remarks>
/// Strategies that share no block reach their extremes independently, so most questions are sums of the answers for single
/// strategies, which are found once. Every question first gets a short search, in parallel, so that a time limit finds them all
/// with good bounds; those still open then get all the threads, one after another.
/// </remarks>
internal sealed class Examiner
{
    private const int ShortSearch = 400;

    private readonly DecisionFrame _frame;
    private readonly SearchSettings _settings;
    private readonly double[] _atStart;
    private readonly bool[,] _areLinked;

    /// <summary>The minimum of each strategy's expected utility, then of its negative.</summary>
    private readonly Answer[] _singles;

    public Examiner(DecisionFrame frame)
    {
        (_frame, _settings) = (frame, SearchSettings.For(frame.Context, frame.Magnitude));
        _atStart = [.. frame.Strategies.Select((_, s) => frame.Evaluate(s))];
        _singles = new Answer[2 * frame.Strategies.Length];
        _areLinked = FindLinks(frame.Layout);
    }

    /// <summary>Whether every answer so far is proven to the gap.</summary>
    public bool AreProven { get; private set; } = true;

    /// <summary>The question for a strategy's expected utility, less a rival's if one is given.</summary>
    public static Stake[] Lead(int strategy, int? rival = null) =>
        rival is { } other ? [new(strategy, 1), new(other, -1)] : [new(strategy, 1)];

    public ValueRange[] Ranges(IReadOnlyList<Stake[]> questions)
    {
        var minima = Minima([.. questions, .. questions.Select(stakes => Array.ConvertAll(stakes, s => s with { Weight = -s.Weight }))]);
        return [.. questions.Select((_, q) => new ValueRange(minima[q], minima[questions.Count + q].Negated()))];
    }

    public Extreme[] Minima(IReadOnlyList<Stake[]> questions)
    {
        var (context, quick) = (_frame.Context, _settings with { NodeLimit = ShortSearch, Threads = 1 });
        Stake[] singles = [.. questions.SelectMany(stakes => stakes).Select(s => s with { Weight = Math.Sign(s.Weight) }).Distinct()];
        var answers = new Answer[questions.Count];
        ParallelLoop.For(singles.Length, _settings.Threads, k => SingleOf(singles[k]) = Search([singles[k]], quick));
        ParallelLoop.For(answers.Length, _settings.Threads, q => answers[q] = Ask(questions[q], quick));
        foreach (var single in singles.Where(single => !IsSettled(SingleOf(single))))
        {
            SingleOf(single) = SingleOf(single).Then(Search([single], Reporting(single.Weight)));
        }

        for (var q = 0; q < answers.Length; q++)
        {
            var isFinal = IsSettled(answers[q]) || (context.ShouldStop && questions[q].Length > 2);
            answers[q] = isFinal ? answers[q] : answers[q].Then(Ask(questions[q], Reporting(1)));
            if (!context.IsProven(answers[q].Value, answers[q].Bound) && !context.ShouldStop)
            {
                answers[q] = answers[q].Then(Search(questions[q], _settings.TightenedFor(answers[q].Value)));
            }

            AreProven &= context.IsProven(answers[q].Value, answers[q].Bound);
        }

        return [.. answers.Select((answer, q) => new Extreme(answer.Value, answer.Bound, WitnessOf(questions[q], answer)))];
    }

    private static bool[,] FindLinks(ValueLayout layout)
    {
        var (count, region) = (layout.BlocksOf.Length, layout.Region);
        var users = new int[region.Blocks.Length];
        foreach (var block in layout.BlocksOf.SelectMany(blocks => blocks))
        {
            users[block]++;
        }

        var linked = new bool[count, count];
        for (var a = 0; a < count; a++)
        {
            int[] shared = [.. layout.BlocksOf[a].Where(k => users[k] > 1 && !region.Blocks[k].Least.SequenceEqual(region.Blocks[k].Most))];
            for (var b = 0; b < count; b++)
            {
                linked[a, b] = a == b || layout.BlocksOf[b].Overlaps(shared);
            }
        }

        return linked;
    }

    private ref Answer SingleOf(Stake stake) => ref _singles[(2 * stake.Strategy) + (stake.Weight > 0 ? 0 : 1)];

    private bool IsSettled(Answer answer) => answer.Value - answer.Bound <= 2 * _settings.ToleranceAt(answer.Value);

    private SearchSettings Reporting(double sign) => _settings with
    {
        Report = (nodes, value, bound) => _frame.Context.Report("linked statements", nodes, sign * value, sign * bound),
    };

    private Witness WitnessOf(Stake[] stakes, Answer answer) => new(_frame.Layout, Array.ConvertAll(stakes, AlternativeOf), answer.Parts);

    private Answer Ask(Stake[] stakes, SearchSettings settings)
    {
        _frame.Context.Token.ThrowIfCancellationRequested();
        var groups = LinkedGroups(stakes);
        var (value, bound, parts) = (0.0, 0.0, new List<Dictionary<int, double[]>>(groups.Length));
        foreach (var group in groups)
        {
            var answer = group is [var single]
                ? SingleOf(single).Times(Math.Abs(single.Weight))
                : Search(group, settings.SharedAmong(groups.Length));
            (value, bound) = (value + answer.Value, bound + answer.Bound);
            parts.AddRange(answer.Parts);
        }

        return new Answer(value, bound, [.. parts]);
    }

    private Stake[][] LinkedGroups(Stake[] stakes)
    {
        // Nearly all questions are pairs, and tens of thousands of them must still be answered after a time limit.
        if (stakes is [var first, var second])
        {
            return _areLinked[AlternativeOf(first), AlternativeOf(second)] ? [stakes] : [[first], [second]];
        }

        var (sets, alternatives) = (new DisjointSets(stakes.Length), Array.ConvertAll(stakes, AlternativeOf));
        for (var i = 0; i < stakes.Length; i++)
        {
            for (var k = 0; k < i; k++)
            {
                if (_areLinked[alternatives[i], alternatives[k]])
                {
                    sets.Union(i, k);
                }
            }
        }

        return [.. Enumerable.Range(0, stakes.Length).GroupBy(sets.Find, i => stakes[i]).Select(group => group.ToArray())];
    }

    private int AlternativeOf(Stake stake) => _frame.Strategies[stake.Strategy].Alternative;

    /// <summary>
    /// Searches strategies together. If that cannot be done or does not pass the recheck, it answers with the starting point.
    /// </summary>
    private Answer Search(Stake[] stakes, SearchSettings settings)
    {
        var apart = stakes.Sum(stake => SingleOf(stake) is { } known ? Math.Abs(stake.Weight) * known.Bound : -_frame.Magnitude);
        var fallback = new Answer(stakes.Sum(stake => stake.Weight * _atStart[stake.Strategy]), apart, [[]]);
        if (_frame.Context.ShouldStop)
        {
            return fallback;
        }

        try
        {
            var found = TreeSolver.Minimize(_frame.Nest(stakes), _frame.Region, settings);
            if (!_frame.Admits(found.Values))
            {
                return fallback;
            }

            var value = stakes.Sum(stake => stake.Weight * _frame.Evaluate(stake.Strategy, found.Values));
            return new Answer(value, Math.Min(value, Math.Max(apart, found.Bound)), [found.Values]);
        }
        catch (SolveStoppedException)
        {
            return fallback;
        }
    }

    /// <summary>A value, a lower bound, and the blocks' values that attain it, in parts that share no block.</summary>
    private sealed record Answer(double Value, double Bound, Dictionary<int, double[]>[] Parts)
    {
        public Answer Times(double weight) => new(weight * Value, weight * Bound, Parts);

        public Answer Then(Answer later) =>
            (later.Value < Value ? later : this) with { Bound = Math.Min(Math.Min(Value, later.Value), Math.Max(Bound, later.Bound)) };
    }
}
