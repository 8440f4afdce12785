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

    private HierarchicalFormat() => _scope = new Scope { OnDemand = FindAllocation };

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
        .With("center", new JsonObject().WithObjective(model.Objective).With("constraints", WriteConstraints(model.Constraints)))
        .With("start", model.Start.Count == 0 ? null : Map(model.Start, entry => entry.Key.Name, entry => entry.Value));

    private static JsonObject WriteUnit(Unit unit) => unit is ModeledUnit modeled
        ? new JsonObject()
            .With("variables", Sections.WriteVariables(modeled.Variables))
            .WithObjective(modeled.Objective)
            .With("uses", modeled.Uses.Count == 0 ? null : Map(modeled.Uses, use => use.Key.Name, use => use.Value.ToString()))
            .With("constraints", WriteConstraints(modeled.Constraints))
        : throw new ModelException($"Unit '{unit.Name}' is private, and a file cannot hold the code that answers for it.");

    private static JsonArray? WriteConstraints(IReadOnlyList<Constraint> constraints) =>
        constraints.Count == 0 ? null : [.. constraints.Select(constraint => Sections.WriteConstraint(constraint))];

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
        foreach (var entry in units.Members().Count > 0 ? units.AsMap() : throw units.Fail("There are no units. Give at least one."))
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
            ? throw new ModelException("A unit's variables must be continuous, since its prices are slopes. Remove \"integer\".")
            : unit.AddVariable(name, lower, upper));
        return (unit, keys);
    }

    private void Define(ModeledUnit unit, Fields keys)
    {
        Sections.ReadObjective(keys, _scope, unit.Minimize, unit.Maximize);
        keys["uses"]?.Try(
            () => keys["uses"]!.AsMap().ForEach(use => use.Try(() => unit.Use(FindResource(use.Key), use.AsExpression(_scope)))));
        Sections.ReadConstraints(keys["constraints"], _scope, (relation, name, _) => unit.Require(relation, name));
    }

    private void ReadCenter(Fields center)
    {
        Sections.ReadObjective(center, _scope, _model.Minimize, _model.Maximize);
        Sections.ReadConstraints(center["constraints"], _scope, (relation, name, _) => _model.Require(relation, name));
    }

    private Resource FindResource(string name) => _resources.TryGetValue(name, out var resource)
        ? resource ?? throw new AlreadyReportedException()
        : throw new ModelException($"There is no resource '{Spelling.Excerpt(name)}'.{Spelling.Suggest(name, _resources.Keys)}");

    /// <summary>
    /// An allocation comes into being when it is first named, so a unit has no share of a resource that it takes no part in.
    /// </summary>
    private Variable? FindAllocation(string name)
    {
        Resource? Named(int dot) => _resources.GetValueOrDefault(name[(dot + 1)..]);

        int[] dots = [.. Enumerable.Range(0, name.Length).Where(k => name[k] == '.' && _units.ContainsKey(name[..k]))];
        int dot = dots.FirstOrDefault(dot => Named(dot) is not null, -1);
        return dot >= 0 ? _units[name[..dot]].Allocation(Named(dot)!)
            : dots is [.., int last]
            && _units[name[..last]].Variables.All(variable => !variable.Name.StartsWith(name[..(last + 1)], StringComparison.Ordinal))
                ? _units[name[..last]].Allocation(FindResource(name[(last + 1)..]))
                : null;
    }
}
