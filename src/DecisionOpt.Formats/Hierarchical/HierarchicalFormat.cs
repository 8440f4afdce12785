using System.Text.Json.Nodes;
using DecisionOpt.Hierarchical;

namespace DecisionOpt.Formats;

/// <summary>Model files of the kind "hierarchical".</summary>
internal sealed class HierarchicalFormat
{
    private readonly HierarchicalModel _model = new();
    private readonly Dictionary<string, Resource?> _resources = [];
    private readonly Dictionary<string, ModeledUnit> _units = [];
    private readonly Scope _scope;

    private HierarchicalFormat() =>
        _scope = new Scope { OnDemand = FindAllocation, ExplainUnknown = ExplainAllocation };

    public static ModelKind Kind { get; } = new(
        "hierarchical",
        typeof(HierarchicalModel),
        ["auto", "feasible-directions", "frontier"],
        ["resources", "units", "center", "start"],
        file => new HierarchicalFormat().Read(file),
        (model, file) => Write((HierarchicalModel)model, file));

    private static void Write(HierarchicalModel model, JsonObject file) => file
        .With("resources", Map(model.Resources, resource => resource.Name, resource => resource.Total))
        .With("units", Map(model.Units, unit => unit.Name, WriteUnit))
        .With("center", new JsonObject()
            .WithObjective(model.Objective)
            .With("constraints", WriteConstraints(model.Constraints)))
        .With("start", model.Start.Count == 0 ? null : Map(model.Start, entry => entry.Key.Name, entry => entry.Value));

    private static JsonObject WriteUnit(Unit unit) => unit is ModeledUnit modeled
        ? new JsonObject()
            .With("variables", Sections.WriteVariables(modeled.Variables))
            .WithObjective(modeled.Objective)
            .With("uses", modeled.Uses.Count == 0
                ? null
                : Map(modeled.Uses, use => use.Key.Name, use => use.Value.ToString()))
            .With("constraints", WriteConstraints(modeled.Constraints))
        : throw new ModelException(
            $"Unit '{unit.Name}' is private, and a file cannot hold the code that answers for it.");

    private static JsonArray? WriteConstraints(IReadOnlyList<Constraint> constraints) =>
        constraints.Count == 0 ? null : Sections.WriteConstraints(constraints);

    private static JsonObject Map<T>(IEnumerable<T> items, Func<T, string> key, Func<T, JsonNode?> value) =>
        new(items.Select(item => KeyValuePair.Create(key(item), value(item))));

    private HierarchicalModel Read(Fields file)
    {
        foreach (var entry in file.Required("resources").AsMap())
        {
            _resources[entry.Key] = null;
            entry.Try(() => _resources[entry.Key] = _model.AddResource(entry.Key, entry.AsNumber()));
        }

        // Any unit may name any other's variables, so all names are declared before an expression is read.
        var declared = new List<(ModeledUnit Unit, Fields Keys)>();
        Field units = file.Required("units");
        if (units.Members().Count == 0)
        {
            throw units.Fail("There are no units. Give at least one.");
        }

        foreach (var entry in units.AsMap())
        {
            if (!entry.Try(() => declared.Add(Declare(entry))))
            {
                _scope.AddFailed(entry.Key);
            }
        }

        declared.ForEach(entry => Define(entry.Unit, entry.Keys));
        file.Self.Try(() => ReadCenter(file.Required("center").AsObject("minimize", "maximize", "constraints")));
        foreach (var entry in file["start"]?.AsMap() ?? [])
        {
            entry.Try(() => _model.SetStart((Variable)_scope.Find(entry.Key), entry.AsNumber()));
        }

        return _model;
    }

    private (ModeledUnit, Fields) Declare(Field entry)
    {
        var keys = entry.AsObject("variables", "minimize", "maximize", "uses", "constraints");
        var unit = _units[entry.Key] = _model.AddUnit(entry.Key);
        _scope.Add(unit.Name, unit.Value);
        Sections.ReadVariables(keys["variables"], _scope, (name, lower, upper, integer) => integer
            ? throw new ModelException(
                "A unit's variables must be continuous, since its prices are slopes. Remove \"integer\".")
            : unit.AddVariable(name, lower, upper));
        return (unit, keys);
    }

    private void Define(ModeledUnit unit, Fields keys)
    {
        Sections.ReadObjective(keys, _scope, unit.Minimize, unit.Maximize);
        var uses = keys["uses"];
        uses?.Try(() => uses.AsMap().ForEach(
            use => use.Try(() => unit.Use(FindResource(use.Key), use.AsExpression(_scope)))));
        Sections.ReadConstraints(keys["constraints"], _scope, (relation, name, _) => unit.Require(relation, name));
    }

    private void ReadCenter(Fields center)
    {
        Sections.ReadObjective(center, _scope, _model.Minimize, _model.Maximize);
        Sections.ReadConstraints(center["constraints"], _scope, (relation, name, _) => _model.Require(relation, name));
    }

    private Resource FindResource(string name) =>
        _resources.GetValueOrDefault(name) ?? throw NoResource(name);

    private ModelException NoResource(string name) => _resources.ContainsKey(name)
        ? new AlreadyReportedException()
        : new ModelException(
            $"There is no resource '{Spelling.Excerpt(name)}'.{Spelling.Suggest(name, _resources.Keys)}");

    /// <summary>Each way to read a name as a unit's name, a dot and the rest.</summary>
    private IEnumerable<(ModeledUnit Unit, string Suffix)> Splits(string name) =>
        from dot in Enumerable.Range(0, name.Length)
        where name[dot] == '.' && _units.ContainsKey(name[..dot])
        select (_units[name[..dot]], name[(dot + 1)..]);

    /// <summary>An allocation is made when it is first named, so a unit has no share of what it never names.</summary>
    private Variable? FindAllocation(string name) => Splits(name)
        .Select(split => _resources.GetValueOrDefault(split.Suffix) is { } known ? split.Unit.Allocation(known) : null)
        .FirstOrDefault(allocation => allocation is not null);

    /// <summary>After a unit's name comes a resource, unless the unit names its variables that way too.</summary>
    private ModelException? ExplainAllocation(string name) =>
        Splits(name).ToList() is [.., var (unit, suffix)]
        && !unit.Variables.Any(variable => variable.Name.StartsWith($"{unit.Name}.", StringComparison.Ordinal))
            ? NoResource(suffix)
            : null;
}
