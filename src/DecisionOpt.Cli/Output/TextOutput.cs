using Spectre.Console;

namespace DecisionOpt.Cli;

/// <summary>A result as sentences and tables for a terminal. Users' names go in as text, never as markup.</summary>
internal static class TextOutput
{
    private const int MostRows = 60;
    private const int LongestCell = 70;
    private const int WidthInFiles = 200;

    public static void Write(SolvedFile solved, Terminal terminal)
    {
        var console = Open(terminal.Out, terminal.OutIsLive);
        var result = solved.Answer.Result;
        var colour = result.Status switch
        {
            SolveStatus.Optimal => Color.Green,
            SolveStatus.Infeasible or SolveStatus.Unbounded => Color.Red,
            _ => Color.Yellow,
        };
        Line($"{solved.Path}: {solved.File.Kind}, {solved.Answer.Method}, {result.Elapsed.TotalSeconds:0.00} s",
            new Style(decoration: Decoration.Bold));
        Line(solved.Summary, new Style(colour));
        var notes = solved.Notes.Select(note => "Note: " + note);
        foreach (string sentence in notes.Prepend(solved.Answer.Recommendation).OfType<string>())
        {
            Line(sentence, Style.Plain);
        }

        foreach (var table in solved.Tables)
        {
            console.WriteLine();
            Line(table.Title, new Style(decoration: Decoration.Bold));
            console.Write(Grid(table));
            string? more = table.Rows.Count > MostRows
                ? $"{table.Rows.Count - MostRows:N0} more rows are left out; --json and --report give more."
                : null;
            foreach (string footnote in new[] { more, table.Note }.OfType<string>())
            {
                Line(footnote, new Style(decoration: Decoration.Dim));
            }
        }

        console.WriteLine();
        Line(solved.Diagnostics, new Style(decoration: Decoration.Dim));
        console.WriteLine();

        void Line(string text, Style style)
        {
            console.Write(new Text(Display.Printable(text), style));
            console.WriteLine();
        }
    }

    /// <summary>
    /// Compiling the layout code takes as long as a small solve, so another core does it meanwhile, by drawing into
    /// nothing.
    /// </summary>
    public static void WarmUp() => Task.Run(
        () => Open(TextWriter.Null, isLive: false).Write(Grid(new Table("", ["Name", "Value"], [["a", 1.5]]))));

    private static IAnsiConsole Open(TextWriter writer, bool isLive)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(writer),
            Ansi = isLive ? AnsiSupport.Detect : AnsiSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        if (!isLive || console.Profile.Width < 20)
        {
            console.Profile.Width = WidthInFiles;
        }

        return console;
    }

    private static Spectre.Console.Table Grid(Table table)
    {
        var grid = new Spectre.Console.Table { Border = TableBorder.Rounded };
        foreach (var (column, header) in table.Headers.Index())
        {
            var alignment = table.IsNumeric(column) ? Justify.Right : Justify.Left;
            grid.AddColumn(new TableColumn(new Text(Display.Shorten(header, LongestCell))) { Alignment = alignment });
        }

        foreach (string[] row in table.Text(MostRows))
        {
            grid.AddRow(row.Select(cell => new Text(Display.Shorten(cell, LongestCell))));
        }

        return grid;
    }
}
