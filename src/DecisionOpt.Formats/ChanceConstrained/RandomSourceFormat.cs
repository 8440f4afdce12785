using System.Text.Json.Nodes;
using DecisionOpt.ChanceConstrained;

namespace DecisionOpt.Formats;

/// <summary>One entry of a chance-constrained model's "random" list.</summary>
internal static class RandomSourceFormat
{
    private static readonly string[] SpreadKeys = ["sd", "variance", "covariance", "loadings", "factors"];

    public static void Read(Field entry, ChanceModel model, Scope scope)
    {
        var keys = entry.AsObject("name", "names", "normal", "moments", "samples");
        var (key, value) = keys.OneOf("name", "names");
        string[] names = key == "name" ? [value.AsText()] : [.. value.AsList().Select(name => name.AsText())];
        bool added = entry.Try(() =>
        {
            foreach (var quantity in model.AddRandom(names, ReadLaw(keys, names)))
            {
                scope.Add(quantity.Name, quantity);
            }
        });
        Array.ForEach(added ? [] : names, scope.AddFailed);
    }

    public static JsonObject Write(RandomSource source)
    {
        var (law, single) = (source.Law, source.Quantities.Count == 1);
        var body = law.Samples is { } samples
            ? new JsonObject().With("samples", WriteRows(samples))
            : WriteSpread(law.Covariance, new JsonObject().With("mean", WriteNumbers(law.Means)));
        return new JsonObject()
            .With("name", single ? source.Quantities[0].Name : null)
            .With("names", single ? null : new JsonArray([.. source.Quantities.Select(quantity => (JsonNode)quantity.Name)]))
            .With(law.IsNormal ? "normal" : "moments", body);
    }

    private static RandomLaw ReadLaw(Fields source, string[] names)
    {
        var (kind, body) = source.OneOf("normal", "moments", "samples");
        if (kind == "samples")
        {
            return RandomLaw.NormalFromSamples(ReadSamples(body, names));
        }

        var law = body.AsObject(["mean", "samples", .. SpreadKeys]);
        if (law.OneOf("mean", "samples") is ("samples", var samples))
        {
            Array.ForEach(SpreadKeys, key => law.AtMostOneOf("samples", key));
            var rows = ReadSamples(samples, names);
            return kind == "normal" ? RandomLaw.NormalFromSamples(rows) : RandomLaw.MomentsFromSamples(rows);
        }

        double[] means = ReadNumbers(law.Required("mean"));
        return kind == "normal" ? RandomLaw.Normal(means, ReadSpread(law)) : RandomLaw.Moments(means, ReadSpread(law));
    }

    private static Covariance ReadSpread(Fields law)
    {
        law.AtMostOneOf("covariance", "loadings");
        var (key, value) = law.OneOf("sd", "variance", "covariance");
        if (law["loadings"] is not { } loadings)
        {
            return law["factors"] is { } factors ? throw factors.Fail("The spread of factors is given, but no 'loadings' on them.")
                : key == "covariance" ? Covariance.FromMatrix(ReadRows(value))
                : key == "sd" ? Covariance.FromStandardDeviations(ReadNumbers(value))
                : Covariance.FromVariances(ReadNumbers(value));
        }

        // The sign is kept, so that the model refuses a negative standard deviation by name.
        var variances = ReadNumbers(value).Select(number => key == "sd" ? number * Math.Abs(number) : number);
        return Covariance.FromFactors(
            ReadRows(loadings), variances, law["factors"] is { } spread ? ReadSpread(spread.AsObject(SpreadKeys)) : null);
    }

    private static IReadOnlyList<double[]> ReadSamples(Field samples, string[] names)
    {
        if (!samples.IsText)
        {
            return ReadRows(samples);
        }

        var file = CsvFile.Load(samples.AsPath(), names);
        samples.Source.Notes.AddRange(file.Notes);
        return file.Rows;
    }

    private static double[][] ReadRows(Field table) => [.. table.AsList().Select(ReadNumbers)];

    private static double[] ReadNumbers(Field field) => field.IsList ? field.AsNumbers() : [field.AsNumber()];

    private static JsonObject WriteSpread(Covariance covariance, JsonObject law) => law
        .With("sd", WriteNumbers(covariance.StandardDeviations))
        .With("variance", WriteNumbers(covariance.Variances))
        .With("covariance", WriteRows(covariance.Matrix))
        .With("loadings", WriteRows(covariance.Loadings))
        .With("factors", covariance.Factors is { } factors ? WriteSpread(factors, []) : null);

    private static JsonNode? WriteNumbers(IReadOnlyList<double>? numbers) =>
        numbers is null ? null : numbers is [var only] ? only : Sections.WriteNumbers(numbers);

    private static JsonArray? WriteRows(IReadOnlyList<IReadOnlyList<double>>? rows) =>
        rows is null ? null : [.. rows.Select(Sections.WriteNumbers)];
}
