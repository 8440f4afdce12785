using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using Plot = OxyPlot.Series;

namespace DecisionOpt.Cli;

/// <summary>Draws bar, range and line charts as SVG.</summary>
internal static class SvgCharts
{
    public const int Width = 880;

    private const int MostRows = 30;
    private const int MostSeries = 8;
    private const int LongestLabel = 36;

    /// <summary>Colours that people with any kind of colour blindness can tell apart (Okabe and Ito, 2008).</summary>
    public static OxyColor[] Palette { get; } = Array.ConvertAll(
        ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#555555", "#B8A800"], OxyColor.Parse);

    /// <summary>The picture, and a sentence on what it had no room for; or null if there is nothing to draw.</summary>
    public static (string Svg, string? Omitted)? Draw(Chart chart) => chart switch
    {
        BarChart { Categories.Length: > 0, Series.Length: > 0 } bars => Bars(bars),
        RangeChart { Rows.Length: > 0 } ranges => Ranges(ranges),
        LineChart lines when lines.Series.Any(series => series.Points.Any(IsFinite)) => Lines(lines),
        TreeChart tree => SvgTree.Draw(tree.Root),
        _ => null,
    };

    public static PlotModel NewPlot() => new()
    {
        DefaultFont = "Arial, Helvetica, sans-serif",
        DefaultFontSize = 13,
        DefaultColors = Palette,
        PlotAreaBorderThickness = new OxyThickness(0),
        TextColor = OxyColor.Parse("#222222"),
        Padding = new OxyThickness(8, 8, 30, 8),
    };

    public static string Export(PlotModel plot, int height, int width = Width) =>
        SvgExporter.ExportToString(plot, width, height, isDocument: false, new TextMeasurer())
            .Replace("<svg ", $"<svg viewBox=\"0 0 {width} {height}\" ", StringComparison.Ordinal);

    private static bool IsFinite((double X, double Y) point) => double.IsFinite(point.X) && double.IsFinite(point.Y);

    private static (string, string?) Bars(BarChart chart)
    {
        var series = chart.Series.Take(MostSeries).ToList();
        int[] shown = [.. Enumerable.Range(0, chart.Categories.Length)
            .OrderByDescending(row => series.Max(one => new Cell(null, one.Values[row]).Size))
            .Take(Math.Max(10, MostRows / series.Count))
            .Order()];
        var plot = RowPlot(shown.Select(row => chart.Categories[row]), chart.Axis);
        foreach (var (one, name) in series.Zip(Display.Shorten(series.Select(one => one.Name), LongestLabel)))
        {
            var bars = new Plot.BarSeries { Title = name, StrokeThickness = 0 };
            var items = shown.Select((row, place) => new Plot.BarItem(one.Values[row], place));
            bars.Items.AddRange(items.Where(bar => double.IsFinite(bar.Value)));
            plot.Series.Add(bars);
        }

        int legend = AddLegend(plot);
        int height = 70 + legend + (shown.Length * (12 + (12 * series.Count)));
        int all = chart.Categories.Length;
        string? rows = shown.Length < all ? $"the largest {shown.Length} of {all:N0} rows" : null;
        return (Export(plot, height), Omitted(rows, chart.Series.Length));
    }

    private static (string, string?) Ranges(RangeChart chart)
    {
        var rows = chart.Rows.Where(row => double.IsFinite(row.Low) && double.IsFinite(row.High))
            .Take(MostRows)
            .ToList();
        var plot = RowPlot(rows.Select(row => row.Label), chart.Axis);
        var bars = new Plot.IntervalBarSeries
        {
            FillColor = Palette[5],
            StrokeColor = Palette[0],
            StrokeThickness = 2,
            LabelFormatString = "",
        };
        var marks = new Plot.ScatterSeries { MarkerType = MarkerType.Diamond, MarkerSize = 6, MarkerFill = Palette[3] };
        foreach (var (place, row) in rows.Index())
        {
            double low = Math.Min(row.Low, row.High), high = Math.Max(row.Low, row.High);
            bars.Items.Add(new Plot.IntervalBarItem(low, high) { CategoryIndex = place });
            if (row.Mark is { } mark && double.IsFinite(mark))
            {
                marks.Points.Add(new Plot.ScatterPoint(mark, place));
            }
        }

        plot.Series.Add(bars);
        plot.Series.Add(marks);
        double[] values = [.. rows.SelectMany(row => new[] { row.Low, row.High, row.Mark, chart.Reference })
            .OfType<double>().Where(double.IsFinite).DefaultIfEmpty()];
        FitAxis(plot.Axes[1], values);
        if (chart.Reference is { } reference)
        {
            plot.Annotations.Add(new LineAnnotation
            {
                Type = LineAnnotationType.Vertical,
                X = reference,
                Color = Palette[6],
                StrokeThickness = 1.5,
            });
        }

        int all = chart.Rows.Length;
        string? shown = rows.Count < all ? $"the first {rows.Count} of {all:N0} rows" : null;
        return (Export(plot, 70 + (30 * rows.Count)), Omitted(shown, 1));
    }

    private static (string, string?) Lines(LineChart chart)
    {
        var plot = NewPlot();
        var across = ValueAxis(AxisPosition.Bottom, chart.XAxis);
        if (chart.Series.All(series => series.Points.All(point => double.IsInteger(point.X))))
        {
            across.MinimumMajorStep = 1;
        }

        plot.Axes.Add(across);
        plot.Axes.Add(ValueAxis(AxisPosition.Left, chart.YAxis));
        string[] names = Display.Shorten(chart.Series.Select(series => series.Name), LongestLabel);
        foreach (var (index, series) in chart.Series.Take(MostSeries).Index())
        {
            var line = new Plot.LineSeries
            {
                Title = names[index],
                Color = Palette[index],
                LineStyle = series.Joined ? LineStyle.Solid : LineStyle.None,
                MarkerType = series.Points.Length <= 60 || !series.Joined ? MarkerType.Circle : MarkerType.None,
                MarkerFill = Palette[index],
                MarkerSize = series.Joined ? 3.5 : 5,
            };
            line.Points.AddRange(series.Points.Where(IsFinite).Select(point => new DataPoint(point.X, point.Y)));
            plot.Series.Add(line);
        }

        int legend = AddLegend(plot);
        return (Export(plot, 380 + legend), Omitted(null, chart.Series.Length));
    }

    /// <summary>Spans the values with a margin, which gives the axis a length even if they are all equal.</summary>
    private static void FitAxis(Axis axis, double[] values)
    {
        const double ShareOfSpan = 0.04, ShareOfValue = 0.001, Least = 1e-12;
        double margin = Math.Max(ShareOfSpan * (values.Max() - values.Min()), ShareOfValue * Math.Abs(values[0]));
        axis.Minimum = values.Min() - Math.Max(margin, Least);
        axis.Maximum = values.Max() + Math.Max(margin, Least);
    }

    private static PlotModel RowPlot(IEnumerable<string> labels, string axis)
    {
        var plot = NewPlot();
        var rows = new CategoryAxis
        {
            Position = AxisPosition.Left,
            StartPosition = 1,
            EndPosition = 0,
            TickStyle = TickStyle.None,
            GapWidth = 0.5,
        };
        rows.Labels.AddRange(Display.Shorten(labels, LongestLabel));
        plot.Axes.Add(rows);
        plot.Axes.Add(ValueAxis(AxisPosition.Bottom, axis));
        return plot;
    }

    private static LinearAxis ValueAxis(AxisPosition position, string title) => new()
    {
        Position = position,
        Title = Display.Shorten(title, position == AxisPosition.Left ? LongestLabel : 2 * LongestLabel),
        AxisTitleDistance = 10,
        MajorGridlineStyle = LineStyle.Solid,
        MajorGridlineColor = OxyColor.Parse("#E3E6EA"),
        TickStyle = TickStyle.None,
        IntervalLength = position == AxisPosition.Left ? 50 : 90,
        MinimumPadding = 0.03,
        MaximumPadding = 0.03,
        LabelFormatter = value => Display.Number(value),
    };

    /// <summary>Names the series if there are several, and returns the height that this takes.</summary>
    private static int AddLegend(PlotModel plot)
    {
        if (plot.Series.Count < 2)
        {
            return 0;
        }

        plot.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.TopCenter,
            LegendOrientation = LegendOrientation.Horizontal,
        });
        return 40 + (20 * (plot.Series.Sum(series => series.Title.Length + 10) / 100));
    }

    private static string? Omitted(string? rows, int series) => (rows, series > MostSeries) switch
    {
        (null, false) => null,
        (_, false) => $"Shown: {rows}.",
        (null, true) => $"Shown: the first {MostSeries} of {series} series.",
        _ => $"Shown: {rows}, and the first {MostSeries} of {series} series.",
    };
}
