using System.Text.Json.Nodes;
using DecisionOpt.ChanceConstrained;

namespace DecisionOpt.Formats;

/// <summary>One entry of a chance-constrained model's "random" list.</summary>
internal static class RandomSourceFormat
{
    private static readonly string[] SpreadKeys = ["sd", "variance", "covariance", "loadings", "factors"];

    public static void Read(Field entry, ChanceModel model, Scope scope)
    {
        var keys = entry.AsObject("name", "names", "normal", "moments", "samples", "sheet", "keepAllRows");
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
        var law = source.Law;
        JsonNode?[] names = [.. source.Quantities.Select(quantity => quantity.Name)];
        var body = law.Samples is { } samples
            ? new JsonObject().With("samples", WriteRows(samples))
            : WriteSpread(law.Covariance, new JsonObject().With("mean", WriteNumbers(law.Means)));
        return new JsonObject()
            .With("name", names.Length == 1 ? names[0] : null)
            .With("names", names.Length == 1 ? null : new JsonArray(names))
            .With(law.IsNormal ? "normal" : "moments", body);
    }

    private static RandomLaw ReadLaw(Fields source, string[] names)
    {
        var (kind, body) = source.OneOf("normal", "moments", "samples");
        if (kind == "samples")
        {
            return RandomLaw.NormalFromSamples(ReadSamples(source, names));
        }

        CsvFile.RefuseOptions(source);
        var law = body.AsObject(["mean", "samples", "sheet", "keepAllRows", .. SpreadKeys]);
        if (law.OneOf("mean", "samples").Key == "samples")
        {
            Array.ForEach(SpreadKeys, key => law.AtMostOneOf("samples", key));
            var rows = ReadSamples(law, names);
            return kind == "normal" ? RandomLaw.NormalFromSamples(rows) : RandomLaw.MomentsFromSamples(rows);
        }

        CsvFile.RefuseOptions(law);
        double[] means = ReadNumbers(law.Required("mean"));
        return kind == "normal" ? RandomLaw.Normal(means, ReadSpread(law)) : RandomLaw.Moments(means, ReadSpread(law));
    }

    private static Covariance ReadSpread(Fields law)
    {
        law.AtMostOneOf("covariance", "loadings");
        var (key, value) = law.OneOf("sd", "variance", "covariance");
        if (law["loadings"] is not { } loadings)
        {
            return key switch
            {
                _ when law["factors"] is { } factors =>
                    throw factors.Fail("The spread of factors is given, but no 'loadings' on them."),
                "covariance" => Covariance.FromMatrix(ReadRows(value)),
                "sd" => Covariance.FromStandardDeviations(ReadNumbers(value)),
                _ => Covariance.FromVariances(ReadNumbers(value)),
            };
        }

        // The sign is kept, so that the model refuses a negative standard deviation by name.
        var variances = ReadNumbers(value).Select(number => key == "sd" ? number * Math.Abs(number) : number);
        var ofFactors = law["factors"] is { } spread ? ReadSpread(spread.AsObject(SpreadKeys)) : null;
        return Covariance.FromFactors(ReadRows(loadings), variances, ofFactors);
    }

    private static IReadOnlyList<double[]> ReadSamples(Fields owner, string[] names)
    {
        var samples = owner.Required("samples");
        if (samples.IsText)
        {
            return CsvFile.Load(samples, owner, names).Rows;
        }

        CsvFile.RefuseOptions(owner);
        return ReadRows(samples);
    }

    private static double[][] ReadRows(Field table) => [.. table.AsList().Select(ReadNumbers)];

    private static double[] ReadNumbers(Field field) => field.IsList ? field.AsNumbers() : [field.AsNumber()];

    private static JsonObject WriteSpread(Covariance covariance, JsonObject law) => law
        .With("sd", WriteNumbers(covariance.StandardDeviations))
        .With("variance", WriteNumbers(covariance.Variances))
        .With("covariance", WriteRows(covariance.Matrix))
        .With("loadings", WriteRows(covariance.Loadings))
        .With("factors", covariance.Factors is { } factors ? WriteSpread(factors, []) : null);

    private static JsonNode? WriteNumbers(IReadOnlyList<double>? numbers) => numbers switch
    {
        null => null,
        [var only] => only,
        _ => Sections.WriteNumbers(numbers),
    };

    private static JsonArray? WriteRows(IReadOnlyList<IReadOnlyList<double>>? rows) =>
        rows is null ? null : [.. rows.Select(Sections.WriteNumbers)];
}
