using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>A choice among alternatives whose probabilities, utilities and weights are imprecise.</summary>
/// <remarks>
/// Values are <i>admissible</i> when they meet every range and statement. <see cref="Solve"/> proves what holds over
/// all admissible values. When that leaves more than one alternative standing, the other solves help to choose or to
/// see what to find out next. An alternative with later choices is assessed as its strategies, each under a name of its
/// own.
/// </remarks>
/// <example>
/// <code>
/// var model = new DecisionModel();
/// var launch = model.AddAlternative("launch", Tree.Chance(
///     Tree.Branch("hit", (0.4, 0.6), Tree.Utility(80, 100)),
///     Tree.Branch("flop", Tree.Utility(0, 40))));
/// var wait = model.AddAlternative("wait", Tree.Utility(20, 45));
/// model.Require(launch["flop"].Utility &gt;= wait.Utility - 20);
/// Console.WriteLine(model.Solve());
/// </code>
/// </example>
public sealed class DecisionModel : Model
{
    private readonly List<DecisionNode> _alternatives = [];
    private readonly OrderedDictionary<string, Variable> _weights = [];
    private bool _usesCriteria;

    /// <summary>The most strategies that a model may have. An alternative with no later choice counts as one.</summary>
    public static int MaxStrategies => 256;

    /// <summary>The root of each alternative's tree, by name.</summary>
    public KeyedList<DecisionNode> Alternatives =>
        new([.. _alternatives.Select(node => node.Name)], [.. _alternatives]);

    /// <summary>The weight of each criterion, by the criterion's name.</summary>
    public KeyedList<Variable> Weights => new([.. _weights.Keys], [.. _weights.Values]);

    /// <summary>Every probability, utility and weight.</summary>
    public IReadOnlyList<Variable> Variables => AllVariables;

    /// <summary>The statements, in the order that they were required. A ranking of criteria is among them.</summary>
    public IReadOnlyList<Constraint> Statements => AllConstraints;

    /// <summary>The level that <see cref="SetSecurityLevel"/> set, if any.</summary>
    public double? SecurityLevel { get; private set; }

    /// <summary>The criterion that the security level applies to, if any.</summary>
    public string? SecurityCriterion { get; private set; }

    /// <summary>Adds a criterion. Returns its weight, named <c>w.</c> and the name. The weights add up to 1.</summary>
    /// <param name="name">The name that branches of <see cref="Tree.Criteria"/> use.</param>
    /// <param name="weight">A number or a range. By default it is anything from 0 to 1.</param>
    /// <exception cref="ModelException">
    /// The name is taken, the weight is not within 0 and 1, or a tree already lists the criteria.
    /// </exception>
    public Variable AddCriterion(string name, Estimate? weight = null)
    {
        CheckName(name, "criterion");
        var range = Estimate.AsShare(weight, $"weight of '{name}'");
        using var edit = Edit();
        return _usesCriteria
            ? throw ModelException.Of(
                $"Criterion '{name}' comes after an alternative that lists the criteria. Add all criteria first.")
            : _weights[name] = NewVariable($"w.{name}", range.Low, range.High);
    }

    /// <summary>Adds an alternative and returns its root, from which statements reach its values.</summary>
    /// <exception cref="ModelException">
    /// The name is taken, or a criteria node is inside another or does not list exactly the criteria.
    /// </exception>
    public DecisionNode AddAlternative(string name, Tree tree)
    {
        CheckName(name, "decision alternative");
        ArgumentNullException.ThrowIfNull(tree);
        using var edit = Edit();
        if (_alternatives.Exists(node => node.Name == name))
        {
            throw ModelException.Of($"Two alternatives are named '{name}', but names must differ. Rename one.");
        }

        var names = new List<string>();
        Check(tree, name, isUnderCriteria: false, names);
        CheckFree(names);
        _alternatives.Add(Plant(tree, name, name, share: null));
        return _alternatives[^1];
    }

    /// <summary>Adds a linear statement on probabilities, utilities and weights, of any alternatives.</summary>
    /// <param name="statement">
    /// A comparison of linear expressions. Make two probabilities equal to say that they are the same event.
    /// </param>
    /// <param name="name">How a conflict refers to it. Without one it is known by its text.</param>
    /// <exception cref="ModelException">The name is taken, or the statement belongs to another model.</exception>
    public Constraint Require(Relation statement, string? name = null) => Register(new Constraint(statement, name));

