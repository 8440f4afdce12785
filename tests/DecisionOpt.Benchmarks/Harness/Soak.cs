using System.Diagnostics;
using DecisionOpt.Testing;

namespace DecisionOpt.Benchmarks;

/// <summary>Shows whether the process grows over many small solves of every kind, as it would in a long-lived server.</summary>
internal static class Soak
{
    /// <summary>Prints memory at each tenth of the run. It passes if the last nine tenths add under a tenth to the process.</summary>
    public static bool Run(int solves)
    {
        Console.WriteLine("| Solves | Process MB | Managed MB |\n|--:|--:|--:|");
        var sizes = new List<double>();
        for (int done = 1; done <= solves; done++)
        {
            SmallSolves.Run(done);
            if (done % Math.Max(1, solves / 10) == 0)
            {
                double managed = GC.GetTotalMemory(forceFullCollection: true) / 1e6;
                using var process = Process.GetCurrentProcess();
                sizes.Add(process.WorkingSet64 / 1e6);
                Console.WriteLine($"| {done:N0} | {sizes[^1]:0} | {managed:0.0} |");
            }
        }

        return sizes[^1] < 1.1 * sizes[0];
    }
}
