using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;

namespace DecisionOpt.Cli;

/// <summary>
/// Draws a tree as SVG: a column for each level and a row for each end, with as many whole levels as fit.
/// </summary>
internal sealed class SvgTree
{
    private const int MostRows = 48;
    private const int MostLevels = 4;
    private const int RowHeight = 42;

    private readonly PlotModel _plot = SvgCharts.NewPlot();
    private readonly int _levels;
    private int _rows;
    private bool _cut;

    private SvgTree(TreeNode root) =>
        _levels = Enumerable.Range(1, Math.Clamp(Depth(root), 1, MostLevels))
            .LastOrDefault(levels => Ends(root, levels) <= MostRows, 1);

    private int LongestLabel => Math.Min(60, 104 / _levels);

    public static (string Svg, string? Omitted) Draw(TreeNode root)
    {
        var tree = new SvgTree(root);
        tree.Place(root, 0);
        tree.AddHiddenAxis(AxisPosition.Bottom, -0.05, tree._levels + 0.05);
        tree.AddHiddenAxis(AxisPosition.Left, 0.4 - tree._rows, 0.6);
        string shapes = "Squares are choices, circles chance, diamonds criteria and triangles outcomes.";
        string note = tree._cut ? shapes + " A hollow node has more branches than are shown." : shapes;
        return (SvgCharts.Export(tree._plot, 24 + (RowHeight * tree._rows)), note);
    }

    private static int Depth(TreeNode node) => node.Children.Length == 0 ? 0 : 1 + node.Children.Max(Depth);

    private static int Ends(TreeNode node, int levels) =>
        levels == 0 ? 1 : Math.Max(1, node.Children.Sum(child => Ends(child, levels - 1)));

    /// <summary>
    /// Draws a subtree and returns the height of its root. A node's name stands on the branch that leads to it.
    /// </summary>
    private double Place(TreeNode node, int level)
    {
        TreeNode[] shown = level < _levels ? [.. node.Children.Take(MostRows)] : [];
        double[] heights = Array.ConvertAll(shown, child => Place(child, level + 1));
        double height = shown.Length == 0 ? -_rows++ : (heights[0] + heights[^1]) / 2;
        string[] labels = Display.Shorten(shown.Select(child => child.Label), LongestLabel);
        foreach (var (child, y, label) in shown.Zip(heights, labels))
        {
            var branch = new PolylineAnnotation
            {
                Color = OxyColor.Parse("#9AA3AD"),
                LineStyle = LineStyle.Solid,
                Layer = AnnotationLayer.BelowSeries,
            };
            branch.Points.AddRange(
                [new(level, height), new(level + 0.06, height), new(level + 0.06, y), new(level + 1, y)]);
            _plot.Annotations.Add(branch);
            Write(label, level + 0.09, y + 0.08, VerticalAlignment.Bottom, 13, "#222222");
            Write(child.Detail, level + 0.09, y - 0.06, VerticalAlignment.Top, 11, "#5A6470");
        }

        bool cut = shown.Length < node.Children.Length;
        var colour = SvgCharts.Palette[(int)node.Shape];
        _cut |= cut;
        _plot.Annotations.Add(new PointAnnotation
        {
            X = level,
            Y = height,
            Size = 6,
            Fill = cut ? OxyColors.White : colour,
            Stroke = colour,
            StrokeThickness = 1.5,
            Shape = node.Shape switch
            {
                TreeNodeShape.Choice => MarkerType.Square,
                TreeNodeShape.Chance => MarkerType.Circle,
                TreeNodeShape.Criteria => MarkerType.Diamond,
                _ => MarkerType.Triangle,
            },
        });
        return height;
    }

    private void AddHiddenAxis(AxisPosition position, double from, double to) =>
        _plot.Axes.Add(new LinearAxis { Position = position, Minimum = from, Maximum = to, IsAxisVisible = false });

    private void Write(string text, double x, double y, VerticalAlignment alignment, int size, string colour) =>
        _plot.Annotations.Add(new TextAnnotation
        {
            Text = Display.Shorten(text, LongestLabel * 13 / size),
            TextPosition = new DataPoint(x, y),
            TextHorizontalAlignment = HorizontalAlignment.Left,
            TextVerticalAlignment = alignment,
            FontSize = size,
            TextColor = OxyColor.Parse(colour),
            StrokeThickness = 0,
            Padding = new OxyThickness(0),
        });
}
