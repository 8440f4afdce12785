using System.Diagnostics;
using System.Text.Json.Nodes;
using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Formats;

namespace DecisionOpt.Cli;

/// <summary>
/// The analyses that follow a decision's plain solve on request. They share its time limit, and one that is cut short
/// says so.
/// </summary>
internal sealed class DecisionExtras
{
    private readonly SecurityResult? _security;
    private readonly ContractionResult? _contraction;
    private readonly TornadoResult? _tornado;
    private readonly WinShareResult? _share;
    private readonly List<string> _unfinished = [];
    private readonly string _leader = "";
    private readonly string? _rival;
    private readonly double? _level;

    public DecisionExtras(DecisionModel model, DecisionResult result, SolveOptions options, bool explain)
    {
        if (result.Alternatives.Count == 0)
        {
            return;
        }

        var clock = Stopwatch.StartNew();
        SolveOptions Rest() => options.After(result.Elapsed + clock.Elapsed);
        _level = model.SecurityLevel;
        _security = _level is null ? null : Finished(model.SolveSecurity(Rest()), "security");
        if (!explain)
        {
            return;
        }

        _contraction = result.Alternatives.Count == 1 ? null : Finished(model.SolveContraction(Rest()), "contraction");
        _leader = _contraction?.Leader ?? result.MinimaxRegret.Name;
        var leads = _contraction?.Curve[^1].Leads ?? result.MinimaxRegret.Leads;
        _rival = leads.Keys.MinBy(rival => leads[rival].Min.Value);
        _tornado = Finished(model.SolveTornado(_leader, _rival, Rest()), "tornado");
        _share = _rival is null ? null : Finished(model.SolveWinShare(_leader, _rival, options: Rest()), "win share");
    }

    private string Measure =>
        _rival is null ? $"the expected utility of {_leader}" : $"the lead of {_leader} over {_rival}";

    public IEnumerable<string> Sentences()
    {
        if (_contraction is { Level: > 0 })
        {
            yield return $"{_leader} is best at the central values, and becomes the sure choice "
                + $"once all ranges shrink by {Display.Percent(Math.Round(_contraction.Level, 3))}.";
        }

        if (_share is not null && _contraction is not { Level: 0 })
        {
            yield return $"{_leader} beats {_rival} at about {Display.Percent(Math.Round(_share.Share, 2))} "
                + "of the admissible values.";
        }

        if (_tornado?.Bars is [var widest, ..])
        {
            yield return $"The range that matters most is that of {widest.Variable.Name}.";
        }

        if (_unfinished.Count > 0)
        {
            yield return $"A limit cut short the analysis of {Display.List(_unfinished)}.";
        }
    }

    public void AddDetails(JsonObject json, DecisionModel model)
    {
        JsonNode? Findings(SolveResult? analysis, string key) =>
            analysis is null ? null : ResultJson.Of(model, analysis)[key]?.DeepClone();
        JsonObject? WithNames(JsonNode? findings) =>
            findings?.AsObject().Set("alternative", _leader).Set("rival", _rival);

        json.Set("security", Findings(_security, "security"))
            .Set("contraction", Findings(_contraction, "contraction"))
            .Set("tornado", WithNames(Findings(_tornado, "tornado")))
            .Set("winShare", WithNames(Findings(_share, "winShare")))
            .Set("unfinished", _unfinished.Count == 0 ? null : JsonMembers.List(_unfinished));
    }

    public IEnumerable<Table> Tables()
    {
        if (_security is not null)
        {
            yield return new Table(
                $"Risk of a utility below {Display.Number(_level!.Value)}",
                ["Alternative", "Largest probability"],
                _security.Risks.Keys.Zip(_security.Risks, (name, risk) => new[] { name, Cell.Percent(risk.Value) }));
        }

        if (_tornado is not null)
        {
            yield return new Table(
                $"What moves {Measure}",
                ["Value", "From", "To", "At its low end", "At its high end"],
                _tornado.Bars.Select(
                    bar => new Cell[] { bar.Variable.Name, bar.Range.Low, bar.Range.High, bar.AtLow, bar.AtHigh }))
            {
                Note = $"One value moves at a time from the central point, "
                    + $"where the measure is {Display.Number(_tornado.Central)}.",
            };
        }
    }

    public IEnumerable<Chart> Charts()
    {
        if (_contraction?.Curve is { } curve)
        {
            var series = curve[0].Leads.Keys.OrderBy(rival => curve[0].Leads[rival].Min.Value)
                .Select(rival => new LineSeries(
                    $"over {rival}", [.. curve.Select(point => (100 * point.Level, point.Leads[rival].Min.Value))]));
            string title = $"The least lead of {_leader} as the ranges contract";
            yield return new LineChart(title, "Contraction (%)", "Least lead", [.. series])
            {
                Note = "Once a line is above 0, that rival can no longer be better.",
            };
        }

        if (_tornado is { Bars.Count: > 0 })
        {
            var rows = _tornado.Bars.Select(
                bar => new RangeRow(
                    bar.Variable.Name, Math.Min(bar.AtLow, bar.AtHigh), Math.Max(bar.AtLow, bar.AtHigh)));
            string axis = _rival is null ? "Expected utility" : "Lead";
            yield return new RangeChart($"Tornado: {Measure}", axis, [.. rows], _tornado.Central);
        }
    }

    private T? Finished<T>(T result, string name)
        where T : SolveResult
    {
        if (result.Status == SolveStatus.Optimal || result.Limit == LimitReason.Sampling)
        {
            return result;
        }

        _unfinished.Add(name);
        return null;
    }
}
