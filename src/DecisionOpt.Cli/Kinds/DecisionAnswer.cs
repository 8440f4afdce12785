using System.Text.Json.Nodes;
using DecisionOpt.DisjointMultilinear;

namespace DecisionOpt.Cli;

/// <summary>The answer of a decision model.</summary>
internal sealed class DecisionAnswer(DecisionModel model, DecisionResult result, DecisionExtras extras, string method)
    : Answer(result, method)
{
    private readonly KeyedList<Variable> _weights = model.Weights;

    public override string? Recommendation =>
        result.Alternatives.Count == 0 ? null : string.Join(' ', extras.Sentences().Prepend(Verdict()));

    /// <summary>Each pair once, in the order of the alternatives.</summary>
    private IEnumerable<(string Name, string Rival, ValueRange Lead)> Pairs =>
        from own in result.Alternatives.Index()
        from rival in result.Alternatives.Keys.Skip(own.Index + 1)
        select (own.Item.Name, rival, own.Item.Leads[rival]);

    public static Answer Solve(DecisionModel model, Request request)
    {
        var result = model.Solve(request.Options);
        bool explain = request.Settings.Details || request.Method == "sensitivity";
        var extras = new DecisionExtras(model, result, request.Options, explain);
        return new DecisionAnswer(model, result, extras, request.Method ?? "auto");
    }

    public override void AddDetails(JsonObject json) => extras.AddDetails(json, model);

    public override IEnumerable<Table> Tables() => result.Alternatives.Count == 0 ? [] :
    [
        new("Expected utility", ["Alternative", "Least", "Greatest", "Largest regret", "Dominated by"],
            result.Alternatives.Select(ToRow))
        {
            Note = result.Status == SolveStatus.Optimal
                ? null
                : "These ends are attained but not all proven: the ranges may be wider.",
        },
        new("Leads", ["Alternative", "Over", "Least", "Greatest"], Pairs.Concat(LeadsOverAverage())
            .Select(pair => new Cell[] { pair.Name, pair.Rival, pair.Lead.Min.Value, pair.Lead.Max.Value }))
        {
            Note = "One expected utility less the other, both at the same values. "
                + "A range that includes 0 leaves the pair open.",
        },
        .. extras.Tables(),
    ];

    public override IEnumerable<Chart> Charts() =>
    [
        new TreeChart(
            "The decision",
            new TreeNode("Decide", "", TreeNodeShape.Choice, [.. model.Alternatives.Select(root => Draw(root, null))])),
        .. result.Alternatives.Count == 0 ? [] : RangeCharts(),
        .. extras.Charts(),
    ];

    private static Cell[] ToRow(Assessment own) =>
    [
        own.Name,
        own.ExpectedUtility.Min.Value,
        own.ExpectedUtility.Max.Value,
        own.MaxRegret.Value,
        Display.List(own.DominatedBy),
    ];

    private static string RangeOf(Variable variable) => variable.Lower == variable.Upper
        ? Display.Number(variable.Lower)
        : $"{Display.Number(variable.Lower)} to {Display.Number(variable.Upper)}";

    private string Verdict()
    {
        if (result.Alternatives is [var only])
        {
            string least = Display.Number(only.ExpectedUtility.Min.Value);
            string most = Display.Number(only.ExpectedUtility.Max.Value);
            return $"The expected utility of {only.Name} lies between {least} and {most}.";
        }

        if (result.Dominant is { } best)
        {
            return $"Choose {best.Name}: no other alternative is better, "
                + "whatever the true values within what was stated.";
        }

        var safe = result.MinimaxRegret;
        int beaten = result.Alternatives.Count(own => own.DominatedBy.Count > 0);
        return (result.Status == SolveStatus.Optimal ? "What was stated" : "What was proven so far")
            + $" does not single out one alternative{(beaten > 0 ? $", though it rules out {beaten}" : "")}. "
            + $"Choose {safe.Name} to miss the best expected utility "
            + $"by at most {Display.Number(safe.MaxRegret.Bound)}. "
            + (result.Maximin == safe && result.Maximax == safe
                ? "It also has the best worst case and the greatest upside."
                : $"The best worst case is that of {result.Maximin.Name}, "
                    + $"and the greatest upside that of {result.Maximax.Name}.");
    }

    private IEnumerable<(string Name, string Rival, ValueRange Lead)> LeadsOverAverage() =>
        result.Alternatives.Where(own => own.Leads.Count > 1)
            .Select(own => (own.Name, "the average of the others", own.LeadOverAverage!));

    private IEnumerable<Chart> RangeCharts()
    {
        static RangeRow Row(string name, ValueRange range) => new(name, range.Min.Value, range.Max.Value);
        var utilities = result.Alternatives.Select(own => Row(own.Name, own.ExpectedUtility));
        yield return new RangeChart(
            "Expected utility", "Expected utility", [.. utilities.OrderByDescending(row => row.Low)]);
        if (result.MinimaxRegret is { Leads.Count: > 0 } safe)
        {
            RangeRow[] rows = [.. safe.Leads.Keys.Zip(safe.Leads, Row).OrderBy(row => row.Low)];
            yield return new RangeChart($"The lead of {safe.Name} over each rival", "Lead", rows, Reference: 0)
            {
                Note = "A bar wholly to the right of the line means that the rival can never be better.",
            };
        }
    }

    private TreeNode Draw(DecisionNode node, NodeKind? parent)
    {
        string?[] details =
        [
            parent == NodeKind.Chance ? $"p {RangeOf(node.Probability)}" : null,
            parent == NodeKind.Criteria ? $"w {RangeOf(_weights[node.Name])}" : null,
            node.Kind == NodeKind.Utility ? $"u {RangeOf(node.Utility)}" : null,
        ];
        var shape = node.Kind switch
        {
            NodeKind.Chance => TreeNodeShape.Chance,
            NodeKind.Criteria => TreeNodeShape.Criteria,
            NodeKind.Choice => TreeNodeShape.Choice,
            _ => TreeNodeShape.Outcome,
        };
        string detail = string.Join(", ", details.OfType<string>());
        return new TreeNode(node.Name, detail, shape, [.. node.Branches.Select(next => Draw(next, node.Kind))]);
    }
}
