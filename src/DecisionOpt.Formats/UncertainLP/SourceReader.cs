using System.Globalization;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Formats;

/// <summary>Reads one entry of "uncertain": its parameters, its outcomes and its evidence.</summary>
internal sealed class SourceReader
{
    private const string EquallyLikely = "equal";

    private static readonly string[] Kinds =
        ["probability", "intervals", "possibility", "masses", "belief", "necessity"];

    private readonly Fields _source;
    private readonly OrderedDictionary<string, double[]> _outcomes = [];

    private SourceReader(Fields source) => _source = source;

    /// <summary>The column of the outcomes' CSV file that holds the evidence, if the evidence is given so.</summary>
    private string? EvidenceColumn =>
        (_source["probability"] ?? _source["possibility"]) is { IsText: true } given
            && Fields.Match(given.AsText(), [EquallyLikely]) is null
            ? given.AsText()
            : null;

    public static void Read(Field entry, RecourseModel model, Scope scope)
    {
        var source = entry.AsObject(
            ["title", "name", "names", "outcomes", "sheet", "keepAllRows", .. Kinds, "plausibility", "contamination"]);
        var (key, value) = source.OneOf("name", "names");
        string[] names = key == "name" ? [value.AsText()] : [.. value.AsList().Select(name => name.AsText())];
        Array.ForEach(names, scope.AddFailed);

        var reader = new SourceReader(source);
        reader.ReadOutcomes(source.Required("outcomes"), names);
        Uncertainty? added = null;
        Evidence evidence = reader.ReadEvidence();
        var share = source["contamination"];
        Ensure(share?.Try(() => evidence = evidence.Contaminate(share.AsNumber())) != false);
        Ensure(entry.Try(() => added = model.AddUncertainty(evidence, source["title"]?.AsText())));
        foreach (var (k, name) in names.Index())
        {
            var values = reader._outcomes.Values.Select(outcome => outcome[k]);
            value.Try(() => scope.Add(name, added!.AddParameter(name, values)));
        }
    }

    /// <summary>Gives up on the source if a step failed, whose mistakes are on the list already.</summary>
    private static void Ensure(bool succeeded)
    {
        if (!succeeded)
        {
            throw new AlreadyReportedException();
        }
    }

    /// <summary>Reads every item, so that all their mistakes are reported and not only the first.</summary>
    private static void ReadAll(IEnumerable<Field> items, Action<Field> read) =>
        Ensure(items.Aggregate(true, (succeeded, item) => item.Try(() => read(item)) && succeeded));

    private void ReadOutcomes(Field outcomes, string[] names)
    {
        if (outcomes.IsText)
        {
            var table = CsvFile.Load(outcomes, _source, EvidenceColumn is { } column ? [.. names, column] : names);
            foreach (var (row, values) in table.Rows.Index())
            {
                _outcomes[table.Labels?[row] ?? (row + 1).ToString(CultureInfo.InvariantCulture)] = values;
            }

            return;
        }

        CsvFile.RefuseOptions(_source);
        ReadAll(outcomes.AsMap(), outcome =>
        {
            double[] values = outcome.IsList ? outcome.AsNumbers() : [outcome.AsNumber()];
            _outcomes[outcome.Key] = values.Length == names.Length ? values : throw outcome.Fail(
                $"The outcome has {values.Length} values, but it needs one for each of {names.Length} names.");
        });
    }

    private Evidence ReadEvidence()
    {
        var given = _source.AtMostOneOf(Kinds);
        var plausibility = _source["plausibility"];
        if (given is { Key: not ("belief" or "necessity") } other && plausibility is not null)
        {
            throw plausibility.Fail($"'{other.Key}' and 'plausibility' cannot both be given. Keep one.");
        }

        Evidence? evidence = null;
        Ensure((given?.Value ?? _source.Self).Try(() => evidence = given switch
        {
            ("probability", { IsText: true }) when EvidenceColumn is null =>
                ProbabilityDistribution.Uniform(_outcomes.Keys),
            ("probability", var field) => ProbabilityDistribution.Of(ReadNumbers(field)),
            ("possibility", var field) => PossibilityDistribution.Of(ReadNumbers(field)),
            ("intervals", var field) => ProbabilityIntervals.Of(
                ReadEach(field, ReadRange).Select(ends => (ends.Outcome, ends.Value[0], ends.Value[1]))),
            ("masses", var field) =>
                ReadSets(field, RandomSet.Over(_outcomes.Keys), (set, value, of) => set.With(value, of)),
            null when plausibility is null => Evidence.Unknown(_outcomes.Keys),
            _ => ReadBounds(given?.Value, plausibility),
        }));
        return evidence!;
    }

    private static double[] ReadRange(Field range)
    {
        double[] ends = range.IsList ? range.AsNumbers() : [range.AsNumber(), range.AsNumber()];
        return ends.Length == 2
            ? ends
            : throw range.Fail("An interval is a list of two numbers, the low end and the high end.");
    }

    private ProbabilityBounds ReadBounds(Field? beliefs, Field? plausibilities)
    {
        var bounds = ProbabilityBounds.Over(_outcomes.Keys);
        bounds = ReadSets(beliefs, bounds, (known, value, of) => known.WithBelief(value, of));
        return ReadSets(plausibilities, bounds, (known, value, of) => known.WithPlausibility(value, of));
    }

    private List<(string Outcome, double Value)> ReadNumbers(Field field) =>
        EvidenceColumn is not null && _source["outcomes"]!.IsText
            ? [.. _outcomes.Select(outcome => (outcome.Key, outcome.Value[^1]))]
            : ReadEach(field, entry => entry.AsNumber());

    /// <summary>An object with one entry for every outcome, in the order of the outcomes.</summary>
    private List<(string Outcome, T Value)> ReadEach<T>(Field map, Func<Field, T> read)
    {
        var values = new Dictionary<string, T>();
        ReadAll(map.AsMap(), entry => values[Known(entry, entry.Key)] = read(entry));
        return [.. _outcomes.Keys.Select(outcome => values.TryGetValue(outcome, out var value)
            ? (outcome, value)
            : throw map.Fail(
                $"The outcome '{Spelling.Excerpt(outcome)}' is left out. Give every outcome a value, if only 0."))];
    }

    private T ReadSets<T>(Field? list, T evidence, Func<T, double, List<string>, T> add)
    {
        ReadAll(list?.AsList() ?? [], item =>
        {
            var set = item.AsObject("of", "value");
            List<string> outcomes = [];
            var of = set.Required("of");
            ReadAll(of.IsList ? of.AsList() : [of], name => outcomes.Add(Known(name, name.AsText())));
            evidence = add(evidence, set.Required("value").AsNumber(), outcomes);
        });
        return evidence;
    }

    private string Known(Field place, string outcome) => _outcomes.ContainsKey(outcome)
        ? outcome
        : throw place.Fail(
            $"There is no outcome '{Spelling.Excerpt(outcome)}'.{Spelling.Suggest(outcome, _outcomes.Keys)}");
}
