using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>One term of a question: a weight on a strategy's expected utility.</summary>
internal readonly record struct StrategyWeight(int Strategy, double Weight);

/// <summary>A decision model made ready for questions: its strategies, and its admissible values as blocks.</summary>
/// <remarks>The name is from Ding, Danielson and Ekenberg (2010), Definition 1. Threads may share it.</remarks>
internal sealed class DecisionFrame
{
    /// <summary>The difference that makes a tie, among utilities of size 1 or more.</summary>
    private const double TieTolerance = 1e-6;

    private readonly StatementSystem _statements;
    private readonly BlockValues _noValues = [];

    private DecisionFrame(
        DecisionModel model,
        Strategy[] strategies,
        StatementSystem statements,
        Partition partition,
        SolveContext context)
    {
        Model = model;
        Strategies = strategies;
        Context = context;
        _statements = statements;
        var positions = Array.ConvertAll(statements.MergedOf, column => partition.PositionOf[column]);
        Layout = new ValueLayout(model, partition.Region, positions);
        var utilities = model.Alternatives.SelectMany(root => root.Subtree())
            .Select(node => node.Value).OfType<Variable>();
        Magnitude = Numerics.Magnitude.OrOne(utilities.Max(utility => Math.Max(-utility.Lower, utility.Upper)));
        if (!statements.Admits(Enumerable.Range(0, Region.Blocks.Length), Layout, _noValues, context))
        {
            throw context.GaveUp();
        }
    }

    public DecisionModel Model { get; }

    public Strategy[] Strategies { get; }

    public SolveContext Context { get; }

    public ValueLayout Layout { get; }

    public BlockRegion Region => Layout.Region;

    /// <summary>The size of the largest utility.</summary>
    public double Magnitude { get; }

    /// <summary>Expected utilities this near are a tie. A huge utility adds only its rounding.</summary>
    public double Tie => Math.Max(TieTolerance * Math.Min(1, Magnitude), Tolerance.Rounding * Magnitude);

    /// <summary>The frame of a model, or null when no values are admissible.</summary>
    public static DecisionFrame? Of(DecisionModel model, StatementSystem statements, SolveContext context) =>
        Of(model, Strategy.AllOf(model.Alternatives), statements, statements.Problem, context);

    /// <summary>The same model with narrower ranges, which must leave some values admissible.</summary>
    public DecisionFrame Within(double[] lower, double[] upper) =>
        Of(Model, Strategies, _statements, _statements.Problem with { Lower = lower, Upper = upper }, Context)
            ?? throw Context.GaveUp();

    public int IndexOf(string strategy)
    {
        ArgumentNullException.ThrowIfNull(strategy);
        var names = NamesOfStrategies();
        return Array.IndexOf(names, strategy) is >= 0 and var index
            ? index
            : throw ModelException.Of(
                $"There is no alternative or strategy '{strategy}'. Use one of {Wording.List(names)}.");
    }

    public string[] NamesOfStrategies() => Array.ConvertAll(Strategies, strategy => strategy.Name);

    /// <summary>A weighted sum of expected utilities, in nested form.</summary>
    public NestedSum Nest(IEnumerable<StrategyWeight> question)
    {
        var sum = new NestedSum();
        foreach (var (strategy, weight) in question)
        {
            Add(sum, weight, Strategies[strategy], Strategies[strategy].Root);
        }

        return sum;
    }

    /// <summary>The sum under a probability, weight or utility. A known number joins the coefficient instead.</summary>
    public (NestedSum Sum, double Coefficient) Multiply(NestedSum sum, double coefficient, Variable? factor)
    {
        if (factor is null)
        {
            return (sum, coefficient);
        }

        var position = Layout.PositionOf[factor.Index];
        return Region.IsFixed(position)
            ? (sum, coefficient * Region.Least(position))
            : (sum.Times(position), coefficient);
    }

    /// <summary>A strategy's expected utility, from the user's own tree.</summary>
    public double Evaluate(int strategy, BlockValues? values = null) =>
        Evaluate(Strategies[strategy], Strategies[strategy].Root, values ?? _noValues);

    /// <summary>Rechecks values on the user's own statements, and repairs in place a narrow miss.</summary>
    public bool Admits(BlockValues values)
    {
        if (_statements.Admits(values.Keys, Layout, values, Context))
        {
            return true;
        }

        foreach (var (block, point) in values)
        {
            var problem = Region.Blocks[block].Polytope.Problem;
            new FeasibilityRepair(problem, _ => [], isConvex: true, Context).Repair(point, out _)?.CopyTo(point, 0);
        }

        return _statements.Admits(values.Keys, Layout, values, Context);
    }

    /// <summary>The outcome of an analysis of many answers, each judged against its own bound and rechecked.</summary>
    public Outcome Conclude(bool areProven, string route) => new()
    {
        Status = areProven ? SolveStatus.Optimal : SolveStatus.Limit,
        IsProvenInParts = true,
        Recheck = _statements.RecheckSoFar(Context),
        Route = route,
    };

    private static DecisionFrame? Of(
        DecisionModel model, Strategy[] strategies, StatementSystem statements, LinearProblem box, SolveContext context)
    {
        string NameOf(int column) => model.Variables[Array.IndexOf(statements.MergedOf, column)].Name;
        var partition = Partition.Of(statements.Merged(box.Lower, box.Upper), NameOf, context);
        return partition is null ? null : new DecisionFrame(model, strategies, statements, partition, context);
    }

    private void Add(NestedSum sum, double coefficient, Strategy strategy, DecisionNode node)
    {
        (sum, coefficient) = Multiply(sum, coefficient, node.Share);
        if (node.Value is { } utility)
        {
            (sum, coefficient) = Multiply(sum, coefficient, utility);
            sum.Constant += coefficient;
        }

        foreach (var branch in strategy.BranchesOf(node))
        {
            Add(sum, coefficient, strategy, branch);
        }
    }

    private double Evaluate(Strategy strategy, DecisionNode node, BlockValues values)
    {
        var value = node.Value is { } utility ? Layout.ValueOf(utility.Index, values) : 0;
        foreach (var branch in strategy.BranchesOf(node))
        {
            value += Evaluate(strategy, branch, values);
        }

        return node.Share is { } share ? value * Layout.ValueOf(share.Index, values) : value;
    }
}
