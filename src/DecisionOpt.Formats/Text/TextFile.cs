using System.IO.Compression;
using System.Text;
using System.Text.Unicode;

namespace DecisionOpt.Formats;

/// <summary>The one place where files become text, and text becomes files.</summary>
internal static class TextFile
{
    /// <summary>The largest file that is read, after unzipping.</summary>
    public const int MaxBytes = 512 << 20;

    /// <summary>
    /// The text of a file, unzipped and decoded, with every line ending in \n. A guess at the encoding adds a note.
    /// </summary>
    public static string Read(string path, List<string> notes) => ToText(ReadBytes(path), path, notes);

    /// <summary>The same for bytes that have been read already.</summary>
    public static string ToText(ReadOnlySpan<byte> bytes, string path, List<string> notes)
    {
        string text = Decode(bytes, out bool guessed);
        if (text.Contains('\0', StringComparison.Ordinal))
        {
            throw new ModelFileException(
                path, "This is not a text file. If it is a workbook or an archive, save its contents as text first.");
        }

        if (guessed)
        {
            notes.Add($"{Path.GetFileName(path)} is not Unicode, and was read as Windows-1252. "
                + "If its names look wrong, save it as UTF-8.");
        }

        return Normalize(text);
    }

    /// <summary>
    /// Text with one kind of line end, and without the marks that old and new editors leave at its ends.
    /// </summary>
    public static string Normalize(string text)
    {
        text = text.Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');
        return (text.AsSpan().TrimEnd() is [.. var body, '\u001A'] ? body.ToString() : text).TrimStart('\uFEFF');
    }

    /// <summary>
    /// Writes beside the target and then renames, so that the target is at all times the old file or the whole new one.
    /// </summary>
    public static void Write(string path, string text)
    {
        ArgumentNullException.ThrowIfNull(path);
        string? draft = null;
        try
        {
            var target = new FileInfo(path);
            var linked = target.LinkTarget is null ? null : target.ResolveLinkTarget(returnFinalTarget: true);
            string destination = (linked ?? target).FullName;
            draft = Path.Combine(Path.GetDirectoryName(destination) ?? ".", $".{Guid.NewGuid():N}.tmp");
            using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(destination))
                {
                    File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(destination));
                }

                byte[] bytes = Encoding.UTF8.GetBytes(text);
                if (WithoutGz(path) == path)
                {
                    stream.Write(bytes);
                }
                else
                {
                    Zip(bytes, stream);
                }

                stream.Flush(flushToDisk: true);
            }

            File.Move(draft, destination, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = error is DirectoryNotFoundException ? "its folder does not exist." : error.Message;
            throw new ModelFileException(path, $"The file cannot be written: {cause}", error);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    /// <summary>The name that a file has once it is unzipped.</summary>
    public static string WithoutGz(string path) =>
        path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^".gz".Length] : path;

    public static ModelFileException TooLarge(string path) =>
        new(path,
            $"The file holds more than {MaxBytes >> 20} MB, the most that is read. Build so large a model in C#.");

    /// <summary>The bytes of a file, unzipped if it is gzipped.</summary>
    public static ArraySegment<byte> ReadBytes(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        try
        {
            using var file = File.OpenRead(path);
            var bytes = ReadAll(file, path);
            return bytes is [0x1F, 0x8B, ..] ? Unzip(bytes, path) : bytes;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string message = error switch
            {
                _ when Directory.Exists(path) => "This is a folder. Name a file in it.",
                FileNotFoundException or DirectoryNotFoundException => "There is no such file.",
                _ => $"The file cannot be read: {error.Message}",
            };
            throw new ModelFileException(path, message, error);
        }
    }

    private static void Zip(ReadOnlySpan<byte> bytes, Stream output)
    {
        using var zip = new GZipStream(output, CompressionLevel.Optimal, leaveOpen: true);
        zip.Write(bytes);
    }

    private static ArraySegment<byte> Unzip(ArraySegment<byte> zipped, string path)
    {
        // GZipStream takes a cut-off stream for a finished one. One more member shows the difference: it comes out only
        // after a whole one.
        ReadOnlySpan<byte> sentinel = "end of the zipped data"u8;
        using var input = new MemoryStream();
        input.Write(zipped);
        Zip(sentinel, input);
        input.Position = 0;
        const string Damaged = "The zipped data is cut off or damaged. Copy or download the file again.";
        try
        {
            using var unzipped = new GZipStream(input, CompressionMode.Decompress);
            var bytes = ReadAll(unzipped, path);
            return bytes.AsSpan().EndsWith(sentinel)
                ? bytes[..^sentinel.Length]
                : throw new ModelFileException(path, Damaged);
        }
        catch (InvalidDataException error)
        {
            throw new ModelFileException(path, Damaged, error);
        }
    }

    private static ArraySegment<byte> ReadAll(Stream stream, string path)
    {
        long expected = stream.CanSeek ? stream.Length : 0;
        byte[] buffer = expected <= MaxBytes ? new byte[Math.Max(expected + 1, 1 << 16)] : throw TooLarge(path);
        for (int count = 0; count <= MaxBytes;)
        {
            if (count == buffer.Length)
            {
                Array.Resize(ref buffer, (int)Math.Min(4L * count, MaxBytes + 1L));
            }

            int read = stream.Read(buffer.AsSpan(count));
            if (read == 0)
            {
                return new ArraySegment<byte>(buffer, 0, count);
            }

            count += read;
        }

        throw TooLarge(path);
    }

    private static string Decode(ReadOnlySpan<byte> bytes, out bool guessed)
    {
        // Without a byte-order mark, UTF-16 shows by the zero halves of its spaces, digits and punctuation.
        byte[] sample = [.. bytes[..Math.Min(bytes.Length, 4096)]];
        int evenZeros = sample.Where((value, k) => value == 0 && k % 2 == 0).Count();
        int oddZeros = sample.Count(value => value == 0) - evenZeros;
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            _ when Math.Max(evenZeros, oddZeros) > sample.Length / 8 =>
                oddZeros > evenZeros ? Encoding.Unicode : Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : null,
        };
        guessed = encoding is null;
        return (encoding ?? CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1).GetString(bytes);
    }
}
