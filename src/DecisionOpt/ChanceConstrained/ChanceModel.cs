using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>A linear program with random coefficients, whose constraints hold with given probabilities.</summary>
/// <remarks>
/// Add variables and random quantities, require relations among them, give one or more objectives, and solve. Each term
/// of an expression may hold one variable and one random quantity. Kampempe and Luhandjula (2012).
/// </remarks>
public sealed partial class ChanceModel : AlgebraicModel
{
    /// <summary>Below this, 1 − confidence rounds to 1.</summary>
    private const double SmallestConfidence = 1e-15;

    private readonly List<ChanceConstraint> _constraints = [];
    private readonly List<JointConstraint> _joints = [];
    private readonly List<ChanceObjective> _objectives = [];
    private readonly HashSet<string> _requirementNames = [];

    /// <summary>The confidence of everything random that has none of its own, and of the aggregate.</summary>
    /// <exception cref="ModelException">The value is not strictly between 0 and 1.</exception>
    public double? Confidence
    {
        get;
        set
        {
            using var edit = Edit();
            field = CheckConfidence(value, "the model");
        }
    }

    /// <summary>The constraints that stand alone, in order.</summary>
    public IReadOnlyList<ChanceConstraint> Constraints => _constraints.AsReadOnly();

    /// <summary>The joint constraints, in order.</summary>
    public IReadOnlyList<JointConstraint> JointConstraints => _joints.AsReadOnly();

    /// <summary>The objectives, in order.</summary>
    public IReadOnlyList<ChanceObjective> Objectives => _objectives.AsReadOnly();

    /// <summary>Requires a relation: with some probability if it is random, and always if it is not.</summary>
    /// <param name="relation">The relation. A random range must hold on both sides at once.</param>
    /// <param name="name">What results call it. By default, its text.</param>
    /// <param name="confidence">The probability, if not the model's. Under 0.5, a normal row is not convex.</param>
    /// <param name="useSamples">
    /// Whether to ignore the fitted law and require that the relation hold on average over the worst 1 − confidence of
    /// the samples (conditional value at risk). That implies the confidence on those samples, however skewed they are.
    /// </param>
    /// <exception cref="ModelException">It is a random equality or not linear, or has a bad confidence.</exception>
    public ChanceConstraint Require(
        Relation relation, string? name = null, double? confidence = null, bool useSamples = false)
    {
        using var edit = Edit();
        var constraint = NewRow(relation, name, confidence, useSamples);
        CheckSamples(useSamples, [constraint.Form], () => constraint.Label);
        if (name is not null)
        {
            ClaimName(name);
        }

        _constraints.Add(Register(constraint));
        return constraint;
    }

    /// <summary>Requires that several relations all hold at once with some probability.</summary>
    /// <remarks>
    /// The solve shares the risk out among the rows so that it costs least, and adds up their risks as if no two could
    /// fail together. That is conservative: the true probability is at least the confidence, and may be more.
    /// </remarks>
    /// <param name="relations">The relations.</param>
    /// <param name="name">What results call them. By default "joint 1", "joint 2" and so on.</param>
    /// <param name="confidence">The probability, at least 0.5, if it differs from the model's.</param>
    /// <param name="useSamples">Whether to require it of the samples themselves: see <see cref="Require"/>.</param>
    /// <exception cref="ModelException">There is no relation, or <see cref="Require"/> would refuse one.</exception>
    public JointConstraint RequireJointly(
        IEnumerable<Relation> relations, string? name = null, double? confidence = null, bool useSamples = false)
    {
        using var edit = Edit();
        name ??= $"joint {_joints.Count + 1}";
        ChanceConstraint[] rows = [.. relations.Select(relation => NewRow(relation, null, null, useSamples))];
        if (rows.Length == 0)
        {
            throw ModelException.Of($"Joint constraint '{name}' has no rows, but it needs at least one.");
        }

        string label = $"joint constraint '{name}'";
        var joint = new JointConstraint(name, rows, CheckConfidence(confidence, label), useSamples);
        CheckSamples(useSamples, rows.Select(row => row.Form), () => label);
        ClaimName(name);
        foreach (var row in rows)
        {
            Register(row).Joint = joint;
        }

        _joints.Add(joint);
        return joint;
    }

