namespace DecisionOpt.DisjointMultilinear;

/// <summary>Finds how far the ranges must contract before one alternative is never worse than any other.</summary>
/// <remarks>
/// At level t each end of each admissible range has moved the share t of the way to the central point, and the statements still hold.
/// The sets are nested and end at that point, so only the best alternative there can come to dominate, and its least lead grows with t.
/// A grid draws the curve, and bisection finds where that lead reaches zero.
/// </remarks>
internal sealed class Contraction
{
    private const int GridSteps = 10;
    private const int Bisections = 10;

    private readonly DecisionFrame _frame;
    private readonly Dictionary<int, double[]> _center;
    private readonly int _leader;
    private readonly int[] _rivals;
    private readonly Stake[][] _questions;
    private bool _isProven = true;

    private Contraction(DecisionFrame frame)
    {
        _frame = frame;
        _center = frame.Region.Blocks.Index().ToDictionary(entry => entry.Index, entry => new Interior(entry.Item, frame.Context).Center);
        var all = Enumerable.Range(0, frame.Strategies.Length).ToList();
        _leader = all.MaxBy(strategy => frame.Evaluate(strategy, _center));
        _rivals = [.. all.Where(strategy => strategy != _leader)];
        _questions = Array.ConvertAll(_rivals, rival => Examiner.Lead(_leader, rival));
    }

    public static ContractionResult Run(DecisionFrame frame) => new Contraction(frame).Trace();

    private ContractionResult Trace()
    {
        var names = _frame.NamesOfStrategies();
        string[] rivals = Array.ConvertAll(_rivals, rival => names[rival]);
        List<ContractionPoint> curve = [.. Enumerable.Range(0, GridSteps + 1).Select(step => (double)step / GridSteps)
            .Select(level => new ContractionPoint(level, new(rivals.AsReadOnly(), AskAt(level, examiner => examiner.Ranges(_questions)))))];

        var high = curve.Find(point => IsAhead(point.Leads.Select(lead => lead.Min)))?.Level ?? 1;
        var low = Math.Max(0, high - (1.0 / GridSteps));
        for (var step = 0; step < Bisections && low < high; step++)
        {
            var middle = (low + high) / 2;
            (low, high) = IsAhead(AskAt(middle, examiner => examiner.Minima(_questions))) ? (low, middle) : (middle, high);
        }

        var center = _frame.Layout.Variables.Select(variable => _frame.Layout.ValueOf(variable.Index, _center));
        var outcome = Verdicts.OfParts(_isProven, _frame.Context) with { Point = [.. center] };
        return new ContractionResult(_frame.Model, outcome, _frame.Context, (names[_leader], high)) { Curve = curve.AsReadOnly() };
    }

    private bool IsAhead(IEnumerable<Extreme> leastLeads) => leastLeads.All(lead => lead.Bound >= -_frame.Tie);

    private T AskAt<T>(double level, Func<Examiner, T> ask)
    {
        _frame.Context.Checkpoint();
        var examiner = new Examiner(level == 0 ? _frame : _frame.Within(Ends(level, _frame.Region.Least), Ends(level, _frame.Region.Most)));
        var answer = ask(examiner);
        _isProven &= examiner.AreProven;
        return answer;
    }

    private double[] Ends(double level, Func<int, double> endOf) => [.. _frame.Layout.PositionOf.Select((position, column) =>
    {
        var center = Math.Clamp(_frame.Layout.ValueOf(column, _center), _frame.Region.Least(position), _frame.Region.Most(position));
        return center + ((1 - level) * (endOf(position) - center));
    })];
}
