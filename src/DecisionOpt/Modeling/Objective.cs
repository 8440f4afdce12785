namespace DecisionOpt;

/// <summary>An expression to make as small or as large as possible.</summary>
public class Objective
{
    internal Objective(ObjectiveSense sense, Expression expression)
    {
        Sense = sense;
        Expression = expression;
    }

    /// <summary>Whether less or more is better.</summary>
    public ObjectiveSense Sense { get; }

    /// <summary>What is measured.</summary>
    public Expression Expression { get; }

    /// <summary>1 to minimise and −1 to maximise: the factor between the model's sense and a minimisation.</summary>
    internal double Sign => Sense == ObjectiveSense.Minimize ? 1 : -1;

    /// <summary>The expression whose minimum is this objective's optimum.</summary>
    internal Expression AsMinimization => Sign * Expression;

    /// <summary>The sense and the expression.</summary>
    public override string ToString() => $"{(Sense == ObjectiveSense.Minimize ? "minimize" : "maximize")} {Expression}";
}

/// <summary>Whether an objective is better small or large.</summary>
public enum ObjectiveSense
{
    /// <summary>Less is better.</summary>
    Minimize,

    /// <summary>More is better.</summary>
    Maximize,
}
