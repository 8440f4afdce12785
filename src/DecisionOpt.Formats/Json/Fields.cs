namespace DecisionOpt.Formats;

/// <summary>The members of an object with fixed keys.</summary>
internal sealed class Fields
{
    private static readonly (string Usual, string British)[] Variants =
        [("minimize", "minimise"), ("maximize", "maximise"), ("center", "centre")];

    private readonly List<(string Key, Field Value)> _members = [];
    private readonly bool _hasUnknownKey;

    public Fields(Field self, IReadOnlyList<Field> members, string[] keys)
    {
        Self = self;
        foreach (var member in members)
        {
            if (Match(member.Key, keys) is not { } key)
            {
                _hasUnknownKey = true;
                member.Report(
                    $"The key '{Spelling.Excerpt(member.Key)}' is not known.{Spelling.Suggest(member.Key, keys)}");
            }
            else if (this[key] is not null)
            {
                member.Report($"The key '{key}' is repeated. Merge the two, or remove one.");
            }
            else if (!member.IsNull)
            {
                _members.Add((key, member));
            }
        }
    }

    /// <summary>The object itself.</summary>
    public Field Self { get; }

    /// <summary>The value of a key, or null if it is left out or null.</summary>
    public Field? this[string key] => _members.Find(member => member.Key == key).Value;

    /// <summary>
    /// The fixed word that some text stands for, ignoring case and taking British spellings; or null.
    /// </summary>
    public static string? Match(string text, string[] words)
    {
        string plain = text.Trim();
        foreach (var (usual, british) in Variants)
        {
            plain = plain.Equals(british, StringComparison.OrdinalIgnoreCase) ? usual : plain;
        }

        return Array.Find(words, word => word.Equals(plain, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>A fixed word, and its British spelling if it has one.</summary>
    public static IEnumerable<string> SpellingsOf(string word) =>
        Variants.Where(variant => variant.Usual == word).Select(variant => variant.British).Prepend(word);

    public Field Required(string key) => this[key] ?? throw Absent($"The key '{key}' is missing.");

    /// <summary>The one of some keys that is given, or null if none is.</summary>
    public (string Key, Field Value)? AtMostOneOf(params string[] keys)
    {
        var given = _members.FindAll(member => keys.Contains(member.Key));
        if (given is [var first, var second, ..])
        {
            throw second.Value.Fail($"'{first.Key}' and '{second.Key}' cannot both be given. Keep one.");
        }

        return given.Count == 0 ? null : given[0];
    }

    public (string Key, Field Value) OneOf(params string[] keys) =>
        AtMostOneOf(keys)
        ?? throw Absent($"One of the keys {string.Join(", ", keys.Select(key => $"'{key}'"))} is needed.");

    /// <summary>A key is usually missing because it is misspelt, and that has been reported.</summary>
    private ModelException Absent(string message) =>
        _hasUnknownKey ? new AlreadyReportedException() : Self.Fail(message);
}