    /// <summary>Adds an objective whose level is the value that it stays under with some confidence.</summary>
    /// <param name="expression">What is measured.</param>
    /// <param name="name">What results call it. By default "objective 1", "objective 2" and so on.</param>
    /// <param name="confidence">The level's confidence, if not the model's. For a normal, 0.5 gives the mean.</param>
    /// <param name="weight">How much it counts beside the other objectives.</param>
    /// <param name="target">The level that <see cref="SolveGoals"/> tries to reach.</param>
    /// <param name="useSamples">Whether the level is the mean of the worst samples (CVaR).</param>
    /// <exception cref="ModelException">It is not linear, the name is taken, or a number is out of range.</exception>
    public ChanceObjective Minimize(
        Expression expression, string? name = null, double? confidence = null, double weight = 1,
        double? target = null, bool useSamples = false) =>
        AddObjective(ObjectiveSense.Minimize, expression, name, confidence, weight, target, useSamples);

    /// <summary>Adds an objective whose level is the value that it stays above with some confidence.</summary>
    /// <inheritdoc cref="Minimize"/>
    public ChanceObjective Maximize(
        Expression expression, string? name = null, double? confidence = null, double weight = 1,
        double? target = null, bool useSamples = false) =>
        AddObjective(ObjectiveSense.Maximize, expression, name, confidence, weight, target, useSamples);

    private static double? CheckConfidence(double? confidence, string owner)
    {
        FormattableString? fault = confidence switch
        {
            null or (> SmallestConfidence and < 1) => null,
            1 => $"no finite margin makes a random quantity certain. Give a level below 1, such as 0.999",
            > 1 and < 100 => $"it must lie between 0 and 1. For {confidence}%, give {confidence / 100:G15}",
            _ => $"it must lie strictly between 0 and 1, such as 0.95",
        };
        return fault is null
            ? confidence
            : throw ModelException.Of($"The confidence of {owner} is {confidence}, but {fault}.");
    }

    private ChanceConstraint NewRow(Relation relation, string? name, double? confidence, bool useSamples)
    {
        ArgumentNullException.ThrowIfNull(relation);
        CheckOwns(relation.Body);
        var row = new ChanceConstraint(relation, name, confidence, useSamples);
        if (confidence is not null)
        {
            CheckConfidence(confidence, row.Label);
        }

        return !(row.IsRandom && relation.IsEquality) ? row : throw new ModelException(
            $"In {row.Label}, '{AllParameters[row.Form.Uncertain[0].Parameter].Name}' is random, and a random equality "
            + "almost never holds. Require an inequality, or a range such as 9 <= e <= 11.");
    }

    private ChanceObjective AddObjective(
        ObjectiveSense sense, Expression expression, string? name, double? confidence, double weight, double? target,
        bool useSamples)
    {
        using var edit = Edit();
        CheckName(name ??= $"objective {_objectives.Count + 1}", "objective");
        if (_objectives.Any(other => other.Name == name))
        {
            throw ModelException.Of($"Two objectives are named '{name}', but names must differ. Rename one.");
        }

        if (weight is not (>= 0 and < Tolerance.Infinity))
        {
            throw ModelException.Of(
                $"The weight of objective '{name}' is {weight}, but it must be a number that is not negative.");
        }

        if (!(Math.Abs(target ?? 0) < Tolerance.Infinity))
        {
            throw ModelException.Of(
                $"The target of objective '{name}' is {target}, but it must be a number below 1e20 in size.");
        }

        var objective = new ChanceObjective(sense, CheckOwns(expression), name)
        {
            Confidence = CheckConfidence(confidence, $"objective '{name}'"),
            Weight = weight,
            Target = target,
            UsesSamples = useSamples,
        };
        CheckSamples(useSamples, [objective.Form], () => objective.Label);
        _objectives.Add(objective);
        return objective;
    }

    private void ClaimName(string name)
    {
        CheckName(name, "constraint");
        if (!_requirementNames.Add(name))
        {
            throw ModelException.Of($"Two constraints are named '{name}', but names must differ. Rename one.");
        }
    }
}
