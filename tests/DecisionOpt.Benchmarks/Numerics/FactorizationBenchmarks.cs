using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Benchmarks.Numerics;

/// <summary>A whole dense factorisation, against the time that its n³/3 operations would take at this core's measured peak.</summary>
internal sealed class FactorizationBenchmarks : IBenchmarkSuite
{
    private const int Size = 1000;
    private const double Operations = Size * (double)Size * Size / 3;

    public IEnumerable<Benchmark> Benchmarks(string? publicFolder) =>
        [new("numerics/LDLᵀ at n = 1,000", Factorization) { Peer = new("FMA peak", () => AtPeak), MinSpeedup = 0.5 }];

    private static Func<SolveOptions, Trial> Factorization()
    {
        var (random, rows) = (new Random(1), new SparseMatrixBuilder());
        for (int i = 0; i < Size; i++)
        {
            rows.AddRow([.. Enumerable.Range(0, i + 1)], [.. Enumerable.Range(0, i).Select(_ => random.NextDouble()), Size]);
        }

        SparseMatrix lower = rows.Build(Size);
        var factors = new SupernodalLdl(new SupernodalStructure(lower.RowStarts, lower.Columns), [.. Enumerable.Repeat(true, Size)]);
        return _ =>
        {
            factors.Factor(lower.Values, regularization: 0);
            return new Trial([], Proven: factors.ReplacedPivots == 0);
        };
    }

    private static Trial AtPeak()
    {
        var sink = new double[Vector512<double>.Count];
        double rate = Enumerable.Range(0, 50).Max(_ =>
        {
            long start = Stopwatch.GetTimestamp();
            double operations = Vector512.IsHardwareAccelerated ? Spin<Simd512, Vector512<double>>(sink)
                : Spin<SimdPortable, System.Numerics.Vector<double>>(sink);
            return operations / (Stopwatch.GetTimestamp() - start) * Stopwatch.Frequency;
        });
        return new Trial([]) { Seconds = Operations / rate, Megabytes = 0, Remark = $"peak {rate / 1e9:F0} GFLOP/s" };
    }

    /// <summary>Runs twelve independent chains of multiply-adds that touch no memory, and returns the number of operations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static double Spin<TSimd, TVector>(double[] sink)
        where TSimd : ISimd<TVector>
        where TVector : struct
    {
        const int Rounds = 200_000, Chains = 12;

        // Each chain starts elsewhere and ends in the sink, or the compiler could merge or drop it.
        TVector x = TSimd.Broadcast(1e-6 * sink.Length);
        TVector a = TSimd.Broadcast(1), b = TSimd.Broadcast(2), c = TSimd.Broadcast(3), d = TSimd.Broadcast(4);
        TVector e = TSimd.Broadcast(5), f = TSimd.Broadcast(6), g = TSimd.Broadcast(7), h = TSimd.Broadcast(8);
        TVector i = TSimd.Broadcast(9), j = TSimd.Broadcast(10), k = TSimd.Broadcast(11), l = TSimd.Broadcast(12);
        for (int round = 0; round < Rounds; round++)
        {
            a = TSimd.MultiplyAdd(x, x, a);
            b = TSimd.MultiplyAdd(x, x, b);
            c = TSimd.MultiplyAdd(x, x, c);
            d = TSimd.MultiplyAdd(x, x, d);
            e = TSimd.MultiplyAdd(x, x, e);
            f = TSimd.MultiplyAdd(x, x, f);
            g = TSimd.MultiplyAdd(x, x, g);
            h = TSimd.MultiplyAdd(x, x, h);
            i = TSimd.MultiplyAdd(x, x, i);
            j = TSimd.MultiplyAdd(x, x, j);
            k = TSimd.MultiplyAdd(x, x, k);
            l = TSimd.MultiplyAdd(x, x, l);
        }

        a = TSimd.MultiplyAdd(TSimd.MultiplyAdd(a, b, c), TSimd.MultiplyAdd(d, e, f), TSimd.MultiplyAdd(g, h, i));
        TSimd.SubtractFrom(ref sink[0], TSimd.MultiplyAdd(a, j, TSimd.MultiplyAdd(k, l, x)));
        return 2.0 * Rounds * Chains * TSimd.Count;
    }
}
