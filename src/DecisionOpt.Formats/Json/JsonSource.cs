using System.Text;
using System.Text.Json;

namespace DecisionOpt.Formats;

/// <summary>A model file being read: its text, its mistakes and its notes.</summary>
internal sealed class JsonSource(string text, string path, string? folder, ReadOptions options, List<string> notes)
{
    /// <summary>How deeply objects and lists may nest, which bounds every reader's recursion.</summary>
    public const int MaxNesting = 256;

    private readonly byte[] _utf8 = Encoding.UTF8.GetBytes(text);

    public Mistakes Mistakes { get; } = new(path);

    /// <summary>What the user should know about how the file was read.</summary>
    public List<string> Notes { get; } = notes;

    /// <summary>The folder that the file's relative paths start from; null if it may name no files.</summary>
    public string? Folder { get; } = folder;

    public ReadOptions Options { get; } = options;

    /// <summary>The texts that already name a constraint.</summary>
    public HashSet<string> TextsUsedAsNames { get; } = [];

    public Field Parse()
    {
        var reader = new Utf8JsonReader(_utf8, new JsonReaderOptions
        {
            CommentHandling = JsonCommentHandling.Skip,
            AllowTrailingCommas = true,
            MaxDepth = MaxNesting + 1,
        });
        try
        {
            reader.Read();
            var root = ReadValue(ref reader, null, null, (int)reader.TokenStartIndex);
            reader.Read();
            return root;
        }
        catch (JsonException error)
        {
            int offset = OffsetOf(error.LineNumber ?? 0, error.BytePositionInLine ?? 0);
            throw new ModelFileException([At(offset, Explain(error, offset))], error);
        }
        catch (InvalidOperationException error)
        {
            throw new ModelFileException(
                [At((int)reader.TokenStartIndex, "This text has a \\u escape that is not a whole character.")], error);
        }
    }

    public FileMistake At(int offset, string message)
    {
        var before = _utf8.AsSpan(0, Math.Min(offset, _utf8.Length));
        return new FileMistake(
            Mistakes.Path, before.Count((byte)'\n') + 1,
            Encoding.UTF8.GetCharCount(before[(before.LastIndexOf((byte)'\n') + 1)..]) + 1, message);
    }

    private Field ReadValue(ref Utf8JsonReader reader, Field? parent, string? key, int offset)
    {
        var token = reader.TokenType;
        var field = new Field(this, parent, key, offset, token)
        {
            Text = token == JsonTokenType.String ? reader.GetString() : null,
            Number = token == JsonTokenType.Number && reader.TryGetDouble(out double number) ? number : double.NaN,
        };
        if (token is not (JsonTokenType.StartObject or JsonTokenType.StartArray))
        {
            return field;
        }

        if (reader.CurrentDepth >= MaxNesting)
        {
            throw new ModelFileException(
                [At(offset, $"Objects and lists nest more than {MaxNesting} deep, which is the limit.")]);
        }

        while (reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray))
        {
            int start = (int)reader.TokenStartIndex;
            string? name = token == JsonTokenType.StartObject ? reader.GetString() : null;
            if (name is not null)
            {
                reader.Read();
            }

            field.Add(ReadValue(ref reader, field, name, start));
        }

        return field;
    }

    private int OffsetOf(long line, long byteInLine)
    {
        int offset = 0;
        for (; line > 0 && _utf8.AsSpan(offset).IndexOf((byte)'\n') is >= 0 and var end; line--)
        {
            offset += end + 1;
        }

        return (int)Math.Min(offset + byteInLine, _utf8.Length);
    }

    private string Explain(JsonException error, int offset)
    {
        string rest = Encoding.UTF8.GetString(_utf8.AsSpan(offset, Math.Min(200, _utf8.Length - offset))).Trim();
        if (rest.Length == 0 || (rest == "," && offset + 200 >= _utf8.Length))
        {
            return _utf8.AsSpan().Trim(" \t\n"u8).IsEmpty
                ? "The file is empty. A model file is a JSON object with \"format\": 1 and a \"kind\"."
                : "The file ends in the middle of the model. "
                    + "It is cut off, or a closing bracket or quotation mark is missing.";
        }

        string remedy = rest[0] switch
        {
            '\'' or '“' or '”' or '‘' or '’' => "Keys and text take straight double quotation marks.",
            _ when error.Message.Contains("is invalid after a value", StringComparison.Ordinal) =>
                "A comma or a closing bracket is missing before it.",
            _ => error.Message.Split(" LineNumber:")[0],
        };
        return $"This is not valid JSON at '{Spelling.Excerpt(rest.Split('\n')[0])}'. {remedy}";
    }
}
