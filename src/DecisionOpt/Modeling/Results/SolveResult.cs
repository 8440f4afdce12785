using System.Collections.ObjectModel;
using System.Text;
using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>The answer of a solve: immutable, plain data. Each method's result adds its own findings to this.</summary>
[ResultJson]
public abstract class SolveResult
{
    private const int ValuesInSummary = 20;

    private readonly Model _model;
    private readonly double[]? _point;
    private readonly double? _objective;
    private readonly Variable[] _variables;
    private IReadOnlyDictionary<string, double>? _values;

    /// <summary>Every claim passes through here, so none is Optimal without a bound or has a failed point.</summary>
    private protected SolveResult(Model model, Outcome outcome, SolveContext context)
    {
        outcome = outcome.Judged(context);
        _model = model;
        _variables = [.. model.AllVariables];
        _point = outcome.Point;
        _objective = outcome.Objective;
        Bound = outcome.Bound;
        Status = outcome.Status;
        Limit = outcome.Limit;
        LargestViolation = outcome.Recheck?.Largest;
        Conflict = outcome.Conflict;
        UnboundedVariables = [.. outcome.UnboundedVariables];
        Notes = [.. outcome.Notes];
        Statistics = context.Tally.ToStatistics(outcome.Route);
        Elapsed = context.Elapsed;
    }

    /// <summary>What the solve established.</summary>
    public SolveStatus Status { get; }

    /// <summary>Why it stopped, when <see cref="Status"/> is <see cref="SolveStatus.Limit"/>.</summary>
    public LimitReason Limit { get; }

    /// <summary>Whether there is a single plan, so that <see cref="Objective"/> and the values can be read.</summary>
    public bool HasSolution => _objective is not null;

    /// <summary>The objective of the plan, in the model's own sense.</summary>
    /// <exception cref="InvalidOperationException">There is none: see <see cref="HasSolution"/>.</exception>
    public double Objective =>
        _objective
        ?? throw Missing(Status == SolveStatus.Optimal ? "objective, since it is not one plan" : "objective");

    /// <summary>A value that no plan can beat, in the model's own sense; or null if none was proven.</summary>
    public double? Bound { get; }

    /// <summary>
    /// The distance from <see cref="Objective"/> to <see cref="Bound"/>, relative to max(1, |objective|); null without
    /// both.
    /// </summary>
    public double? Gap => _objective is { } objective && Bound is { } bound ? Tolerance.Gap(objective, bound) : null;

    /// <summary>The value of each variable in the plan, by name, in the model's order; empty with no plan.</summary>
    public IReadOnlyDictionary<string, double> Values => _values ??= new ReadOnlyDictionary<string, double>(
        new OrderedDictionary<string, double>(
            _variables.Zip(_point ?? [], (variable, value) => KeyValuePair.Create(variable.Name, value))
                .Where(pair => !double.IsNaN(pair.Value))));

    /// <summary>The most by which the plan misses a constraint or bound, in its units; null with no plan.</summary>
    public ConstraintViolation? LargestViolation { get; }

    /// <summary>How the result was reached: the algorithm, the engines and their work.</summary>
    public SolveStatistics Statistics { get; }

    /// <summary>For an infeasible model, the requirements that cannot all hold.</summary>
    public Conflict? Conflict { get; }

    /// <summary>For an unbounded model, the names of the variables that run away.</summary>
    public IReadOnlyList<string> UnboundedVariables { get; }

    /// <summary>What to know when acting on the answer, such as that it is conservative or an estimate.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The time from the built model to the verified result.</summary>
    public TimeSpan Elapsed { get; }

    /// <summary>The status in a sentence, with its cause.</summary>
    public string Message => Status switch
    {
        SolveStatus.Optimal => "Optimal.",
        SolveStatus.LocallyOptimal => "Locally optimal: the problem was not proven convex, so a better plan may exist.",
        SolveStatus.Infeasible => $"Infeasible. {Conflict?.ToString() ?? "No point meets the constraints."}",
        SolveStatus.Unbounded when UnboundedVariables.Count == 0 => "Unbounded: the objective improves without end.",
        SolveStatus.Unbounded =>
            "Unbounded: the objective improves without end, and nothing holds back "
            + $"{Wording.List(UnboundedVariables)}.",
        _ => "Not proven: " + Limit switch
        {
            LimitReason.Time => "the time limit was reached.",
            LimitReason.Iterations => "the method reached its limit on iterations or size.",
            LimitReason.Stopped => "the solve was asked to stop.",
            LimitReason.Sampling => "this is an estimate from a sample.",
            LimitReason.CallbackFailed => "code supplied by the caller failed or did not answer.",
            _ => "numerical trouble or a stall ended the solve.",
        },
    };

    /// <summary>The value of a variable, or of any expression in the variables, in the plan.</summary>
    /// <exception cref="InvalidOperationException">There is no plan, or it gives no single value for this.</exception>
    /// <exception cref="ModelException">The expression belongs to another model.</exception>
    public double this[Expression expression] => _model.CheckOwns(expression) is Variable variable
        ? ValueOf(variable)
        : Evaluation.Of(expression, ValueOf, symbol => throw Missing($"value of '{symbol.Name}', which is uncertain"));

    /// <summary>The values of a family of variables in the plan, with the same keys.</summary>
    /// <exception cref="InvalidOperationException">There is no plan.</exception>
    public KeyedList<double> this[KeyedList<Variable> variables] =>
        new(variables?.Keys ?? throw new ArgumentNullException(nameof(variables)), [.. variables.Select(x => this[x])]);

    /// <summary>The status, the objective, the first values and the notes, a line each.</summary>
    public override string ToString()
    {
        var text = new StringBuilder(Message);
        text.Append(_objective is { } objective ? $" Objective {Wording.Number(objective)}." : "");
        text.Append(Status == SolveStatus.Limit && Bound is { } bound ? $" Bound {Wording.Number(bound)}." : "");
        var lines = Values.Take(ValuesInSummary).Select(pair => $"{pair.Key} = {Wording.Number(pair.Value)}")
            .Concat(Values.Count > ValuesInSummary ? [$"and {Values.Count - ValuesInSummary} more values"] : [])
            .Concat(Details())
            .Concat(Notes);
        foreach (string line in lines)
        {
            text.AppendLine().Append("  ").Append(line);
        }

        return text.ToString();
    }

    /// <summary>The exception for reading something that this result does not have.</summary>
    internal InvalidOperationException Missing(string what) =>
        new($"The result has no {what}." + (Status == SolveStatus.Optimal ? "" : $" {Message}"));

    /// <summary>What a plan lacks when it gives a variable no value, with where to look for one.</summary>
    private protected virtual string DescribeMissing(Variable variable) => $"value of '{variable.Name}'";

    /// <summary>A method's own lines of <see cref="ToString"/>.</summary>
    private protected virtual IEnumerable<string> Details() => [];

    private double ValueOf(Variable variable) =>
        variable.Index < _point?.Length && !double.IsNaN(_point[variable.Index])
            ? _point[variable.Index]
            : throw Missing(DescribeMissing(variable));
}