    /// <summary>Ranks criteria by importance, as comparisons of their weights or as exact surrogate weights.</summary>
    /// <param name="mostImportantFirst">Names of criteria. Surrogate weights need all of them.</param>
    /// <param name="surrogate">How to turn the order into numbers, if at all.</param>
    /// <exception cref="ModelException">A name is unknown or repeated, or surrogate weights lack one.</exception>
    public void RankCriteria(IEnumerable<string> mostImportantFirst, SurrogateWeights surrogate = SurrogateWeights.None)
    {
        ArgumentNullException.ThrowIfNull(mostImportantFirst);
        using var edit = Edit();
        string[] names = [.. mostImportantFirst];
        var weights = Array.ConvertAll(names, name => WeightOf(name, "The ranking"));
        var n = names.Length;
        if (names.Distinct().Count() < n || (surrogate != SurrogateWeights.None && n < _weights.Count))
        {
            throw new ModelException(
                $"The ranking is {Wording.List(names)}, but it may list a criterion only once, "
                + $"and surrogate weights need all of {Wording.List(_weights.Keys)}.");
        }

        var statements = surrogate switch
        {
            SurrogateWeights.None => weights.Zip(weights.Skip(1), (more, less) => more >= less),
            SurrogateWeights.RankOrderCentroid =>
                weights.Select((w, k) => w == Enumerable.Range(k + 1, n - k).Sum(rank => 1.0 / rank) / n),
            SurrogateWeights.RankSum => weights.Select((w, k) => w == 2.0 * (n - k) / (n * (n + 1.0))),
            _ => throw ModelException.Of(
                $"{surrogate} is not a kind of surrogate weights. Use a member of SurrogateWeights."),
        };
        foreach (var statement in statements)
        {
            Require(statement);
        }
    }

    /// <summary>Sets the least acceptable utility, for <see cref="SolveSecurity"/>.</summary>
    /// <param name="level">An outcome is bad if its utility is below this.</param>
    /// <param name="criterion">The criterion whose utilities count. It is needed when the trees have criteria.</param>
    /// <exception cref="ModelException">The level is not finite, or the criterion is unknown.</exception>
    public void SetSecurityLevel(double level, string? criterion = null)
    {
        using var edit = Edit();
        if (criterion is not null)
        {
            WeightOf(criterion, "The security level");
        }

        SecurityLevel = double.IsFinite(level)
            ? level
            : throw ModelException.Of($"The security level is {level}, but it must be a finite number.");
        SecurityCriterion = criterion;
    }

    /// <summary>Proves each alternative's range of expected utility, leads and largest regret, and dominance.</summary>
    /// <exception cref="ModelException">
    /// There is no alternative, a statement is not linear, or there are too many strategies.
    /// </exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public DecisionResult Solve(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Analyze(Assessor.Run, (outcome, context) => new(this, outcome, context), options, cancellationToken);

    /// <summary>
    /// Finds how far all ranges must contract toward a central point before one alternative dominates.
    /// </summary>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public ContractionResult SolveContraction(
        SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        Analyze(Contraction.Run, (outcome, context) => new(this, outcome, context), options, cancellationToken);

    /// <summary>Finds which ranges matter most, by moving each value from the central point to its two ends.</summary>
    /// <param name="alternative">The alternative or strategy whose expected utility is measured.</param>
    /// <param name="rival">If given, the measure is the lead over this one.</param>
    /// <param name="options">The limits of the solve.</param>
    /// <param name="cancellationToken">Abandons the solve.</param>
    /// <exception cref="ModelException">A name is unknown, or the model has a mistake.</exception>
    public TornadoResult SolveTornado(
        string alternative,
        string? rival = null,
        SolveOptions? options = null,
        CancellationToken cancellationToken = default) =>
        Analyze(
            frame => Tornado.Run(frame, alternative, rival),
            (outcome, context) => new(this, outcome, context),
            options,
            cancellationToken);

