using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>
/// Scores one plan. Its recourse is solved once; the three expectations then need only sorting, and the regret a challenge.
/// </summary>
internal sealed class Scoring(Study study)
{
    private readonly Snapshot _model = study.Model;
    private readonly SolveContext _context = study.Context;
    private readonly Workbench _bench = study.BenchFor(study.Model.Statement);

    public PlanScore Score(IReadOnlyDictionary<string, double> values)
    {
        var program = _bench.Program;
        double[] plan = ToPlan(values);
        var score = new PlanScore.Findings(SolveStatus.Optimal);
        try
        {
            if (_model.Breaches(program, plan, _context) is { } breaches)
            {
                return new PlanScore(score with { Status = SolveStatus.Infeasible, Conflict = breaches });
            }

            program.FirstStage.Snap(plan);
            var (costs, answers) = _bench.Pricer.Evaluate(new BatchRequest(plan, Recheck: true));
            if (costs is null)
            {
                Batch[] witnesses = [.. _bench.Pricer.FeasibilityCuts(answers, plan).Select(reason => reason.Witness)];
                return new PlanScore(
                    new(SolveStatus.Infeasible) { Conflict = Diagnosis.FindConflict(_model, program, witnesses, plan, _context) });
            }

            double unit = _model.Sign * program.CostUnit;
            score = score with { ExpectedValue = unit * costs.Expected(program.CellWeights(program.EqualSplit)) };
            score = score with
            {
                Optimistic = unit * (costs.FirstStage - _bench.Upper.Of([.. costs.Cells.Select(cost => -cost)])),
                Pessimistic = unit * (costs.FirstStage + _bench.Upper.Of(costs.Cells)),
            };
            var scale = new Incumbent(program, 0.9 * _context.Options.Gap);
            var challenge = new Challenge(costs, _bench.Upper, scale.ToleranceAt)
            {
                Improved = found => score = score with
                {
                    MaxRegret = Math.Max(0, program.CostUnit * found.Value),
                    MaxRegretBound = Math.Max(0, program.CostUnit * found.Bound),
                },
            };
            Criteria.Settle(_bench, challenge);
            return new PlanScore(challenge.Bound <= challenge.Threshold
                ? score
                : score with { Status = SolveStatus.Limit, Limit = LimitReason.Numerical });
        }
        catch (EarlyEnd end)
        {
            return new PlanScore(score with { Status = end.Status, Limit = end.Limit });
        }
    }

    private double[] ToPlan(IReadOnlyDictionary<string, double> values)
    {
        string[] names = [.. _bench.Program.PlanVariables.Select(j => _model.Variables[j].Name)];
        if (values.Keys.Except(names).FirstOrDefault() is { } stranger)
        {
            throw ModelException.Of($"The plan sets '{stranger}', but the variables that are decided now are {Wording.List(names)}.");
        }

        double ValueOf(string name) => values.TryGetValue(name, out double value) && Math.Abs(value) < Tolerance.Infinity
            ? value
            : throw ModelException.Of($"The plan gives '{name}' no finite value. Give one for every variable that is decided now.");
        return _bench.Program.ToPlan(variable => ValueOf(_model.Variables[variable].Name));
    }
}
