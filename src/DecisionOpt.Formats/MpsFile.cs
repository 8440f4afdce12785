namespace DecisionOpt.Formats;

/// <summary>Reads linear and mixed-integer programs in MPS format, fixed or free, plain or gzipped.</summary>
public static class MpsFile
{
    /// <summary>Reads a file, as a <see cref="ProgramModel"/> with the file's row and column names.</summary>
    /// <exception cref="ModelFileException">The file cannot be read, is cut off, or has mistakes.</exception>
    public static ModelFile Load(string path) => Load(path, ReadOptions.Default);

    /// <inheritdoc cref="Load(string)"/>
    public static ModelFile Load(string path, ReadOptions options)
    {
        var notes = new List<string>();
        return Parse(TextFile.Read(Confinement.Check(path, path, options), notes), path, options, notes);
    }

    /// <summary>The simplest relation that keeps a row within its bounds; null if it has none.</summary>
    internal static Relation? Between(Expression body, (double Lower, double Upper) bounds) => bounds switch
    {
        (double.NegativeInfinity, double.PositiveInfinity) => null,
        (double.NegativeInfinity, var upper) => body <= upper,
        (var lower, double.PositiveInfinity) => body >= lower,
        var (lower, upper) => lower == upper ? body == upper : lower <= body <= upper,
    };

    internal static ModelFile Parse(string text, string path, ReadOptions options, List<string> notes)
    {
        var data = MpsParser.Parse(text, path, options, notes);
        try
        {
            return new ModelFile(ToModel(data), null, notes);
        }
        catch (ModelException error)
        {
            throw new ModelFileException(path, error.Message, error);
        }
    }

    private static ProgramModel ToModel(MpsData data)
    {
        var model = new ProgramModel { Description = data.Name.Length > 0 ? data.Name : null };
        var variables = data.Columns.ConvertAll(
            column => model.AddVariable(column.Name, column.Lower, column.Upper, column.IsInteger));
        var rows = data.Entries.ToLookup(entry => entry.Row);
        foreach (var (index, row) in data.Rows.Index())
        {
            if (Between(BodyOf(index), row.Bounds(row.RightSide)) is { } relation)
            {
                model.Require(relation, row.Name);
            }
        }

        Action<Expression> setObjective = data.IsMaximized ? model.Maximize : model.Minimize;
        setObjective(BodyOf(data.ObjectiveRow) + data.ObjectiveConstant);
        return model;

        Expression BodyOf(int row) =>
            rows[row].Select(entry => variables[entry.Column]).Dot(rows[row].Select(entry => entry.Value));
    }
}
