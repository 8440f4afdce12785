namespace DecisionOpt.Formats;

/// <summary>Keeps the files of an uploaded model inside its folder.</summary>
internal static class Confinement
{
    /// <summary>The most symbolic links that are followed in one path, as in Linux. More means a cycle.</summary>
    private const int MostLinks = 40;

    /// <summary>
    /// It is the same whether or not the file exists, so that it tells nothing about what lies outside.
    /// </summary>
    public const string Refusal = "The file is outside the model's folder, and only files inside it may be read.";

    /// <summary>The path as it was given, once it is known that the options allow it beside the model's file.</summary>
    public static string Check(string path, string modelPath, ReadOptions options)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(options);
        return !options.ConfineToFolder || IsInside(path, Path.GetDirectoryName(modelPath) ?? "")
            ? path
            : throw new ModelFileException(path, Refusal);
    }

    /// <summary>Whether a path lies in a folder or below it, both as written and with its links followed.</summary>
    public static bool IsInside(string path, string folder)
    {
        try
        {
            // The written path is judged first, since even looking at a network path would contact its server.
            string fullPath = Path.GetFullPath(path), fullFolder = Path.GetFullPath(folder == "" ? "." : folder);
            return IsBelow(fullPath, fullFolder) && IsBelow(FollowLinks(fullPath), FollowLinks(fullFolder));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return false;
        }
    }

    private static bool IsBelow(string path, string folder) => path.StartsWith(
        Path.EndsInDirectorySeparator(folder) ? folder : folder + Path.DirectorySeparatorChar,
        OperatingSystem.IsWindows() ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal);

    /// <summary>Resolves one part at a time, since ".." after a link leads up from the link's target.</summary>
    private static string FollowLinks(string fullPath)
    {
        string resolved = "";
        var pending = new Stack<string>();
        Enter(fullPath);
        for (int links = 0; pending.TryPop(out string? part);)
        {
            string next = Path.GetFullPath(Path.Join(resolved, part));
            if (new FileInfo(next).LinkTarget is not { } target)
            {
                resolved = next;
            }
            else
            {
                Enter(++links <= MostLinks ? target : throw new IOException("The symbolic links form a cycle."));
            }
        }

        return resolved;

        void Enter(string path)
        {
            string root = Path.GetPathRoot(path) ?? "";
            resolved = root == "" ? resolved : root;
            char[] separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];
            string[] parts = path[root.Length..].Split(separators, StringSplitOptions.RemoveEmptyEntries);
            foreach (string part in parts.Reverse())
            {
                pending.Push(part);
            }
        }
    }
}
