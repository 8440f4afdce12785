namespace DecisionOpt.Formats;

/// <summary>Reads linear and mixed-integer programs in MPS format, fixed or free, plain or gzipped.</summary>
public static class MpsFile
{
    /// <summary>Reads a file. The result's model is a <see cref="ProgramModel"/> with the file's row and column names.</summary>
    /// <exception cref="ModelFileException">The file cannot be read, is cut off, or has mistakes.</exception>
    public static ModelFile Load(string path)
    {
        var notes = new List<string>();
        return ToModel(MpsParser.Parse(TextFile.Read(path, notes), path, notes), path, notes);
    }

    /// <summary>The simplest relation that keeps a row within its bounds; null if it has none.</summary>
    internal static Relation? Between(Expression body, (double Lower, double Upper) bounds) => bounds switch
    {
        (double.NegativeInfinity, double.PositiveInfinity) => null,
        (double.NegativeInfinity, var upper) => body <= upper,
        (var lower, double.PositiveInfinity) => body >= lower,
        var (lower, upper) => lower == upper ? body == upper : lower <= body <= upper,
    };

    internal static ModelFile ToModel(MpsData data, string path, List<string> notes)
    {
        var model = new ProgramModel { Description = data.Name.Length > 0 ? data.Name : null };
        var variables = data.Columns.ConvertAll(column => model.AddVariable(column.Name, column.Lower, column.Upper, column.IsInteger));
        var rows = data.Entries.ToLookup(entry => entry.Row);
        try
        {
            foreach (var (index, row) in data.Rows.Index().Where(row => row.Item.Type != 'N'))
            {
                if (Between(BodyOf(index), row.Bounds(row.RightSide)) is { } relation)
                {
                    model.Require(relation, row.Name);
                }
            }

            var objective = BodyOf(data.ObjectiveRow) + data.ObjectiveConstant;
            (data.IsMaximized ? (Action<Expression>)model.Maximize : model.Minimize)(objective);
        }
        catch (ModelException error)
        {
            throw new ModelFileException(path, error.Message, error);
        }

        return new ModelFile(model, null, notes);

        Expression BodyOf(int row) => rows[row].Select(entry => variables[entry.Column]).Dot(rows[row].Select(entry => entry.Value));
    }
}
