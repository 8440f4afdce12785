using System.Text.Json;

namespace DecisionOpt.Formats;

/// <summary>A value in a model file, which knows its place.</summary>
/// <remarks>
/// The As… methods throw if the value is of another shape. Wrap the reading of each independent item in
/// <see cref="Try"/>, which records the mistake, or one that the model throws, and lets reading go on.
/// </remarks>
internal sealed class Field(JsonSource source, Field? parent, string? key, int offset, JsonTokenType token)
{
    private List<Field>? _children;

    public JsonSource Source { get; } = source;

    /// <summary>The key that it stands under; empty in a list.</summary>
    public string Key => key ?? "";

    public bool IsObject => token == JsonTokenType.StartObject;

    public bool IsList => token == JsonTokenType.StartArray;

    public bool IsText => token == JsonTokenType.String;

    public bool IsNull => token == JsonTokenType.Null;

    public string? Text { private get; init; }

    public double Number { private get; init; }

    private List<Field> Children => _children ?? [];

    private string Path => parent?.Path switch
    {
        null => "",
        var above when key is null => $"{above}[{parent.Children.IndexOf(this)}]",
        "" => Spelling.Excerpt(key),
        var above => $"{above}.{Spelling.Excerpt(key)}",
    };

    public void Add(Field child) => (_children ??= []).Add(child);

    /// <summary>An object with fixed keys, which ignore case. Unknown and repeated keys are reported.</summary>
    public Fields AsObject(params string[] keys) => new(this, Members(), keys);

    /// <summary>The members of an object as they stand, for a first look before its keys are known.</summary>
    public IReadOnlyList<Field> Members() => IsObject ? Children : throw Expected("an object in { }");

    /// <summary>
    /// An object whose keys are the user's names; read each from <see cref="Key"/>. Repeated names are reported and
    /// left out.
    /// </summary>
    public List<Field> AsMap()
    {
        var names = new HashSet<string>();
        var members = new List<Field>();
        foreach (var member in Members())
        {
            if (names.Add(member.Key))
            {
                members.Add(member);
            }
            else
            {
                member.Report($"The name '{Spelling.Excerpt(member.Key)}' is repeated. Rename or remove one.");
            }
        }

        return members;
    }

    public IReadOnlyList<Field> AsList() => IsList ? Children : throw Expected("a list in [ ]");

    /// <summary>A finite number, or text such as "1/3" or "95%".</summary>
    public double AsNumber()
    {
        double value = Number;
        return double.IsFinite(value) || NumberText.TryParse(Text, out value)
            ? value
            : throw Expected("a finite number, such as 0.25, \"1/4\" or \"25%\"");
    }

    public double[] AsNumbers() => [.. AsList().Select(item => item.AsNumber())];

    /// <summary>A number, or <paramref name="none"/> for null, an infinity, or 1e20 and more in size.</summary>
    public double AsBound(double none)
    {
        bool isInfinite = IsNull || double.IsInfinity(Number) || (Text is not null && NumberText.IsInfinity(Text));
        return isInfinite || Math.Abs(AsNumber()) >= NumberText.InfiniteBound ? none : AsNumber();
    }

    public int AsInteger() => AsNumber() is var value && double.IsInteger(value) && Math.Abs(value) <= int.MaxValue
        ? (int)value
        : throw Expected("a whole number");

    public bool AsBoolean() => token switch
    {
        JsonTokenType.True => true,
        JsonTokenType.False => false,
        _ => bool.TryParse(Text, out bool value) ? value : throw Expected("true or false"),
    };

    public string AsText() => Text ?? throw Expected("text in quotation marks");

    /// <summary>One of some fixed words, in any case, returned as it is spelt in <paramref name="words"/>.</summary>
    public string AsWord(params string[] words) =>
        Fields.Match(AsText(), words)
        ?? throw Fail($"'{Spelling.Excerpt(AsText())}' is not known.{Spelling.Suggest(AsText(), words)}");

    /// <summary>A file's path, taken relative to the model file.</summary>
    public string AsPath()
    {
        string folder = Source.Folder
            ?? throw Fail("The model names a file, but no folder was given to look in. Pass one to ModelFile.Parse.");
        string path = System.IO.Path.Combine(folder, AsText().Replace('\\', '/'));
        return !Source.Options.ConfineToFolder || Confinement.IsInside(path, folder)
            ? path
            : throw Fail(Confinement.Refusal);
    }

    public Expression AsExpression(Scope scope) => token switch
    {
        JsonTokenType.String => Located(() => ExpressionParser.ParseExpression(AsText(), scope)),
        JsonTokenType.Number => AsNumber(),
        _ => throw Expected("an expression in quotation marks"),
    };

    public List<Relation> AsRelations(Scope scope) => Located(() => ExpressionParser.ParseRelations(AsText(), scope));

    /// <summary>
    /// Runs a step; if it finds a mistake, records that (here, unless it has a place of its own) and returns false.
    /// </summary>
    public bool Try(Action read)
    {
        try
        {
            read();
            return true;
        }
        catch (ModelException error) when (!Source.Mistakes.IsFull)
        {
            var found = error switch
            {
                AlreadyReportedException => [],
                ModelFileException located => located.Mistakes,
                _ => [At(error.Message)],
            };
            foreach (var mistake in found)
            {
                Source.Mistakes.Add(mistake);
            }

            return false;
        }
    }

    /// <summary>Records a mistake here, and goes on.</summary>
    public void Report(string message) => Source.Mistakes.Add(At(message));

    /// <summary>A mistake here, to throw.</summary>
    public ModelFileException Fail(string message) => new([At(message)]);

    private FileMistake At(string message) => Source.At(offset, parent is null ? message : $"{Path}: {message}");

    private T Located<T>(Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (ModelException error) when (error is not (ModelFileException or AlreadyReportedException))
        {
            throw Fail(error.Message);
        }
    }

    private ModelFileException Expected(string what) => Fail($"This must be {what}, but it is " + token switch
    {
        JsonTokenType.StartObject => "an object.",
        JsonTokenType.StartArray => "a list.",
        JsonTokenType.String => $"\"{Spelling.Excerpt(Text)}\".",
        JsonTokenType.Number => $"{NumberText.Of(Number)}.",
        _ => $"{token.ToString().ToLowerInvariant()}.",
    });
}
