using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// Solves a finished plan's recourse in the scenarios that a user asks for, since a result cannot hold a million of them.
/// </summary>
internal sealed class Replay : IDisposable
{
    private readonly Snapshot _model;
    private readonly double[][] _distribution;
    private readonly SolveContext _context;
    private readonly TwoStageProgram _program;
    private readonly RecourseProblem[] _problems;
    private readonly double[] _plan;

    public Replay(Snapshot model, SolveResult result, double[][] distribution, SolveContext context)
    {
        (_model, _distribution, _context, _program) = (model, distribution, context, new TwoStageProgram(model.Statement.AtEqualSplit()));
        _problems = [.. _program.Pieces.Select(piece => new RecourseProblem(piece, context))];
        _plan = _program.ToPlan(variable => result[model.Variables[variable]]);
    }

    /// <summary>Every scenario, as the place of an outcome in each source, in the order of the user's lists.</summary>
    public IEnumerable<int[]> All() => Combinations.Of(
        _program.Sources.Select(source => Enumerable.Range(0, source.Count).OrderBy(place => source.Outcomes[place]).ToArray()));

    public int[] Find(string[] names)
    {
        if (names.Length != _model.Uncertainties.Length)
        {
            string sources = Wording.List([.. _model.Uncertainties.Select(source => source.Name)]);
            throw ModelException.Of($"A scenario needs one outcome of each of {sources}, in that order, but {names.Length} were given.");
        }

        return [.. _model.Uncertainties.Zip(names, (source, name) =>
            Array.IndexOf(_program.Sources[source.Index].Outcomes, source.Evidence.Labels.IndexOf(name)) is var place and >= 0
                ? place
                : throw ModelException.Of(
                    $"The evidence about '{source.Name}' rules out '{name}', so the plan makes no provision for it."))];
    }

    public ScenarioResult Solve(int[] scenario)
    {
        _context.Token.ThrowIfCancellationRequested();
        double[] point = _program.ByVariable(_plan, double.NaN);
        double cost = _program.FirstStage.ObjectiveAt(_plan);
        foreach (var (piece, problem) in _program.Pieces.Zip(_problems))
        {
            problem.Walk.MoveTo(scenario);
            problem.Load(_plan);
            cost += problem.Solve(relax: false, recheck: true) == SolveStatus.Optimal ? problem.Value : double.NaN;
            var values = double.IsNaN(cost) ? [] : problem.Point;
            for (int j = 0; j < Math.Min(piece.Variables.Length, values.Length); j++)
            {
                var variable = _model.Variables[piece.Variables[j].Variable];
                point[variable.Index] = Math.Clamp(piece.Variables[j].Unit * values[j], variable.Lower, variable.Upper) + 0.0;
            }
        }

        return new ScenarioResult(
            _model,
            [.. scenario.Select((place, k) => _model.Uncertainties[k].Evidence.Outcomes[_program.Sources[k].Outcomes[place]])],
            scenario.Index().Aggregate(1.0, (probability, place) => probability * _distribution[place.Index][place.Item]),
            _model.Sign * _program.CostUnit * cost,
            point,
            [.. _program.Statement.LocateParameters().Select(at => _program.Sources[at.Source].ValueOf(scenario[at.Source], at.Offset))]);
    }

    public void Dispose() => Array.ForEach(_problems, problem => problem.Dispose());
}
