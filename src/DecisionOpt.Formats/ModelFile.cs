using System.Text.Json.Nodes;

namespace DecisionOpt.Formats;

/// <summary>A model that was read from a file, and the way to read and write the JSON model files of every kind.</summary>
/// <example><code>
/// var model = (ProgramModel)ModelFile.Load("shop.json").Model;
/// ModelFile.Save(model, "copy.json");
/// </code></example>
public sealed class ModelFile
{
    /// <summary>The newest format that this version reads, and the one that it writes.</summary>
    private const int Format = 1;

    internal ModelFile(Model model, string? method, IEnumerable<string> notes) =>
        (Model, Method, Notes) = (model, method, [.. notes.Distinct()]);

    /// <summary>The JSON Schema of model files, with which an editor completes and checks them.</summary>
    public static string Schema
    {
        get
        {
            using var reader = new StreamReader(typeof(ModelFile).Assembly.GetManifestResourceStream("model.schema.json")!);
            return reader.ReadToEnd();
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
    public static ModelFile Load(string path)
    {
        var notes = new List<string>();
        string text = TextFile.Read(path, notes);
        return Read(new JsonSource(text, path, Path.GetDirectoryName(path) ?? "", notes));
    }

    /// <summary>Reads the text of a model file.</summary>
    /// <param name="json">The text.</param>
    /// <param name="folder">Where to look for the CSV files that it names. If left out, text that names a file is refused.</param>
    /// <exception cref="ModelFileException">The text has mistakes.</exception>
    public static ModelFile Parse(string json, string? folder = null)
    {
        ArgumentNullException.ThrowIfNull(json);
        return Read(new JsonSource(TextFile.Normalize(json), "model", folder, []));
    }

    /// <summary>
    /// Writes a model file that reads back as the same model. If anything fails, an earlier file of that name is left as it was.
    /// </summary>
    /// <exception cref="ModelException">
    /// The file cannot be written, or the model holds code, such as a delegate, which a file cannot.
    /// </exception>
    public static void Save(Model model, string path, string? method = null) => TextFile.Write(path, ToJson(model, method));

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
            throw new ModelException($"The model cannot be saved, since its file would not read back. {error.Mistakes[0].Message}", error);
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

    /// <summary>A newer format may mean anything by its other keys, so it is refused before they are looked at.</summary>
    private static void CheckFormat(Field root)
    {
        var field = Peek(root, "format") ?? throw root.Fail($"The key 'format' is missing. A model file begins with \"format\": {Format}.");
        if (field.AsInteger() is var format and not Format)
        {
            throw field.Fail(format > Format
                ? $"The file has format {format}, but this version of DecisionOpt reads only format {Format}. Update DecisionOpt."
                : $"There is no format {format}. Write \"format\": {Format}.");
        }
    }
}
