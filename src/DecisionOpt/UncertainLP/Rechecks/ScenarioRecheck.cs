using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Measures one piece's recourse on the user's own expressions, scenario after scenario.</summary>
/// <remarks>
/// A million scenarios leave no time to judge every row in compensated arithmetic. So a row is first added up plainly,
/// and is judged only if it has big terms, or misses by more than it has already been seen to by rounding.
/// </remarks>
internal sealed class ScenarioRecheck(
    Snapshot model, TwoStageProgram program, Piece piece, WrittenSum cost, double[] values, Recheck recheck)
{
    private readonly (int Index, double Unit, Statement.Column Column)[] _variables =
        [.. piece.Variables.Select(j => (j, program.Scaling.Units[j], model.Statement.Columns[j]))];

    private readonly (WrittenSum Body, RecourseConstraint Constraint)[] _rows =
        [.. piece.Constraints.Select(i => (model.WrittenRows[i], model.Constraints[i]))];

    private readonly double[] _roundingSeen = new double[piece.Constraints.Length];

    /// <summary>Measures the problem's point, and returns its cost with penalties, in the program's units.</summary>
    public double Measure(RecourseProblem problem)
    {
        var point = problem.Point;
        for (int k = 0; k < _variables.Length; k++)
        {
            ref readonly var variable = ref _variables[k];
            double value = variable.Column.IsInteger ? Math.Round(point[k]) : variable.Unit * point[k];
            values[variable.Index] = Math.Clamp(value, variable.Column.Lower, variable.Column.Upper) + 0.0;
        }

        problem.Walk.CopyParameters(values.AsSpan(model.Variables.Length));
        double total = cost.ValueAt(values);
        for (int row = 0; row < _rows.Length; row++)
        {
            var (body, constraint) = _rows[row];
            double activity = body.ValueAt(values);
            double below = constraint.Relation.Lower - activity, above = activity - constraint.Relation.Upper;
            double miss = Math.Max(0, Math.Max(below, above));
            if (constraint.Penalty is { } penalty)
            {
                total += penalty * (body.HasBigTerms ? MissOf(row).Amount : miss);
            }
            else if (body.HasBigTerms || !(miss <= _roundingSeen[row]))
            {
                Judge(row, miss);
            }
        }

        return total / program.CostUnit;
    }

    private RowMiss MissOf(int row)
    {
        var (body, constraint) = _rows[row];
        return body.ActivityAt(values).Against(constraint.Relation.Lower, constraint.Relation.Upper);
    }

    private void Judge(int row, double plainMiss)
    {
        var miss = MissOf(row);
        recheck.Add(miss, () => _rows[row].Constraint.Name);
        if (miss.Scaled == 0)
        {
            _roundingSeen[row] = Math.Min(plainMiss, Tolerance.Residue);
        }
    }
}
