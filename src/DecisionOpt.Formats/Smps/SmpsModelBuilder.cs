using DecisionOpt.UncertainLP;

namespace DecisionOpt.Formats;

/// <summary>Builds the model of an SMPS problem: the core, with a parameter in place of each random number.</summary>
internal sealed class SmpsModelBuilder(MpsData core, SmpsStages stages)
{
    private readonly RecourseModel _model = new() { Description = core.Name.Length > 0 ? core.Name : null };
    private readonly OrderedDictionary<SmpsElement, Parameter> _parameters = [];
    private readonly HashSet<string> _names = [.. core.ColumnIndex.Keys];

    public RecourseModel Build(IReadOnlyList<SmpsSource> sources, double contamination)
    {
        foreach (var source in sources)
        {
            AddSource(source, contamination);
        }

        Variable[] variables = [.. core.Columns.Select(AddVariable)];
        var terms = core.Entries.Where(entry => !_parameters.ContainsKey(new SmpsElement(entry.Row, entry.Column)))
            .Select(entry => (entry.Row, Term: entry.Value * variables[entry.Column]))
            .Concat(_parameters.Where(random => random.Key.Bound is null)
                .Select(random => (random.Key.Row, Term: RandomTerm(random.Key, random.Value))))
            .ToLookup(entry => entry.Row, entry => entry.Term);

        Expression RandomTerm(SmpsElement element, Parameter value) =>
            element.Column < 0 ? -value : value * variables[element.Column];
        double CertainSide(int row) =>
            row < 0 || _parameters.ContainsKey(new SmpsElement(row, -1)) ? 0 : core.Rows[row].RightSide;

        foreach (var (index, row) in core.Rows.Index())
        {
            if (MpsFile.Between(terms[index].Sum(), row.Bounds(CertainSide(index))) is { } relation)
            {
                _model.Require(relation, row.Name);
            }
        }

        foreach (var (element, bound) in _parameters.Where(random => random.Key.Bound is not null))
        {
            var variable = variables[element.Column];
            _model.Require(element.Bound switch
            {
                "UP" => variable <= bound,
                "LO" => variable >= bound,
                _ => variable == bound,
            });
        }

        Action<Expression> setObjective = core.IsMaximized ? _model.Maximize : _model.Minimize;
        setObjective(terms[core.ObjectiveRow].Sum() - CertainSide(core.ObjectiveRow));
        return _model;
    }

    private void AddSource(SmpsSource source, double contamination)
    {
        var known = ProbabilityDistribution.FromCounts(
            source.Outcomes.Select(outcome => (outcome.Name, outcome.Probability)));
        var added = _model.AddUncertainty(contamination > 0 ? known.Contaminate(contamination) : known, source.Name);
        double[][] table = source.Table();
        foreach (var (k, element) in source.Elements.Keys.Index())
        {
            string owner = element.Column < 0 ? "RHS" : core.Columns[element.Column].Name;
            string name = $"{owner}.{element.Bound ?? core.Rows[element.Row].Name}";
            while (!_names.Add(name))
            {
                name += "_";
            }

            _parameters[element] = added.AddParameter(name, table.Select(values => values[k]));
        }
    }

    /// <summary>A random bound becomes a constraint, in place of the core's bound.</summary>
    private Variable AddVariable(MpsColumn column, int index)
    {
        bool IsRandom(string bound) => _parameters.ContainsKey(new SmpsElement(-1, index, bound));
        double lower = IsRandom("LO") || IsRandom("FX") ? double.NegativeInfinity : column.Lower;
        double upper = IsRandom("UP") || IsRandom("FX") ? double.PositiveInfinity : column.Upper;
        return stages.IsRecourse[index]
            ? _model.AddRecourse(column.Name, lower, upper, column.IsInteger)
            : _model.AddVariable(column.Name, lower, upper, column.IsInteger);
    }
}
