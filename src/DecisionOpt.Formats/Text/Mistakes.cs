namespace DecisionOpt.Formats;

/// <summary>Collects a file's mistakes, so that they are reported together.</summary>
internal sealed class Mistakes(string path)
{
    /// <summary>Past this many the file is probably of another kind, and reading on helps nobody.</summary>
    private const int Most = 50;

    private readonly List<FileMistake> _found = [];

    public string Path { get; } = path;

    public bool Any => _found.Count > 0;

    /// <summary>Whether so many were found that reading has been given up.</summary>
    public bool IsFull => _found.Count >= Most;

    public void Add(int line, int column, string message) => Add(new FileMistake(Path, line, column, message));

    public void Add(FileMistake mistake)
    {
        _found.Add(mistake);
        if (IsFull)
        {
            throw new ModelFileException(
                [.. InOrder(), new FileMistake(Path, 0, 0, $"Reading stopped after {Most} mistakes.")]);
        }
    }

    public void ThrowIfAny()
    {
        if (Any)
        {
            throw new ModelFileException([.. InOrder()]);
        }
    }

    private IEnumerable<FileMistake> InOrder() =>
        _found.Distinct().OrderBy(mistake => (mistake.Path != Path, mistake.Line == 0, mistake.Line, mistake.Column));
}