    /// <summary>Estimates the uniform share of the admissible values at which one alternative beats another.</summary>
    /// <param name="alternative">The alternative or strategy.</param>
    /// <param name="rival">The one that it must beat.</param>
    /// <param name="samples">How many points to draw, at least 100. <see cref="SolveOptions.Seed"/> fixes them.</param>
    /// <param name="options">The seed and the limits of the solve.</param>
    /// <param name="cancellationToken">Abandons the solve.</param>
    /// <exception cref="ModelException">A name is unknown, samples are too few, or the model has a mistake.</exception>
    public WinShareResult SolveWinShare(
        string alternative,
        string rival,
        int samples = 20_000,
        SolveOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rival);
        return samples < 100
            ? throw ModelException.Of(
                $"{samples} samples are asked for, but an estimate of the error needs at least 100.")
            : Analyze(
                frame => WinShare.Run(frame, alternative, rival, samples),
                (outcome, context) => new(this, outcome, context),
                options,
                cancellationToken);
    }

    /// <summary>Proves, for each alternative, the largest probability of a utility below the security level.</summary>
    /// <exception cref="ModelException">No level was set, or it names no criterion though there are some.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public SecurityResult SolveSecurity(SolveOptions? options = null, CancellationToken cancellationToken = default)
    {
        var level = SecurityLevel
            ?? throw new ModelException("The model has no security level. Call SetSecurityLevel first.");
        return _usesCriteria && SecurityCriterion is null
            ? throw ModelException.Of(
                $"The security level names no criterion, but it must apply to one of {Wording.List(_weights.Keys)}.")
            : Analyze(
                frame => Security.Run(frame, level, SecurityCriterion),
                (outcome, context) => new(this, outcome, context),
                options,
                cancellationToken);
    }

    private T Analyze<T>(
        Func<DecisionFrame, T> analyze,
        Func<Outcome, SolveContext, T> fail,
        SolveOptions? options,
        CancellationToken token) =>
        Run(options, context =>
        {
            try
            {
                var statements = new StatementSystem(this);
                return DecisionFrame.Of(this, statements, context) is { } frame
                    ? analyze(frame)
                    : fail(Verdicts.Infeasible(statements.Problem, statements.NameOf, Variables, context), context);
            }
            catch (SolveStoppedException stop)
            {
                return fail(Verdicts.Stopped(stop.Reason), context);
            }
        }, token);

    private Variable WeightOf(string criterion, string place) => _weights.TryGetValue(criterion, out var weight)
        ? weight
        : throw new ModelException($"{place} names the criterion '{criterion}', but "
            + (_weights.Count == 0
                ? "the model has none. Add the criteria first."
                : $"the criteria are {Wording.List(_weights.Keys)}."));

    /// <summary>Finds a tree's mistakes and the names that it will take, so that a refusal changes nothing.</summary>
    private void Check(Tree tree, string path, bool isUnderCriteria, List<string> names)
    {
        if (tree.Kind == NodeKind.Criteria)
        {
            Array.ForEach(tree.Branches, branch => WeightOf(branch.Name, $"'{path}'"));
            if (isUnderCriteria)
            {
                throw ModelException.Of(
                    $"'{path}' lists criteria inside a criterion, but a path may do so only once. Remove one list.");
            }

            if (_weights.Keys.Except(tree.Branches.Select(branch => branch.Name)).ToList() is { Count: > 0 } missing)
            {
                throw ModelException.Of(
                    $"'{path}' leaves out {Wording.List(missing)}, but it needs a branch for every criterion.");
            }
        }

        names.AddRange(tree.Kind == NodeKind.Utility ? [$"u.{path}"] : []);
        foreach (var branch in tree.Branches)
        {
            names.AddRange(tree.Kind == NodeKind.Chance ? [$"p.{path}.{branch.Name}"] : []);
            Check(branch.Tree, $"{path}.{branch.Name}", isUnderCriteria || tree.Kind == NodeKind.Criteria, names);
        }
    }

    private DecisionNode Plant(Tree tree, string name, string path, Variable? share)
    {
        _usesCriteria |= tree.Kind == NodeKind.Criteria;
        var utility = tree.Kind == NodeKind.Utility ? NewVariable($"u.{path}", tree.Value.Low, tree.Value.High) : null;
        return new DecisionNode(name, path, tree.Kind, share, utility, Array.ConvertAll(tree.Branches, branch =>
        {
            var below = $"{path}.{branch.Name}";
            var range = branch.Probability ?? new Estimate(0, 1);
            return Plant(branch.Tree, branch.Name, below, tree.Kind switch
            {
                NodeKind.Chance => NewVariable($"p.{below}", range.Low, range.High),
                NodeKind.Criteria => _weights[branch.Name],
                _ => null,
            });
        }));
    }
}
