using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;

namespace DecisionOpt.Cli.Tests.Repository;

public class ArchitectureTests
{
    private const string Base = "Numerics Solvers Modeling ";

    /// <summary>A layer imports only what lies below it just when it compiles with nothing else present.</summary>
    [Theory]
    [InlineData("Numerics")]
    [InlineData("Numerics Solvers")]
    [InlineData(Base + "Hierarchical")]
    [InlineData(Base + "ChanceConstrained")]
    [InlineData(Base + "DisjointMultilinear")]
    [InlineData(Base + "UncertainLP")]
    public void A_layer_compiles_with_only_the_layers_below_it(string folders)
    {
        var sources = Checkout.Files("src/DecisionOpt", "*.cs")
            .Where(path => folders.Split(' ').Contains(path.Split('/')[2]))
            .Select(path => (path, Checkout.Read(path)));

        Compiler.Compile(sources, OutputKind.DynamicallyLinkedLibrary, without: "DecisionOpt").GetDiagnostics()
            .Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error).Should().BeEmpty();
    }

    [Fact]
    public void Only_one_folder_names_OR_Tools() =>
        Checkout.Files("src", "*.cs").Where(path => Checkout.Read(path).Contains("Google.OrTools", StringComparison.Ordinal))
            .Should().OnlyContain(path => path.StartsWith("src/DecisionOpt/Solvers/Engines/OrTools/", StringComparison.Ordinal));

    [Fact]
    public void The_libraries_never_touch_the_console_and_the_outer_projects_see_only_their_public_API()
    {
        Assembly[] libraries = [typeof(Model).Assembly, typeof(Formats.ModelFile).Assembly];

        libraries.SelectMany(library => library.GetReferencedAssemblies())
            .Should().NotContain(reference => reference.Name == "System.Console");
        libraries.SelectMany(library => library.GetCustomAttributes<InternalsVisibleToAttribute>())
            .Should().OnlyContain(friend => friend.AssemblyName.EndsWith("Tests") || friend.AssemblyName.EndsWith("Benchmarks"));
    }
}
