using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>A statement, scaled and split into a first stage and independent pieces. It is immutable.</summary>
/// <remarks>
/// Under a distribution f, which is one distribution for each source, plan x has the expected cost
///   z(f, x) = c·x + Σ over cells j of wⱼ(f)·Qⱼ(x),
/// where Qⱼ is a piece's cost averaged over one of its cells, and wⱼ is the product of the probabilities of that cell's outcomes.
/// Expectation is linear, so the pieces' scenario counts add, even where they share a source.
/// </remarks>
internal sealed class TwoStageProgram
{
    /// <summary>The most cells: each needs a number in memory.</summary>
    public const double MaxCells = 2e7;

    /// <summary>Compiles a statement, with a scaling of its own or that of another with the same rows and columns.</summary>
    public TwoStageProgram(Statement statement, Scaling? scaling = null)
    {
        (Statement, Scaling) = (statement, scaling ?? new Scaling(statement, keepUnits: false));
        PlanVariables = [.. Enumerable.Range(0, statement.Columns.Length).Where(j => !statement.Columns[j].IsRecourse)];
        var planColumnOf = new int[statement.Columns.Length];
        foreach (var (column, variable) in PlanVariables.Index())
        {
            planColumnOf[variable] = column;
        }

        FirstStageConstraints = [.. Enumerable.Range(0, statement.Rows.Length).Where(i => IsFirstStage(statement.Rows[i]))];
        FirstStage = BuildFirstStage(planColumnOf);
        Pieces = [.. BuildPieces(planColumnOf)];
        ScenarioCount = Pieces.Sum(piece => piece.ScenarioCount);
        if (Pieces.Sum(piece => (double)piece.CellCount) > MaxCells)
        {
            throw new ModelException($"The imprecise sources have more than {Wording.Number(MaxCells)} combinations of outcomes, which is "
                + "the limit. Merge some outcomes, or give some sources probabilities.");
        }

        foreach (var piece in Pieces)
        {
            piece.FirstCell = CellCount;
            CellCount += piece.CellCount;
        }
    }

    public Statement Statement { get; }

    public Scaling Scaling { get; }

    public Source[] Sources => Statement.Sources;

    /// <summary>How many of the user's units of cost make one unit here.</summary>
    public double CostUnit => Scaling.Cost;

    /// <summary>The model's variable in each column of the plan.</summary>
    public int[] PlanVariables { get; }

    /// <summary>The plan's bounds, its certain cost, and the rows that involve nothing else.</summary>
    public LinearProblem FirstStage { get; }

    /// <summary>The model's constraint in each row of <see cref="FirstStage"/>.</summary>
    public int[] FirstStageConstraints { get; }

    public Piece[] Pieces { get; }

    public double ScenarioCount { get; }

    public int CellCount { get; }

    public bool HasIntegerRecourse => Pieces.Any(piece => piece.HasIntegers);

    /// <summary>The columns of the plan that some piece depends on.</summary>
    public int[] LinkingColumns => field ??= [.. Pieces.SelectMany(piece => piece.PlanColumns).Distinct().Order()];

    /// <summary>Integer recourse gives no cuts, but plans of zeros and ones can be set aside one at a time instead.</summary>
    public bool CanDecompose => !HasIntegerRecourse
        || LinkingColumns.All(j => Statement.Columns[PlanVariables[j]] is { IsInteger: true, Lower: > -1, Upper: < 2 });

    /// <summary>The equal-split distribution of each source.</summary>
    public double[][] EqualSplit => field ??= [.. Sources.Select(source => source.Set.EqualSplit())];

    /// <summary>The equal split, except that some sources have the given distributions.</summary>
    public double[][] EqualSplitBut(IEnumerable<int> sources, IEnumerable<double[]> distributions)
    {
        double[][] all = [.. EqualSplit];
        foreach (var (source, distribution) in sources.Zip(distributions))
        {
            all[source] = distribution;
        }

        return all;
    }

