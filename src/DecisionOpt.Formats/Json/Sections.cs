using System.Text.Json.Nodes;

namespace DecisionOpt.Formats;

/// <summary>
/// Reads and writes the parts that all kinds of model file share: variables, an objective and constraints.
/// </summary>
internal static class Sections
{
    public delegate Variable AddVariable(string name, double lower, double upper, bool integer);

    /// <summary>Takes one relation with its name, and the other keys of its object if it was written as one.</summary>
    public delegate void AddConstraint(Relation relation, string? name, Fields? extras);

    public static void ReadVariables(Field? section, Scope scope, AddVariable add) => section?.Try(() =>
    {
        foreach (var entry in section.AsMap())
        {
            if (!entry.Try(() => scope.Add(entry.Key, ReadVariable(entry, add))))
            {
                scope.AddFailed(entry.Key);
            }
        }
    });

    /// <summary>Reads whichever of "minimize" and "maximize" an object has.</summary>
    public static void ReadObjective(
        Fields owner, Scope scope, Action<Expression> minimize, Action<Expression> maximize) =>
        owner.Self.Try(() =>
        {
            var (key, value) = owner.OneOf("minimize", "maximize");
            value.Try(() => (key == "minimize" ? minimize : maximize)(value.AsExpression(scope)));
        });

    /// <summary>
    /// Reads a list of constraints. An unnamed one is named by its text, and the links of a named chain are numbered.
    /// </summary>
    public static void ReadConstraints(Field? section, Scope scope, AddConstraint add, params string[] extraKeys)
    {
        string[] keys = ["name", "require", .. extraKeys];
        ReadEach(section, entry =>
        {
            var extras = entry.IsObject ? entry.AsObject(keys) : null;
            var text = extras?.Required("require") ?? entry;
            var links = text.AsRelations(scope);
            string? name = extras?["name"]?.AsText() ?? TextAsName(text, links.Count);
            foreach (var (k, link) in links.Index())
            {
                add(link, name is null || links.Count == 1 ? name : $"{name} ({k + 1})", extras);
            }
        });
    }

    /// <summary>Reads each entry of a list that may be left out, and goes on after a mistake in one.</summary>
    public static void ReadEach(Field? list, Action<Field> read) => list?.Try(() =>
    {
        foreach (var entry in list.AsList())
        {
            entry.Try(() => read(entry));
        }
    });

    public static JsonObject WriteVariables(IEnumerable<Variable> variables)
    {
        var section = new JsonObject();
        foreach (var variable in variables)
        {
            section[variable.Name] = new JsonObject()
                .With("lower", double.IsFinite(variable.Lower) ? variable.Lower : null)
                .With("upper", double.IsFinite(variable.Upper) ? variable.Upper : null)
                .With("integer", variable.IsInteger ? true : null);
        }

        return section;
    }

    /// <summary>Adds "minimize" or "maximize" to an object.</summary>
    public static JsonObject WithObjective(this JsonObject owner, Objective? objective) => objective is null
        ? throw new ModelException(
            "The model has no objective, and its file needs one. Call Minimize or Maximize first.")
        : owner.With(
            objective.Sense == ObjectiveSense.Minimize ? "minimize" : "maximize", objective.Expression.ToString());

    /// <summary>
    /// A constraint as plain text if that says all; otherwise as an object, with each of the extras that has a value.
    /// </summary>
    public static JsonNode WriteConstraint(Constraint constraint, params (string Key, JsonNode? Value)[] extras)
    {
        string text = constraint.Relation.ToString();
        var entry = new JsonObject()
            .With("name", constraint.Name != text ? constraint.Name : null)
            .With("require", text);
        Array.ForEach(extras, extra => entry.With(extra.Key, extra.Value));
        return entry.Count == 1 ? text : entry;
    }

    public static JsonArray WriteConstraints(IEnumerable<Constraint> constraints) =>
        [.. constraints.Select(constraint => WriteConstraint(constraint))];

    public static JsonArray WriteNumbers(IEnumerable<double> numbers) =>
        [.. numbers.Select(number => (JsonNode)number)];

    /// <summary>Adds a key, unless its value is null.</summary>
    public static JsonObject With(this JsonObject owner, string key, JsonNode? value)
    {
        if (value is not null)
        {
            owner[key] = value;
        }

        return owner;
    }

    private static Variable ReadVariable(Field entry, AddVariable add)
    {
        var keys = entry.AsObject("lower", "upper", "integer");
        return add(
            entry.Key,
            keys["lower"]?.AsBound(double.NegativeInfinity) ?? double.NegativeInfinity,
            keys["upper"]?.AsBound(double.PositiveInfinity) ?? double.PositiveInfinity,
            keys["integer"]?.AsBoolean() ?? false);
    }

    /// <summary>
    /// Names must differ, so the links of a chain and a repeated text go unnamed, and are known by the model's own
    /// text.
    /// </summary>
    private static string? TextAsName(Field text, int links) =>
        links == 1 && text.Source.TextsUsedAsNames.Add(text.AsText().Trim()) ? text.AsText().Trim() : null;
}
