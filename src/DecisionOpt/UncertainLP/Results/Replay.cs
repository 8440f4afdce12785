using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// Solves a finished plan's recourse in the scenarios that a user asks for, since a result cannot hold a million of
/// them.
/// </summary>
internal sealed class Replay : IDisposable
{
    private readonly Snapshot _model;
    private readonly double[][] _distribution;
    private readonly SolveContext _context;
    private readonly TwoStageProgram _program;
    private readonly RecourseProblem[] _problems;
    private readonly PlanRecheck _recheck;
    private readonly double[] _plan;

    public Replay(Snapshot model, SolveResult result, double[][] distribution, SolveContext context)
    {
        _model = model;
        _distribution = distribution;
        _context = context;
        _program = new TwoStageProgram(model.Statement.AtEqualSplit());
        _problems = [.. _program.Pieces.Select(piece => new RecourseProblem(piece, context))];
        _plan = _program.ToPlan([.. model.Variables.Select(x => result.Values.GetValueOrDefault(x.Name))]);
        _recheck = new PlanRecheck(model, _program, _plan, new Recheck(context));
    }

    /// <summary>Every scenario, as the place of an outcome in each source, in the order of the user's lists.</summary>
    public IEnumerable<int[]> All() => Combinations.Of(
        _program.Sources.Select(own => Enumerable.Range(0, own.Count).OrderBy(k => own.Outcomes[k]).ToArray()));

    public int[] Find(string[] names)
    {
        if (names.Length != _model.Uncertainties.Length)
        {
            string sources = Wording.List([.. _model.Uncertainties.Select(source => source.Name)]);
            throw ModelException.Of(
                $"A scenario needs one outcome of each of {sources}, in that order, but {names.Length} were given.");
        }

        return [.. _model.Uncertainties.Zip(names, (source, name) =>
            Array.IndexOf(_program.Sources[source.Index].Outcomes, source.Evidence.Labels.IndexOf(name))
                is var place and >= 0
                ? place
                : throw ModelException.Of(
                    $"The evidence about '{source.Name}' rules out '{name}', so the plan makes no provision for it."))];
    }

    public ScenarioResult Solve(int[] scenario)
    {
        _context.Token.ThrowIfCancellationRequested();
        double cost = _recheck.FirstStageCost;
        var misses = new Recheck(_context);
        foreach (var (piece, problem) in _problems.Index())
        {
            problem.Walk.MoveTo(scenario);
            problem.Load(_plan);
            bool isSolved = problem.Solve(relax: false, needsPoint: true) == SolveStatus.Optimal;
            cost += isSolved ? _recheck.ForPiece(piece, misses).Measure(problem) : double.NaN;
        }

        bool hasRecourse = misses.Passes && !double.IsNaN(cost);
        var sources = _program.Sources;
        return new ScenarioResult(
            _model,
            [.. scenario.Select((place, k) => _model.Uncertainties[k].Evidence.Outcomes[sources[k].Outcomes[place]])],
            scenario.Select((place, k) => _distribution[k][place]).Aggregate(1.0, (all, one) => all * one),
            hasRecourse ? _model.Sign * _program.CostUnit * cost : double.NaN,
            hasRecourse ? _recheck.Values[.._model.Variables.Length] : _program.ByVariable(_plan, double.NaN),
            [.. _program.Statement.Parameters.Select(p => sources[p.Source].ValueOf(scenario[p.Source], p.Offset))]);
    }

    public void Dispose()
    {
        Array.ForEach(_problems, problem => problem.Dispose());
        _recheck.Dispose();
    }
}
