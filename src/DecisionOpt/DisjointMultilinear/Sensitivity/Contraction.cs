namespace DecisionOpt.DisjointMultilinear;

/// <summary>Finds how far the ranges must contract before one alternative is never worse than any other.</summary>
/// <remarks>
/// At level t each end of each admissible range has moved the share t of the way to the central point, and the
/// statements still hold. The sets are nested and end at that point, so only the best alternative there can come to
/// dominate, and its least lead grows with t. A grid draws the curve, and bisection finds where that lead reaches zero.
/// </remarks>
internal sealed class Contraction
{
    private const int GridSteps = 10;
    private const int Bisections = 10;

    private readonly DecisionFrame _frame;
    private readonly BlockValues _center;
    private readonly int _leader;
    private readonly int[] _rivals;
    private readonly StrategyWeight[][] _questions;
    private bool _isProven = true;
    private Routes _routes;

    private Contraction(DecisionFrame frame)
    {
        _frame = frame;
        _center = [];
        foreach (var (index, block) in frame.Region.Blocks.Index())
        {
            _center[index] = new BlockInterior(block, frame.Context).Center;
        }

        var all = Enumerable.Range(0, frame.Strategies.Length).ToList();
        _leader = all.MaxBy(strategy => frame.Evaluate(strategy, _center));
        _rivals = [.. all.Where(strategy => strategy != _leader)];
        _questions = Array.ConvertAll(_rivals, rival => ExtremeFinder.Lead(_leader, rival));
    }

    public static ContractionResult Run(DecisionFrame frame) => new Contraction(frame).Trace();

    private ContractionResult Trace()
    {
        var names = _frame.NamesOfStrategies();
        var rivals = Array.ConvertAll(_rivals, rival => names[rival]).AsReadOnly();
        var curve = Enumerable.Range(0, GridSteps + 1).Select(step => (double)step / GridSteps)
            .Select(at => new ContractionPoint(at, new(rivals, AskAt(at, finder => finder.Ranges(_questions)))))
            .ToList();

        var high = curve.Find(point => IsAhead(point.Leads.Select(lead => lead.Min)))?.Level ?? 1;
        var low = Math.Max(0, high - (1.0 / GridSteps));
        for (var step = 0; step < Bisections && low < high; step++)
        {
            var middle = (low + high) / 2;
            var isAhead = IsAhead(AskAt(middle, finder => finder.Minima(_questions)));
            (isAhead ? ref high : ref low) = middle;
        }

        var isProven = _frame.Admits(_center) && _isProven;
        double[] center = [.. _frame.Layout.Variables.Select(own => _frame.Layout.ValueOf(own.Index, _center))];
        var outcome = _frame.Conclude(isProven, $"bisection over {_routes.Describe()}");
        outcome.Recheck!.Add(_frame.Model.Variables, center).Add(_frame.Model.Statements, center);
        return new(_frame.Model, outcome with { Point = center }, _frame.Context, (names[_leader], high))
        {
            Curve = curve.AsReadOnly(),
        };
    }

    private bool IsAhead(IEnumerable<Extreme> leastLeads) => leastLeads.All(lead => lead.Bound >= -_frame.Tie);

    private T AskAt<T>(double level, Func<ExtremeFinder, T> ask)
    {
        _frame.Context.Checkpoint();
        var region = _frame.Region;
        var contracted = level == 0 ? _frame : _frame.Within(Ends(level, region.Least), Ends(level, region.Most));
        var finder = new ExtremeFinder(contracted, _frame.Context);
        var answer = ask(finder);
        _isProven &= finder.AreProven;
        _routes |= finder.Routes;
        return answer;
    }

    private double[] Ends(double level, Func<int, double> endOf) => [.. _frame.Layout.PositionOf.Select((at, column) =>
    {
        var center = _frame.Layout.ValueOf(column, _center);
        center = Math.Clamp(center, _frame.Region.Least(at), _frame.Region.Most(at));
        return center + (1 - level) * (endOf(at) - center);
    })];
}
