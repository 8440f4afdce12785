using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Scores one plan. Its recourse is solved once, and only the regret then needs a search.</summary>
internal sealed class Scoring(Snapshot model, SolverFactory solvers)
{
    private readonly TwoStageProgram _program = solvers.Original;
    private readonly SolveContext _context = solvers.Context;
    private PlanScore.Findings _found = new(SolveStatus.Optimal);

    public PlanScore Score(IReadOnlyDictionary<string, double> values)
    {
        try
        {
            Score(PointOf(values));
        }
        catch (SolveStoppedException stop)
        {
            _found = _found with { Status = SolveStatus.Limit, Limit = stop.Reason };
        }

        return new PlanScore(_found);
    }

    private static string BoundBroken(Variable variable, double value) =>
        value < variable.Lower ? $"{variable} >= {ExpressionText.Number(variable.Lower)}"
        : value > variable.Upper ? $"{variable} <= {ExpressionText.Number(variable.Upper)}"
        : $"{variable} is a whole number";

    private void Score(double[] point)
    {
        if (FirstStageConflict(point) is { } conflict)
        {
            _found = new(SolveStatus.Infeasible) { Conflict = conflict };
            return;
        }

        double[] plan = _program.ToPlan(point);
        var recheck = new Recheck(_context).Add(_program.PlanVariables.Select(j => model.Variables[j]), point);
        _program.FirstStage.Snap(plan);
        var (costs, verdict, _) = solvers.OriginalEvaluator.Recheck(model, plan, recheck);
        if (costs is null)
        {
            var witnesses = verdict!.Witnesses;
            conflict = witnesses is null ? null : Diagnosis.FindConflict(model, _program, witnesses, plan, _context);
            _found = new(verdict.Status) { Conflict = conflict };
            return;
        }

        double unit = model.Sign * _program.CostUnit;
        _found = _found with
        {
            LargestViolation = recheck.Passes ? recheck.Largest : throw _context.GaveUp(),
            ExpectedValue = unit * costs.Expected(_program.CellWeights(_program.EqualSplit)),
        };
        _found = _found with
        {
            Optimistic = unit * (costs.FirstStage - solvers.Upper.Of([.. costs.Cells.Select(cost => -cost)])),
            Pessimistic = unit * (costs.FirstStage + solvers.Upper.Of(costs.Cells)),
        };
        var rival = new Incumbent<Candidate>(MinimaxRegret.GapFor(costs, GapBudget.Search * solvers.Gap))
        {
            Improved = best => _found = _found with
            {
                MaxRegret = Math.Max(0, -_program.CostUnit * best.Value),
                MaxRegretBound = _program.CostUnit * MinimaxRegret.CapOf(costs, best),
            },
        };
        verdict = solvers.Separate(new SeparationProblem(costs, solvers.Upper, rival));
        if (verdict?.Status == SolveStatus.Unbounded)
        {
            _found = _found with { Status = SolveStatus.Unbounded };
        }
        else if (verdict is not null || !rival.IsProven)
        {
            throw _context.GaveUp();
        }
    }

    /// <summary>The bounds and first-stage constraints that a plan breaks; null if there are none.</summary>
    private Conflict? FirstStageConflict(double[] point)
    {
        double tolerance = _context.Options.FeasibilityTolerance;
        var unused = new double[model.Statement.Parameters.Length];
        var constraints = _program.FirstStageConstraints.Select(i => model.Constraints[i])
            .Where(constraint => Recheck.Violation(constraint.Relation, point, unused) > tolerance)
            .Select(constraint => constraint.Name);
        var bounds = _program.PlanVariables.Where(j => Recheck.Violation([model.Variables[j]], point) > tolerance)
            .Select(j => BoundBroken(model.Variables[j], point[j]));
        return constraints.Any() || bounds.Any() ? new Conflict(constraints, bounds, isIrreducible: false) : null;
    }

    private double[] PointOf(IReadOnlyDictionary<string, double> values)
    {
        string[] names = [.. _program.PlanVariables.Select(j => model.Variables[j].Name)];
        if (values.Keys.Except(names).FirstOrDefault() is { } stranger)
        {
            throw ModelException.Of(
                $"The plan sets '{stranger}', but the variables that are decided now are {Wording.List(names)}.");
        }

        var point = new double[model.Variables.Length];
        foreach (var (j, name) in _program.PlanVariables.Zip(names))
        {
            if (!values.TryGetValue(name, out point[j]) || !(Math.Abs(point[j]) < Tolerance.Infinity))
            {
                throw ModelException.Of(
                    $"The plan gives '{name}' no finite value. Give one for every variable that is decided now.");
            }

            // Another solver's 0.9999999999 stands for 1.
            point[j] = model.Variables[j].IsInteger && Tolerance.IsIntegral(point[j]) ? Math.Round(point[j]) : point[j];
        }

        return point;
    }
}
