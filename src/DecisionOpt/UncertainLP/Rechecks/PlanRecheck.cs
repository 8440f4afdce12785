namespace DecisionOpt.UncertainLP;

/// <summary>Rechecks a plan and its cost on the user's own expressions.</summary>
/// <remarks>
/// The compiled program supplies only the recourse, and the order of work: a constraint or a term of the objective is
/// measured in every scenario of the piece that it belongs to, or at once if it belongs to none.
/// </remarks>
internal sealed class PlanRecheck : IDisposable
{
    private readonly Snapshot _model;
    private readonly TwoStageProgram _program;
    private readonly ThreadLocal<double[]> _values;

    /// <summary>The objective's terms by piece, with those of the first stage under −1.</summary>
    private readonly ILookup<int, WrittenSum.WrittenTerm> _costs;

    /// <summary>Measures the first stage, and adds its misses to a recheck.</summary>
    public PlanRecheck(Snapshot model, TwoStageProgram program, double[] plan, Recheck recheck)
    {
        _model = model;
        _program = program;
        int firstParameter = model.Variables.Length;
        double[] values = [.. program.ByVariable(plan, 0), .. new double[program.Statement.Parameters.Length], 1];
        _values = new ThreadLocal<double[]>(() => [.. values]);

        // A term belongs with its recourse variable, or else with the piece that holds its source's charges.
        int[] pieceOf = [.. values.Select(_ => -1)];
        foreach (var (index, piece) in program.Pieces.Index())
        {
            Array.ForEach(piece.Variables, variable => pieceOf[variable] = index);
            if (piece is { Variables: [], Constraints: [], Levels: [var source] })
            {
                Array.ForEach(source.Parameters, parameter => pieceOf[firstParameter + parameter] = index);
            }
        }

        _costs = model.WrittenCost.Monomials.ToLookup(
            term => pieceOf[term.Variable] >= 0 ? pieceOf[term.Variable] : pieceOf[term.Parameter]);
        var firstStage = model.WrittenCost with { Monomials = [.. _costs[-1]] };
        FirstStageCost = firstStage.ActivityAt(values).Value / program.CostUnit;

        recheck.Add(program.PlanVariables.Select(j => model.Variables[j]), values);
        var later = program.Pieces.SelectMany(piece => piece.Constraints);
        foreach (int i in Enumerable.Range(0, model.Constraints.Length).Except(later))
        {
            var constraint = model.Constraints[i];
            var activity = model.WrittenRows[i].ActivityAt(values);
            recheck.Add(activity.Against(constraint.Relation.Lower, constraint.Relation.Upper), () => constraint.Name);
        }
    }

    /// <summary>In the program's units of cost.</summary>
    public double FirstStageCost { get; }

    /// <summary>The variables and parameters as this thread last measured them, in the user's units.</summary>
    public double[] Values => _values.Value!;

    /// <summary>What measures a piece's scenarios on this thread, and adds their misses to a recheck.</summary>
    public ScenarioRecheck ForPiece(int piece, Recheck recheck) =>
        new(_model, _program, _program.Pieces[piece], new WrittenSum([.. _costs[piece]]), Values, recheck);

    public void Dispose() => _values.Dispose();
}
