using DecisionOpt.Benchmarks;

// Usage: [--public FOLDER] [--list] [WORD...]   runs the benchmarks whose names hold one of the words, or all
//        [--public FOLDER] --side SIDE NAME     measures one side ("peer", or a number of threads) in this process, as for a profiler
//        --soak SOLVES                          shows the memory of one process over that many small solves
List<string> words = [.. args];
if (int.TryParse(Take("--soak"), out int solves) && solves >= 10)
{
    return Soak.Run(solves) ? 0 : 1;
}

bool listOnly = words.Remove("--list");
string? publicFolder = Take("--public"), side = Take("--side");
var benchmarks = typeof(IBenchmarkSuite).Assembly.GetTypes()
    .Where(type => type.IsClass && type.IsAssignableTo(typeof(IBenchmarkSuite)))
    .OrderBy(type => type.FullName, StringComparer.Ordinal)
    .SelectMany(type => ((IBenchmarkSuite)Activator.CreateInstance(type)!).Benchmarks(publicFolder))
    .Where(benchmark => words.Count == 0 || words.Exists(word => benchmark.Name.Contains(word, StringComparison.Ordinal)))
    .ToList();
if (benchmarks.Count == 0 || (publicFolder is not null && !Directory.Exists(publicFolder)))
{
    Console.Error.WriteLine("No benchmark has such a name, or the folder of public problems does not exist. --list shows the names.");
    return 2;
}

if (listOnly)
{
    benchmarks.ForEach(benchmark => Console.WriteLine(benchmark.Name));
    return 0;
}

if (side is not null)
{
    Measurement.Print(benchmarks.Find(benchmark => words.Contains(benchmark.Name)) ?? benchmarks[0], side);
    return 0;
}

Console.WriteLine(publicFolder is null ? "The public problems are left out; name their folder with --public.\n" : "");
Console.WriteLine(Comparison.Header);
var done = new Dictionary<string, Comparison>();
foreach (var benchmark in benchmarks)
{
    Console.WriteLine(done[benchmark.Name] = new Comparison(
        benchmark,
        Measurement.InNewProcess(benchmark, "1", publicFolder)!,
        Measurement.InNewProcess(benchmark, $"{Environment.ProcessorCount}", publicFolder)!,
        benchmark.Peer is null ? null : Measurement.InNewProcess(benchmark, "peer", publicFolder),
        done.GetValueOrDefault(benchmark.TenTimes ?? "")));
}

return done.Values.All(comparison => comparison.Agrees) ? 0 : 1;

string? Take(string option)
{
    int place = words.IndexOf(option);
    string? value = place >= 0 ? words.ElementAtOrDefault(place + 1) : null;
    words.RemoveRange(Math.Max(place, 0), value is null ? 0 : 2);
    return value;
}
