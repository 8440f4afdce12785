using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace DecisionOpt.Cli.Tests.Repository;

public class ArchitectureTests
{
    private const string Base = "Numerics Solvers Modeling ";

    private static readonly string[] EngineTypes =
    [
        .. typeof(Model).Assembly.GetTypes()
            .Where(type => type.Namespace == "DecisionOpt.Solvers" && !type.IsInterface)
            .Where(type => Regex.IsMatch(type.Name, "Solver$|Simplex$|Session$|^Scip|^Highs|^MixedIntegerSearch$"))
            .Select(type => type.Name),
    ];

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

    /// <summary>Engines are constructed in one place, which hands them out by the options and the problem's size.</summary>
    [Fact]
    public void No_method_constructs_or_names_an_engine() =>
        NamesAboveTheSolvers().Where(use => EngineTypes.Contains(use.Name)).Should().BeEmpty();

    /// <summary>A tree needs a queue of open nodes, and the shared one has the only such queue.</summary>
    [Fact]
    public void No_method_owns_a_search_tree_or_an_incumbent()
    {
        var types = typeof(Model).Assembly.GetTypes().Where(type => !type.IsNested).ToList();

        types.Where(type => Regex.IsMatch(type.Name, "^(BranchAnd|Incumbent|CuttingPlane|TrustRegion|CutPool)|Simplex"))
            .Should().NotBeEmpty().And.OnlyContain(type => type.Namespace == "DecisionOpt.Solvers");
        NamesAboveTheSolvers().Where(use => use.Name == "PriorityQueue").Should().BeEmpty();
        Checkout.Files("src/DecisionOpt/Solvers", "*.cs").Where(path => Checkout.Read(path).Contains("PriorityQueue<"))
            .Should().Equal("src/DecisionOpt/Solvers/Search/BranchAndBound.cs");
    }

    [Fact]
    public void Only_the_lowering_pass_makes_auxiliary_variables() =>
        Checkout.Files("src/DecisionOpt", "*.cs").Where(path => Checkout.Read(path).Contains("new Variable("))
            .Should().OnlyContain(path => path.Contains("/Modeling/Lowering/") || path.EndsWith("/Modeling/Model.cs"));

    [Fact]
    public void No_two_types_of_the_library_share_a_name() =>
        typeof(Model).Assembly.GetTypes()
            .Where(type => !type.IsNested && type.Namespace?.Split('.')[0] == "DecisionOpt")
            .GroupBy(type => type.Name).Where(group => group.Count() > 1).Select(group => group.Key).Should().BeEmpty();

    [Fact]
    public void Source_lines_fit_side_by_side() =>
        Checkout.Files("src", "*.cs").Where(path => Checkout.Read(path).Split('\n').Any(line => line.Length > 120))
            .Should().BeEmpty();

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

    /// <summary>Every identifier in the code of the modelling layer and the four methods, comments apart.</summary>
    private static IEnumerable<(string Path, string Name)> NamesAboveTheSolvers() =>
        from path in Checkout.Files("src/DecisionOpt", "*.cs")
        where path.Split('/')[2] is not ("Numerics" or "Solvers")
        from token in CSharpSyntaxTree.ParseText(Checkout.Read(path)).GetRoot().DescendantTokens()
        where token.IsKind(SyntaxKind.IdentifierToken)
        select (path, token.Text);
}
