namespace DecisionOpt.DisjointMultilinear;

/// <summary>A sum of products to optimize globally, where each product's variables lie in separate polytopes.</summary>
/// <remarks>
/// Constraints are linear. Variables that constraints join form a block, and the blocks are found for you. No product
/// may hold two variables of one block, and each variable in a product must be bounded, by its own bounds or by the
/// constraints.
/// </remarks>
/// <example>
/// <code>
/// var model = new MultilinearModel();
/// var x = model.AddVariables("x", 2, lower: 0);
/// var y = model.AddVariable("y", lower: -1, upper: 1);
/// model.Require(x.Sum() &lt;= 1);
/// model.Minimize(2 * x[0] * y - 3 * x[1] * y + x[1]);
/// Console.WriteLine(model.Solve());
/// </code>
/// </example>
public sealed class MultilinearModel : AlgebraicModel
{
    /// <summary>What to optimize, or null before <see cref="Minimize"/> or <see cref="Maximize"/>.</summary>
    public Objective? Objective { get; private set; }

    /// <summary>The constraints, in the order in which they were required.</summary>
    public IReadOnlyList<Constraint> Constraints => AllConstraints;

    /// <summary>Adds a linear constraint.</summary>
    /// <param name="relation">A comparison of linear expressions. One that is not linear fails the solve.</param>
    /// <param name="name">How results refer to it. Without one it is known by its text.</param>
    /// <exception cref="ModelException">The name is taken, or the relation belongs to another model.</exception>
    public Constraint Require(Relation relation, string? name = null) => Register(new Constraint(relation, name));

    /// <summary>Asks for the least value of a sum of products, in place of any earlier objective.</summary>
    public void Minimize(Expression objective) => SetObjective(ObjectiveSense.Minimize, objective);

    /// <summary>Asks for the greatest value of a sum of products, in place of any earlier objective.</summary>
    public void Maximize(Expression objective) => SetObjective(ObjectiveSense.Maximize, objective);

    /// <summary>Finds and proves a global optimum. At a limit it gives the best point and a valid bound.</summary>
    /// <exception cref="ModelException">Some part, which the message names, is not disjoint multilinear.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public MultilinearResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Run(options, context => new MultilinearSolver(this, context).Solve(cuts: null), cancellationToken);

    /// <summary>Finds and proves a global optimum by the polar cuts of Ding, Danielson and Ekenberg (2010).</summary>
    /// <remarks>
    /// If the cuts grow shallow or many, branch and bound finishes what they leave. <see cref="Solve"/> is usually
    /// faster.
    /// </remarks>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public MultilinearResult SolveCuttingPlane(
        SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Run(
            options,
            context => new MultilinearSolver(this, context).Solve(new PolarCutSearch(context)),
            cancellationToken);

    private void SetObjective(ObjectiveSense sense, Expression objective)
    {
        using var edit = Edit();
        Objective = new Objective(sense, CheckOwns(objective));
    }
}
