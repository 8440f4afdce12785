using System.Net;
using System.Text;

namespace DecisionOpt.Cli;

/// <summary>
/// One self-contained page, with no scripts, for all the solved files: the recommendation, then tables and charts.
/// </summary>
internal sealed class HtmlReport
{
    private const int MostRows = 5000;
    private const int RowsWithoutScrolling = 14;

    private const string Style = """
        body { font: 16px/1.5 system-ui, Arial, sans-serif; color: #222; background: #fff; }
        body { max-width: 920px; margin: 2rem auto; padding: 0 1rem; }
        h1, h2, p { overflow-wrap: anywhere; }
        h1 { font-size: 1.6rem; margin-bottom: 0; }
        h2 { font-size: 1.15rem; margin: 2rem 0 0.5rem; }
        article + article { border-top: 2px solid #d5dae0; margin-top: 3rem; }
        .recommendation { font-size: 1.2rem; background: #eef5fa; padding: 0.8rem 1rem; }
        .recommendation { border-left: 5px solid #0072b2; }
        .unproven { background: #fdf4e3; border-color: #e69f00; }
        .aside { color: #5a6470; font-size: 0.9rem; margin: 0.3rem 0; }
        .rows { overflow: auto; }
        .many { max-height: 32rem; }
        table { font-size: 0.92rem; border-collapse: collapse; min-width: 50%; }
        th, td { text-align: left; padding: 0.3rem 0.7rem; border-bottom: 1px solid #e3e6ea; }
        th, td { max-width: 22rem; overflow-wrap: break-word; }
        th { position: sticky; top: 0; background: #f4f6f8; }
        .number { text-align: right; font-variant-numeric: tabular-nums; }
        td.number { white-space: nowrap; }
        figure { margin: 0; break-inside: avoid; }
        svg { max-width: 100%; height: auto; }
        @media print { .rows { max-height: none; overflow: visible; } }
        """;

    private readonly StringBuilder _body = new();
    private string? _title;
    private int _charts;

    public bool IsEmpty => _title is null;

    public void Add(SolvedFile solved)
    {
        var answer = solved.Answer;
        var page = new StringBuilder("<article>\n");
        string name = Path.GetFileName(solved.Path);
        page.Append(Element("h1", name)).Append(Element("p", solved.File.Model.Description, "aside"));
        string style = answer.Result.Status == SolveStatus.Optimal ? "recommendation" : "recommendation unproven";
        page.Append(Element("p", answer.Recommendation ?? answer.Result.Message, style));
        page.Append(Element("p", answer.Recommendation is null ? null : solved.Summary));
        page.AppendJoin("", solved.Notes.Select(note => Element("p", note)));

        // The first tables are the answer and the later ones its detail, so the pictures go between.
        var tables = solved.Tables.Select(Rows).ToList();
        page.AppendJoin("", [.. tables.Take(2), .. answer.Charts().Select(Figure), .. tables.Skip(2)]);
        string footer = $"DecisionOpt: {solved.File.Kind} model, {answer.Method} method, "
            + $"{answer.Result.Elapsed.TotalSeconds:0.00} s. {solved.Diagnostics}";
        page.Append(Element("p", footer, "aside"));
        _body.Append(page).Append("</article>\n");
        _title ??= name;
    }

    /// <summary>Writes beside the target and then renames, so that a failure leaves an earlier report whole.</summary>
    public ExitCode Save(string path)
    {
        string draft = $"{path}.{Guid.NewGuid():N}.tmp";
        try
        {
            File.WriteAllText(draft, $"""
                <!DOCTYPE html>
                <html lang="en">
                <head>
                <meta charset="utf-8">
                <meta name="viewport" content="width=device-width, initial-scale=1">
                {Element("title", _title)}<style>
                {Style}
                </style>
                </head>
                <body>
                {_body}</body>
                </html>

                """);
            File.Move(draft, path, overwrite: true);
            return ExitCode.Solved;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ModelException($"The report cannot be written: {error.Message}", error);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    /// <summary>
    /// The one place where text enters the page, and so the one place where it is escaped. Null text gives nothing.
    /// </summary>
    private static string Element(string tag, string? text, string? style = null)
    {
        string attribute = style is null ? "" : $" class=\"{style}\"";
        return text is null ? "" : $"<{tag}{attribute}>{WebUtility.HtmlEncode(Display.Printable(text))}</{tag}>\n";
    }

    private static string Rows(Table table)
    {
        string?[] styles = [.. table.Headers.Select((_, column) => table.IsNumeric(column) ? "number" : null)];
        string Row(string tag, string[] cells) =>
            $"<tr>{string.Concat(cells.Select((cell, column) => Element(tag, cell, styles[column]).TrimEnd()))}</tr>\n";
        string? count = table.Rows.Count switch
        {
            > MostRows => $"The first {MostRows:N0} of {table.Rows.Count:N0} rows.",
            > RowsWithoutScrolling => $"{table.Rows.Count:N0} rows; scroll the table for more.",
            _ => null,
        };
        return $"{Element("h2", table.Title)}<div class=\"rows{(count is null ? "" : " many")}\"><table>\n"
            + $"<thead>{Row("th", table.Headers)}</thead>\n<tbody>\n"
            + string.Concat(table.Text(MostRows).Select(cells => Row("td", cells)))
            + $"</tbody></table></div>\n{Element("p", count, "aside")}{Element("p", table.Note, "aside")}";
    }

    /// <summary>
    /// Every chart numbers its clipping paths from 1, and ids hold for the whole page, so each gets a prefix.
    /// </summary>
    private string OwnIds(string svg) => svg[svg.IndexOf("<svg", StringComparison.Ordinal)..]
        .Replace("<clipPath id=\"", $"<clipPath id=\"chart{++_charts}-", StringComparison.Ordinal)
        .Replace("clip-path=\"url(#", $"clip-path=\"url(#chart{_charts}-", StringComparison.Ordinal);

    private string Figure(Chart chart) => SvgCharts.Draw(chart) is var (svg, omitted)
        ? $"<figure>\n{Element("h2", chart.Title)}{OwnIds(svg)}\n"
            + $"{Element("p", chart.Note, "aside")}{Element("p", omitted, "aside")}</figure>\n"
        : "";
}
