using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace DecisionOpt.Cli.Tests.Repository;

/// <summary>Compiles source as a new project would, with implicit usings, against the assemblies that the tests run with.</summary>
internal static class Compiler
{
    private const string ImplicitUsings = """
        global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;
        global using System.Threading; global using System.Threading.Tasks;
        """;

    private static readonly MetadataReference[] References =
        [.. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path))];

    public static CSharpCompilation Compile(
        IEnumerable<(string Path, string Text)> sources, OutputKind kind, string without = "DecisionOpt.Cli") =>
        CSharpCompilation.Create(
            $"Compiled{Guid.NewGuid():N}",
            sources.Append((Path: "", Text: ImplicitUsings)).Select(source => CSharpSyntaxTree.ParseText(source.Text, path: source.Path)),
            References.Where(reference => !Path.GetFileName(reference.Display!).StartsWith(without, StringComparison.Ordinal)),
            new CSharpCompilationOptions(kind, nullableContextOptions: NullableContextOptions.Enable, allowUnsafe: true));
}
