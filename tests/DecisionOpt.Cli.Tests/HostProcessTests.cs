using System.Diagnostics;
using System.Text.Json.Nodes;
using DecisionOpt.Testing;

namespace DecisionOpt.Cli.Tests;

/// <summary>What the library does to the process around it. These measure the whole process, so nothing runs beside them.</summary>
[CollectionDefinition(nameof(HostProcessTests), DisableParallelization = true)]
[Collection(nameof(HostProcessTests))]
public class HostProcessTests
{
    [Fact]
    public void Memory_stays_flat_over_many_small_solves()
    {
        var (managedBefore, nativeBefore) = MemoryAfter(500);
        var (managedAfter, nativeAfter) = MemoryAfter(2000);

        (managedAfter - managedBefore).Should().BeLessThan(1_000_000);

        // Solvers that were never freed would hold over 100 MB by now. The allowance is for code that is still being compiled.
        (nativeAfter - nativeBefore).Should().BeLessThan(40_000_000);
    }

    [Fact]
    public void Solves_of_every_kind_at_once_give_the_answers_of_one_at_a_time()
    {
        var seeds = Enumerable.Range(0, 20 * SmallSolves.KindCount).ToList();
        var serial = seeds.ConvertAll(seed => SmallSolves.Run(seed, new SolveOptions { Threads = 1 }));

        var parallel = seeds.AsParallel().AsOrdered().WithDegreeOfParallelism(8).Select(seed => SmallSolves.Run(seed)).ToList();
        GC.Collect();
        GC.WaitForPendingFinalizers();

        serial.Should().OnlyContain(result => result.Status == SolveStatus.Optimal || result.Status == SolveStatus.Infeasible);
        parallel.Select(result => result.ToString()).Should().Equal(serial.Select(result => result.ToString()));
        parallel.SelectMany(result => result.Values).Should().Equal(serial.SelectMany(result => result.Values));
    }

    [Fact]
    public async Task Native_code_writes_nothing_to_either_stream()
    {
        string[] files = [.. ((IEnumerable<string>)SolveCommandTests.Samples).Select(SampleModels.PathOf)];
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        string tests = typeof(HostProcessTests).Assembly.Location;
        string[] arguments = ["exec", "--depsfile", Path.ChangeExtension(tests, "deps.json"),
            typeof(CommandLine).Assembly.Location, "solve", "--json", .. files];
        using var tool =
            Process.Start(new ProcessStartInfo(host, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;

        string[] streams = await Task.WhenAll(tool.StandardOutput.ReadToEndAsync(), tool.StandardError.ReadToEndAsync());

        streams[0].TrimEnd().Split('\n').Select(line => (string?)JsonNode.Parse(line)!["file"]).Should().Equal(files);
        streams[1].Should().BeEmpty();
    }

    private static (long Managed, long Native) MemoryAfter(int solves)
    {
        for (int seed = 0; seed < solves; seed++)
        {
            SmallSolves.Run(seed);
        }

        long managed = GC.GetTotalMemory(forceFullCollection: true);
        using var process = Process.GetCurrentProcess();
        return (managed, process.WorkingSet64 - GC.GetGCMemoryInfo().TotalCommittedBytes);
    }
}
