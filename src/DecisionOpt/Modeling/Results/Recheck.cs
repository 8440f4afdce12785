using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>Measures a point against the user's own model, with no part of any reformulation involved.</summary>
/// <remarks>A method adds every bound and constraint, and hands this to <see cref="SolveResult"/>.</remarks>
/// <param name="context">The solve, whose feasibility tolerance applies.</param>
internal sealed class Recheck(SolveContext context)
{
    /// <summary>A double holds every integer up to 2⁵³.</summary>
    private const double LargestExact = 1L << 53;

    private (double Amount, Func<string>? Name) _largest;
    private (RowMiss Miss, Func<string>? Name) _worst;

    public bool Passes => _worst.Miss.Scaled <= context.Options.FeasibilityTolerance;

    /// <summary>The largest miss in the user's units.</summary>
    public ConstraintViolation Largest => new(_largest.Amount, _largest.Name?.Invoke());

    /// <summary>Why the point does not pass, as a note.</summary>
    public string Fault =>
        $"The best point found misses '{_worst.Name?.Invoke()}' by {Wording.Number(_worst.Miss.Amount)}, "
        + "so it is left out.";

    public static RowMiss MissOf(Relation relation, double[] point, double[]? parameters = null) =>
        ActivityOf(relation.Body, point, parameters).Against(relation.Lower, relation.Upper);

    /// <summary>The terms of an expression at a point, which is indexed as the model's variables.</summary>
    public static RowActivity ActivityOf(Expression expression, double[] point, double[]? parameters = null) =>
        ActivityOf(expression, point, Evaluation.At(point, parameters));

    // Closures are made here, and not in the loops, where every row and variable would pay for one.
    private static Func<string> NameOf(Constraint constraint) => () => constraint.Name;

    private static Func<string> NameOf(Variable variable, double value) => () =>
        value < variable.Lower ? $"{variable} >= {ExpressionText.Number(variable.Lower)}"
        : value > variable.Upper ? $"{variable} <= {ExpressionText.Number(variable.Upper)}"
        : $"{variable} is an integer";

    private static RowActivity ActivityOf(Expression expression, double[] point, Evaluation evaluation)
    {
        var terms = Terms.Of(expression);
        var activity = new RowActivity();
        activity.AddConstant(terms.Constant, terms.Residue);
        foreach (var (weight, atom) in terms.Items)
        {
            if (atom is Product { Left: Parameter parameter, Right: Variable factor })
            {
                activity.Add(weight * evaluation.Value(parameter), point[factor.Index], factor.IsInteger);
            }
            else if (atom is Parameter)
            {
                activity.Add(weight * evaluation.Value(atom), 1, isExact: true);
            }
            else
            {
                double value = evaluation.Value(atom);
                activity.Add(weight, value, isExact: Math.Abs(value) < LargestExact && IsWhole(atom));
            }
        }

        return activity;
    }

    /// <summary>Whether a term is a short polynomial in integers alone.</summary>
    private static bool IsWhole(Expression term) => term.TreeSize < Terms.SmallTree && term switch
    {
        Variable variable => variable.IsInteger,
        Power power => power.Exponent > 0 && double.IsInteger(power.Exponent) && IsWhole(power.Operand),
        Product product => IsWhole(product.Left) && IsWhole(product.Right),
        LinearNode when Terms.Of(term) is var sum => double.IsInteger(sum.Constant)
            && sum.Items.TrueForAll(item => double.IsInteger(item.Weight) && IsWhole(item.Atom)),
        _ => false,
    };

    /// <summary>The largest scaled miss of a bound or of integrality.</summary>
    public static double Violation(IEnumerable<Variable> variables, double[] point) =>
        variables.Select(variable => MissOf(variable, point[variable.Index]).Scaled).DefaultIfEmpty().Max();

    /// <summary>The scaled miss of a relation.</summary>
    public static double Violation(Relation relation, double[] point, double[]? parameters = null) =>
        MissOf(relation, point, parameters).Scaled;

    public Recheck Add(IEnumerable<Variable> variables, double[] point)
    {
        foreach (var variable in variables)
        {
            double value = point[variable.Index];
            if (MissOf(variable, value) is { Amount: > 0 } miss)
            {
                Add(miss, NameOf(variable, value));
            }
        }

        return this;
    }

    public Recheck Add(IEnumerable<Constraint> constraints, double[] point, double[]? parameters = null)
    {
        var evaluation = Evaluation.At(point, parameters);
        foreach (var constraint in constraints)
        {
            Relation relation = constraint.Relation;
            RowMiss miss = ActivityOf(relation.Body, point, evaluation).Against(relation.Lower, relation.Upper);
            if (miss.Amount > 0)
            {
                Add(miss, NameOf(constraint));
            }
        }

        return this;
    }

    /// <summary>Adds a miss that the method measured itself. The name is asked for only if it is reported.</summary>
    public void Add(RowMiss miss, Func<string> name)
    {
        _largest = miss.Amount > _largest.Amount ? (miss.Amount, name) : _largest;
        _worst = miss.Scaled > _worst.Miss.Scaled ? (miss, name) : _worst;
    }

    /// <summary>Takes in what another recheck has found, such as that of one thread.</summary>
    public void Merge(Recheck other)
    {
        _largest = other._largest.Amount > _largest.Amount ? other._largest : _largest;
        _worst = other._worst.Miss.Scaled > _worst.Miss.Scaled ? other._worst : _worst;
    }

    private static RowMiss MissOf(Variable variable, double value)
    {
        if (!variable.IsInteger && value > variable.Lower && value < variable.Upper)
        {
            return default;
        }

        var activity = new RowActivity();
        activity.Add(1, value, isExact: false);
        return variable.IsInteger && double.IsFinite(value) && !double.IsInteger(value)
            ? new RowMiss(Math.Abs(value - Math.Round(value)), double.PositiveInfinity)
            : activity.Against(variable.Lower, variable.Upper);
    }
}
