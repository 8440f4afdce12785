using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using DecisionOpt.Formats;
using DecisionOpt.Testing;
using Microsoft.CodeAnalysis;

namespace DecisionOpt.Cli.Tests.Repository;

/// <summary>These take over the console and the working folder, so nothing runs beside them.</summary>
[CollectionDefinition(nameof(ManualTests), DisableParallelization = true)]
[Collection(nameof(ManualTests))]
public class ManualTests
{
    public static TheoryData<string> Pages => ["README.md", .. Checkout.Files("docs", "*.md")];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_program_compiles_runs_and_prints_what_the_page_shows(string page)
    {
        foreach (var block in Regex.Matches(Checkout.Read(page), "(?s)```csharp\n(.*?)```(?:\\s*```text\n(.*?)```)?")
            .Select(match => match.Groups))
        {
            string printed = Run(page, block[1].Value);
            if (block[2].Success)
            {
                printed.ReplaceLineEndings("\n").TrimEnd().Should().Be(block[2].Value.TrimEnd());
            }
        }
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_whole_model_file_reads_and_every_link_leads_somewhere(string page)
    {
        string text = Checkout.Read(page);
        foreach (string model in Regex.Matches(text, "(?s)```jsonc?\n(.*?)```").Select(match => match.Groups[1].Value))
        {
            if (model.Contains("\"kind\"", StringComparison.Ordinal) && !model.Contains("\"status\"", StringComparison.Ordinal))
            {
                FluentActions.Invoking(() => ModelFile.Parse(model, SampleModels.PathOf(""))).Should().NotThrow();
            }
        }

        Regex.Matches(text, @"\[[^\]\n]+\]\((?!https?:)([^)#\s]+)")
            .Select(link => Path.Combine(Checkout.Root, Path.GetDirectoryName(page)!, link.Groups[1].Value))
            .Where(target => !Path.Exists(target))
            .Should().BeEmpty();
    }

    private static string Run(string page, string source)
    {
        using var image = new MemoryStream();
        Compiler.Compile([(page, source)], OutputKind.ConsoleApplication).Emit(image).Diagnostics
            .Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning).Should().BeEmpty();

        using var folder = new ScratchFolder();
        using var printed = new StringWriter(CultureInfo.InvariantCulture);
        var (console, directory) = (Console.Out, Environment.CurrentDirectory);
        try
        {
            Console.SetOut(printed);
            (Environment.CurrentDirectory, CultureInfo.CurrentCulture) = (folder.Root, CultureInfo.InvariantCulture);
            Assembly.Load(image.ToArray()).EntryPoint!.Invoke(null, [Array.Empty<string>()]);
            return printed.ToString();
        }
        finally
        {
            Console.SetOut(console);
            Environment.CurrentDirectory = directory;
        }
    }
}