    /// <summary>wⱼ(f) for every cell.</summary>
    public double[] CellWeights(double[][] distribution)
    {
        var weights = new double[CellCount];
        foreach (var piece in Pieces)
        {
            piece.CellWeights(distribution, weights.AsSpan(piece.FirstCell));
        }

        return weights;
    }

    /// <summary>A plan in the user's units, spread out over all the model's variables.</summary>
    public double[] ByVariable(double[] plan, double others)
    {
        var values = new double[Statement.Columns.Length];
        Array.Fill(values, others);
        foreach (var (variable, value) in PlanVariables.Zip(plan))
        {
            values[variable] = Scaling.Units[variable] * value + 0.0;
        }

        return values;
    }

    /// <summary>The plan with the given value, in the user's units, of each of the model's variables that is decided now.</summary>
    public double[] ToPlan(Func<int, double> valueOf) => [.. PlanVariables.Select(variable => valueOf(variable) / Scaling.Units[variable])];

    private bool IsRecourse(Statement.Entry entry) => entry.Variable >= 0 && Statement.Columns[entry.Variable].IsRecourse;

    private bool IsFirstStage(Statement.Entry entry) => entry.Parameter < 0 && !IsRecourse(entry);

    private bool IsFirstStage(Statement.Row row) => row.Penalty is null && row.Entries.All(IsFirstStage);

    private LinearProblem BuildFirstStage(int[] planColumnOf)
    {
        var problem = new LinearProblemBuilder();
        foreach (var (column, unit) in PlanVariables.Select(variable => (Statement.Columns[variable], Scaling.Units[variable])))
        {
            problem.AddColumn(column.Lower / unit, column.Upper / unit, integer: column.IsInteger);
        }

        foreach (var (variable, _, coefficient) in Statement.Cost.Where(IsFirstStage).Select(entry => Scaling.Apply(entry, CostUnit)))
        {
            if (variable < 0)
            {
                problem.Offset += coefficient;
            }
            else
            {
                problem.Cost[planColumnOf[variable]] += coefficient;
            }
        }

        foreach (var (row, size) in FirstStageConstraints.Select(i => (Statement.Rows[i], Scaling.Rows[i])))
        {
            Array.ForEach(row.Entries, entry => problem.Add(planColumnOf[entry.Variable], Scaling.Apply(entry, size).Coefficient));
            problem.EndRow(row.Lower / size, row.Upper / size);
        }

        return problem.Build();
    }

    /// <summary>Rows that share a recourse variable form a piece. So do, for each source, its terms in the first stage's cost.</summary>
    private IEnumerable<Piece> BuildPieces(int[] planColumnOf)
    {
        // The members are the variables, then the rows, then the sources.
        int firstRow = Statement.Columns.Length, firstSource = firstRow + Statement.Rows.Length;
        var parts = new DisjointSets(firstSource + Sources.Length);
        int[] laterRows = [.. Enumerable.Range(0, Statement.Rows.Length).Except(FirstStageConstraints)];
        foreach (int row in laterRows)
        {
            foreach (var entry in Statement.Rows[row].Entries.Where(IsRecourse))
            {
                parts.Union(firstRow + row, entry.Variable);
            }
        }

        var variables = Enumerable.Range(0, firstRow).Except(PlanVariables).ToLookup(parts.Find);
        var rows = laterRows.ToLookup(row => parts.Find(firstRow + row));
        var costs = Statement.Cost.Where(entry => !IsFirstStage(entry))
            .ToLookup(entry => parts.Find(IsRecourse(entry) ? entry.Variable : firstSource + Scaling.Places[entry.Parameter].Source));
        return rows.Select(part => part.Key).Union(variables.Select(part => part.Key)).Union(costs.Select(part => part.Key))
            .Select(part => new PieceBuilder(Statement, Scaling, planColumnOf).Build([.. variables[part]], [.. rows[part]], costs[part]));
    }
}
