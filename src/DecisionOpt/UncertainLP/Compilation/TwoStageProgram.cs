using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>A statement, scaled and split into a first stage and independent pieces. It is immutable.</summary>
/// <remarks>
/// Under a distribution f, which is one distribution for each source, plan x has the expected cost
///   z(f, x) = c·x + Σ over cells j of wⱼ(f)·Qⱼ(x),
/// where Qⱼ is a piece's cost averaged over one of its cells, and wⱼ is the product of the probabilities of that cell's
/// outcomes. Expectation is linear, so the pieces' scenario counts add, even where they share a source.
/// </remarks>
internal sealed class TwoStageProgram
{
    /// <summary>The most cells: each needs a number in memory.</summary>
    private const double MaxCells = 2e7;

    /// <summary>The most scenarios, over all pieces, that are gone through one by one.</summary>
    private const double MaxScenarios = 1e9;

    /// <summary>Compiles a statement, with a scaling of its own or that of a variant.</summary>
    public TwoStageProgram(Statement statement, Scaling? scaling = null)
    {
        Statement = statement;
        Scaling = scaling ?? new Scaling(statement);
        PlanVariables = [.. Enumerable.Range(0, statement.Columns.Length).Where(j => !statement.Columns[j].IsRecourse)];
        var planColumnOf = new int[statement.Columns.Length];
        foreach (var (column, variable) in PlanVariables.Index())
        {
            planColumnOf[variable] = column;
        }

        FirstStageConstraints =
            [.. Enumerable.Range(0, statement.Rows.Length).Where(i => IsFirstStage(statement.Rows[i]))];
        FirstStage = BuildFirstStage(planColumnOf);
        Pieces = [.. BuildPieces(planColumnOf)];
        ScenarioCount = Pieces.Sum(piece => piece.ScenarioCount);
        if (Pieces.Sum(piece => (double)piece.CellCount) > MaxCells)
        {
            throw new ModelException($"The imprecise sources have more than {Wording.Number(MaxCells)} "
                + "combinations of outcomes, which is the limit. "
                + "Merge some outcomes, or give some sources probabilities.");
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

    /// <summary>The rows of all scenarios together.</summary>
    public double ScenarioRows => Pieces.Sum(piece => piece.ScenarioCount * piece.Problem.RowCount);

    public IEnumerable<Batch> AllScenarios => Pieces.Select((piece, k) => new Batch(k, 0, (long)piece.ScenarioCount));

    public int CellCount { get; }

    public bool HasIntegerRecourse => Pieces.Any(piece => piece.HasIntegers);

    /// <summary>The columns of the plan that some piece depends on.</summary>
    public int[] LinkingColumns => field ??= [.. Pieces.SelectMany(piece => piece.PlanColumns).Distinct().Order()];

    /// <summary>Integer recourse gives no cuts, but binary plans can be excluded by no-good cuts.</summary>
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

    /// <summary>The plan in a point that is given by the model's variables, in the user's units.</summary>
    public double[] ToPlan(double[] point) => [.. PlanVariables.Select(j => point[j] / Scaling.Units[j])];

    /// <summary>Whether a plan with exact integers meets the first stage's rows, by the test of the recheck.</summary>
    public bool Admits(double[] plan, SolveContext context)
    {
        double[] point = ByVariable(plan, 0);
        return FirstStageConstraints.Select(i => Statement.Rows[i]).All(row =>
        {
            var activity = new RowActivity();
            activity.AddConstant(row.Offset, 0);
            foreach (var entry in row.Entries)
            {
                activity.Add(entry.Coefficient, point[entry.Variable], Statement.IsInteger(entry));
            }

            return activity.Against(row.Lower, row.Upper).Scaled <= context.Options.FeasibilityTolerance;
        });
    }

    /// <exception cref="ModelException">There are too many scenarios to go through.</exception>
    public void CheckListable()
    {
        if (ScenarioCount > MaxScenarios)
        {
            throw ModelException.Of(
                $"The model has {ScenarioCount:G3} scenarios, and the limit is {MaxScenarios:G3}. Solve a sample.");
        }
    }

    private bool IsFirstStage(Statement.Entry entry) => entry.Parameter < 0 && !Statement.IsRecourse(entry);

    private bool IsFirstStage(Statement.Row row) => row.Penalty is null && row.Entries.All(IsFirstStage);

    private LinearProblem BuildFirstStage(int[] planColumnOf)
    {
        var problem = new LinearProblemBuilder();
        Array.ForEach(PlanVariables, variable => Scaling.AddColumn(problem, Statement, variable));
        var costs = Statement.Cost.Where(IsFirstStage).Select(entry => Scaling.Apply(entry, CostUnit));
        foreach (var (variable, _, coefficient) in costs)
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
            Array.ForEach(row.Entries, e => problem.Add(planColumnOf[e.Variable], Scaling.Apply(e, size).Coefficient));
            problem.EndRow((row.Lower - row.Offset) / size, (row.Upper - row.Offset) / size);
        }

        return problem.Build();
    }

    /// <summary>Rows that share a recourse variable form a piece. So do each source's first-stage costs.</summary>
    private IEnumerable<Piece> BuildPieces(int[] planColumnOf)
    {
        // The members are the variables, then the rows, then the sources.
        int firstRow = Statement.Columns.Length, firstSource = firstRow + Statement.Rows.Length;
        var parts = new DisjointSets(firstSource + Sources.Length);
        int[] laterRows = [.. Enumerable.Range(0, Statement.Rows.Length).Except(FirstStageConstraints)];
        foreach (int row in laterRows)
        {
            foreach (var entry in Statement.Rows[row].Entries.Where(Statement.IsRecourse))
            {
                parts.Union(firstRow + row, entry.Variable);
            }
        }

        var variables = Enumerable.Range(0, firstRow).Except(PlanVariables).ToLookup(parts.Find);
        var rows = laterRows.ToLookup(row => parts.Find(firstRow + row));
        var costs = Statement.Cost.Where(entry => !IsFirstStage(entry)).ToLookup(entry => parts.Find(
            Statement.IsRecourse(entry) ? entry.Variable : firstSource + Statement.Parameters[entry.Parameter].Source));
        return
            from part in rows.Select(p => p.Key).Union(variables.Select(p => p.Key)).Union(costs.Select(p => p.Key))
            let builder = new PieceBuilder(Statement, Scaling, planColumnOf)
            select builder.Build([.. variables[part]], [.. rows[part]], costs[part]);
    }
}
