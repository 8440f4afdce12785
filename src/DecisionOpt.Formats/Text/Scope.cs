namespace DecisionOpt.Formats;

/// <summary>The names that an expression may use, each with its parts joined by dots and with no brackets.</summary>
internal sealed class Scope
{
    /// <summary>The meaning of each name; null for one that has two.</summary>
    private readonly Dictionary<string, Expression?> _symbols = [];
    private readonly Dictionary<string, string> _composed = [];
    private readonly HashSet<string> _failed = [];

    /// <summary>Gives the meaning of a name that was not added, or null if it has none.</summary>
    public Func<string, Expression?>? OnDemand { get; init; }

    /// <summary>Gives a better message for some names that have no meaning, or null.</summary>
    public Func<string, ModelException?>? ExplainUnknown { get; init; }

    /// <summary>Adds a name. One that is added twice with different meanings is refused where it is used.</summary>
    public void Add(string name, Expression meaning)
    {
        _composed.TryAdd(Spelling.Composed(name), name);
        if (!_symbols.TryAdd(name, meaning) && !ReferenceEquals(_symbols[name], meaning))
        {
            _symbols[name] = null;
        }
    }

    /// <summary>Marks a name whose own mistake has been reported, so that its uses do not add more.</summary>
    public void AddFailed(string name) => _failed.Add(name);

    public bool Knows(string name) =>
        TryFindAdded(name, out _) || _failed.Contains(name) || OnDemand?.Invoke(name) is not null;

    public Expression Find(string name)
    {
        if (TryFindAdded(name, out var meaning))
        {
            return meaning
                ?? throw new ModelException($"The name '{name}' stands for two different things. Rename one of them.");
        }

        if (_failed.Contains(name))
        {
            throw new AlreadyReportedException();
        }

        return OnDemand?.Invoke(name) ?? throw ExplainUnknown?.Invoke(name) ?? new ModelException(
            $"The name '{Spelling.Excerpt(name)}' is not defined.{Spelling.Suggest(name, _symbols.Keys)}");
    }

    private bool TryFindAdded(string name, out Expression? meaning) =>
        _symbols.TryGetValue(name, out meaning)
        || _symbols.TryGetValue(_composed.GetValueOrDefault(Spelling.Composed(name), name), out meaning);
}

/// <summary>Abandons an item whose mistake is already on the list.</summary>
internal sealed class AlreadyReportedException() : ModelException("An earlier mistake keeps this from being read.");
