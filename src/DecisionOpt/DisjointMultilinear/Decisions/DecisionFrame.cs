using System.Buffers;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>A decision model made ready for questions: its strategies, and its admissible values as a region of blocks.</summary>
/// <remarks>The name is from Ding, Danielson and Ekenberg (2010), Definition 1. It is safe to share among threads.</remarks>
internal sealed class DecisionFrame
{
    private readonly StatementSystem _statements;
    private readonly ILookup<int, int> _rowsOf;
    private readonly Dictionary<int, double[]> _noValues = [];

    private DecisionFrame(DecisionModel model, Strategy[] strategies, StatementSystem statements, Partition partition, SolveContext context)
    {
        (Model, Strategies, _statements, Context) = (model, strategies, statements, context);
        Layout = new ValueLayout(model, partition.Region, Array.ConvertAll(statements.MergedOf, column => partition.PositionOf[column]));
        var problem = statements.Problem;
        _rowsOf = Enumerable.Range(0, problem.RowCount)
            .SelectMany(row => problem.Matrix.ColumnsOf(row).ToArray().Select(Layout.BlockOf).Distinct().Select(block => (block, row)))
            .ToLookup(entry => entry.block, entry => entry.row);
        var utilities = model.Alternatives.SelectMany(root => root.Subtree()).Select(node => node.Value).OfType<Variable>();
        Magnitude = utilities.Max(utility => Math.Max(-utility.Lower, utility.Upper)) is > 0 and var size ? size : 1;
        double[] start = [.. model.Variables.Select(variable => Layout.ValueOf(variable.Index, _noValues))];
        if (!(problem.ViolationAt(start) <= context.Options.FeasibilityTolerance))
        {
            throw new SolveStoppedException(LimitReason.Numerical);
        }
    }

    public DecisionModel Model { get; }

    public Strategy[] Strategies { get; }

    public SolveContext Context { get; }

    public ValueLayout Layout { get; }

    public Region Region => Layout.Region;

    /// <summary>The size of the largest utility.</summary>
    public double Magnitude { get; }

    /// <summary>Expected utilities that differ by no more than this are a tie. A huge utility widens it only by its rounding.</summary>
    public double Tie => Math.Max(1e-6 * Math.Min(1, Magnitude), 2e-15 * Magnitude);

    /// <summary>The frame of a model, or null when no values are admissible.</summary>
    public static DecisionFrame? Of(DecisionModel model, Strategy[] strategies, StatementSystem statements, SolveContext context) =>
        Of(model, strategies, statements, statements.Merged(statements.Problem.Lower, statements.Problem.Upper), context);

    /// <summary>The same model with narrower ranges for its variables, which must leave some values admissible.</summary>
    public DecisionFrame Within(double[] lower, double[] upper) =>
        Of(Model, Strategies, _statements, _statements.Merged(lower, upper), Context)
            ?? throw new SolveStoppedException(LimitReason.Numerical);

    public int IndexOf(string strategy)
    {
        ArgumentNullException.ThrowIfNull(strategy);
        return Array.FindIndex(Strategies, own => own.Name == strategy) is >= 0 and var index
            ? index
            : throw ModelException.Of($"There is no alternative or strategy '{strategy}'. Use one of {Wording.List(NamesOfStrategies())}.");
    }

    public string[] NamesOfStrategies() => Array.ConvertAll(Strategies, strategy => strategy.Name);

    /// <summary>A weighted sum of expected utilities, in nested form.</summary>
    public NestedSum Nest(IEnumerable<Stake> stakes)
    {
        var sum = new NestedSum();
        foreach (var stake in stakes)
        {
            Add(sum, stake.Weight, Strategies[stake.Strategy], Strategies[stake.Strategy].Root);
        }

        return sum;
    }

    /// <summary>The sum under a node's probability, weight or utility. A known number joins the coefficient instead.</summary>
    public (NestedSum Sum, double Coefficient) Multiply(NestedSum sum, double coefficient, Variable? factor)
    {
        if (factor is null)
        {
            return (sum, coefficient);
        }

        var position = Layout.PositionOf[factor.Index];
        return Region.Least(position) == Region.Most(position)
            ? (sum, coefficient * Region.Least(position))
            : (sum.Times(position), coefficient);
    }

    /// <summary>
    /// A strategy's expected utility, from the user's own tree. Blocks that have no values stand at their starting points.
    /// </summary>
    public double Evaluate(int strategy, Dictionary<int, double[]>? values = null) =>
        Evaluate(Strategies[strategy], Strategies[strategy].Root, values ?? _noValues);

    /// <summary>Whether values for some blocks meet the user's own ranges and statements.</summary>
    public bool Admits(Dictionary<int, double[]> values)
    {
        var (problem, worst) = (_statements.Problem, 0.0);
        var point = ArrayPool<double>.Shared.Rent(problem.ColumnCount);
        foreach (var block in values.Keys)
        {
            foreach (var j in Layout.ColumnsOf[block])
            {
                worst = Math.Max(worst, Tolerance.Violation(Layout.ValueOf(j, values), problem.Lower[j], problem.Upper[j]));
            }

            foreach (var i in _rowsOf[block])
            {
                var columns = problem.Matrix.ColumnsOf(i);
                foreach (var j in columns)
                {
                    point[j] = Layout.ValueOf(j, values);
                }

                worst = Math.Max(
                    worst, Tolerance.RowViolation(columns, problem.Matrix.ValuesOf(i), point, problem.RowLower[i], problem.RowUpper[i]));
            }
        }

        ArrayPool<double>.Shared.Return(point);
        return worst <= Context.Options.FeasibilityTolerance;
    }

    private static DecisionFrame? Of(
        DecisionModel model, Strategy[] strategies, StatementSystem statements, LinearProblem merged, SolveContext context) =>
        Partition.Of(merged, column => model.Variables[Array.IndexOf(statements.MergedOf, column)].Name, context) is { } partition
            ? new DecisionFrame(model, strategies, statements, partition, context)
            : null;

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

    private double Evaluate(Strategy strategy, DecisionNode node, Dictionary<int, double[]> values)
    {
        var value = node.Value is { } utility ? Layout.ValueOf(utility.Index, values) : 0;
        foreach (var branch in strategy.BranchesOf(node))
        {
            value += Evaluate(strategy, branch, values);
        }

        return node.Share is { } share ? value * Layout.ValueOf(share.Index, values) : value;
    }
}

/// <summary>One term of a question: a weight on a strategy's expected utility.</summary>
internal readonly record struct Stake(int Strategy, double Weight);
