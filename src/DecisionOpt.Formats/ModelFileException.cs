namespace DecisionOpt.Formats;

/// <summary>
/// A file that cannot be read or written. It lists all the mistakes that were found, each with its place.
/// </summary>
public sealed class ModelFileException : ModelException
{
    internal ModelFileException(IReadOnlyList<FileMistake> mistakes, Exception? cause = null)
        : base(string.Join(Environment.NewLine, mistakes), cause) => Mistakes = mistakes;

    internal ModelFileException(string path, string message, Exception? cause = null)
        : this([new FileMistake(path, 0, 0, message)], cause)
    {
    }

    /// <summary>The mistakes, in the order of the file.</summary>
    public IReadOnlyList<FileMistake> Mistakes { get; }
}

/// <summary>One mistake in a file.</summary>
public sealed record FileMistake
{
    internal FileMistake(string path, int line, int column, string message)
    {
        Path = path;
        Line = line;
        Column = column;
        Message = message;
    }

    /// <summary>The file, as it was named.</summary>
    public string Path { get; }

    /// <summary>The line, from 1; or 0 if the mistake concerns the whole file.</summary>
    public int Line { get; }

    /// <summary>
    /// The character in the line, or in a CSV file the column, from 1; or 0 if the mistake concerns the whole line.
    /// </summary>
    public int Column { get; }

    /// <summary>What is wrong, and what to do.</summary>
    public string Message { get; }

    /// <summary>The mistake as <c>path:line:column: message</c>, which editors can jump to.</summary>
    public override string ToString() =>
        $"{Path}{(Line > 0 ? $":{Line}" : "")}{(Column > 0 ? $":{Column}" : "")}: {Message}";
}
