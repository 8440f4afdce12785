using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Nodes;

namespace DecisionOpt.Formats;

/// <summary>
/// A model that was read from a file, and the way to read and write the JSON model files of every kind.
/// </summary>
/// <example><code>
/// var model = (ProgramModel)ModelFile.Load("shop.json").Model;
/// ModelFile.Save(model, "copy.json");
/// </code></example>
public sealed class ModelFile
{
    /// <summary>The newest format that this version reads, and the one that it writes.</summary>
    private const int Format = 1;

    /// <summary>Extensions that promise another format, so that other programs would fail on JSON under them.</summary>
    private static readonly HashSet<string> ForeignExtensions = new(StringComparer.OrdinalIgnoreCase)
    {
        ".mps", ".qps", ".lp", ".nl", ".smps", ".cor", ".core", ".tim", ".time", ".sto", ".stoch",
        ".csv", ".tsv", ".xlsx", ".xls", ".zip", ".bz2", ".xz", ".zst", ".7z", ".tar", ".tgz",
    };

    internal ModelFile(Model model, string? method, IEnumerable<string> notes)
    {
        Model = model;
        Method = method;
        Notes = [.. notes.Distinct()];
    }

    /// <summary>The JSON Schema of model files, with which an editor completes and checks them.</summary>
    public static string Schema
    {
        get
        {
            var resource = typeof(ModelFile).Assembly.GetManifestResourceStream("model.schema.json")!;
            using var reader = new StreamReader(resource);
            return SchemaSpellings.Widen(reader.ReadToEnd());
        }
    }

    /// <summary>The model. Its type follows <see cref="Kind"/>.</summary>
    public Model Model { get; }

    /// <summary>The kind of model, as a file names it, such as <c>program</c> or <c>uncertain-lp</c>.</summary>
    public string Kind => ModelKind.Of(Model).Name;

    /// <summary>The method that the file asks for, or null if it names none.</summary>
    public string? Method { get; }

    /// <summary>The methods that a file of this kind may ask for.</summary>
    public IReadOnlyList<string> Methods => [.. ModelKind.Of(Model).Methods];

    /// <summary>What to know about how the file was read, such as a guess at its encoding.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Reads a JSON model file, which may be gzipped. Files that it names are looked for beside it.</summary>
    /// <exception cref="ModelFileException">The file cannot be read, or has mistakes.</exception>
    public static ModelFile Load(string path) => Load(path, ReadOptions.Default);

    /// <inheritdoc cref="Load(string)"/>
    public static ModelFile Load(string path, ReadOptions options)
    {
        var notes = new List<string>();
        string text = TextFile.Read(Confinement.Check(path, path, options), notes);
        return Read(new JsonSource(text, path, Path.GetDirectoryName(path) ?? "", options, notes));
    }

    /// <summary>Reads the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <param name="folder">Where to look for the data files that it names. Without one, it may name none.</param>
    /// <exception cref="ModelFileException">The text has mistakes.</exception>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "The longer overload has no optional parameters.")]
    public static ModelFile Parse(string json, string? folder = null) => Parse(json, folder, ReadOptions.Default);

    /// <inheritdoc cref="Parse(string, string)"/>
    public static ModelFile Parse(string json, string? folder, ReadOptions options)
    {
        ArgumentNullException.ThrowIfNull(json);
        ArgumentNullException.ThrowIfNull(options);
        return Read(new JsonSource(TextFile.Normalize(json), "model", folder, options, []));
    }

    /// <summary>
    /// Writes a JSON model file that reads back as the same model, gzipped if its name ends in .gz. If anything fails,
    /// an earlier file of that name is left as it was.
    /// </summary>
    /// <exception cref="ModelException">
    /// The file cannot be written; its extension is that of another format, such as .mps; or the model holds code,
    /// such as a delegate, which a file cannot.
    /// </exception>
    public static void Save(Model model, string path, string? method = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        string extension = Path.GetExtension(TextFile.WithoutGz(path));
        if (ForeignExtensions.Contains(extension))
        {
            throw new ModelFileException(
                path,
                $"Models are saved as JSON, which is not what {extension} holds. End the name in .json or .json.gz.");
        }

        TextFile.Write(path, ToJson(model, method));
    }

    /// <summary>The text that <see cref="Save"/> writes.</summary>
    /// <exception cref="ModelException">
    /// The model holds code, such as a delegate, which a file cannot; or the method is not one of its kind's.
    /// </exception>
    public static string ToJson(Model model, string? method = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        var kind = ModelKind.Of(model);
        var file = new JsonObject { ["format"] = Format, ["kind"] = kind.Name }.With("description", model.Description)
            .With("method", method);
        kind.Write(model, file);
        string json = JsonLayout.Write(file);
        try
        {
            // Reading it back is what keeps the promise that every saved file opens.
            Parse(json);
            return json;
        }
        catch (ModelFileException error)
        {
            throw new ModelException(
                $"The model cannot be saved, since its file would not read back. {error.Mistakes[0].Message}", error);
        }
    }

    private static ModelFile Read(JsonSource source)
    {
        var root = source.Parse();
        CheckFormat(root);
        string[] kinds = [.. ModelKind.All.Select(kind => kind.Name)];
        string name = Peek(root, "kind")?.AsWord(kinds)
            ?? throw root.Fail($"The key 'kind' is missing. It is one of {string.Join(", ", kinds)}.");
        var kind = ModelKind.All.First(kind => kind.Name == name);
        var file = root.AsObject(["$schema", "format", "kind", "description", "method", .. kind.Keys]);
        string? description = null, method = null;
        Model? model = null;
        root.Try(() => description = file["description"]?.AsText());
        root.Try(() => method = file["method"]?.AsWord(kind.Methods));
        root.Try(() => model = kind.Read(file));
        source.Mistakes.ThrowIfAny();
        model!.Description = description;
        return new ModelFile(model, method, source.Notes);
    }

    private static Field? Peek(Field root, string key) =>
        root.Members().FirstOrDefault(member => Fields.Match(member.Key, [key]) is not null);

    /// <summary>
    /// A newer format may mean anything by its other keys, so it is refused before they are looked at.
    /// </summary>
    private static void CheckFormat(Field root)
    {
        var field = Peek(root, "format")
            ?? throw root.Fail($"The key 'format' is missing. A model file begins with \"format\": {Format}.");
        if (field.AsInteger() is var format and not Format)
        {
            throw field.Fail(format > Format
                ? $"The file has format {format}, but this version of DecisionOpt reads only format {Format}. "
                    + "Update DecisionOpt."
                : $"There is no format {format}. Write \"format\": {Format}.");
        }
    }
}
