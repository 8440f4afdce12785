using System.Numerics;
using System.Runtime.Intrinsics;

namespace DecisionOpt.Numerics;

/// <summary>The vector operations of a dense kernel, so that it is compiled once for each register width.</summary>
/// <typeparam name="TVector">A vector of doubles.</typeparam>
internal interface ISimd<TVector>
    where TVector : struct
{
    /// <summary>The number of doubles in a vector.</summary>
    static abstract int Count { get; }

    static abstract TVector Broadcast(double value);

    static abstract TVector Load(ref double source);

    /// <summary>Computes a · b + addend, in one instruction where the processor has it.</summary>
    static abstract TVector MultiplyAdd(TVector a, TVector b, TVector addend);

    static abstract void SubtractFrom(ref double target, TVector amount);
}

/// <summary>AVX-512.</summary>
internal readonly struct Simd512 : ISimd<Vector512<double>>
{
    public static int Count => Vector512<double>.Count;

    public static Vector512<double> Broadcast(double value) => Vector512.Create(value);

    public static Vector512<double> Load(ref double source) => Vector512.LoadUnsafe(ref source);

    public static Vector512<double> MultiplyAdd(Vector512<double> a, Vector512<double> b, Vector512<double> addend) =>
        Vector512.MultiplyAddEstimate(a, b, addend);

    public static void SubtractFrom(ref double target, Vector512<double> amount) =>
        (Load(ref target) - amount).StoreUnsafe(ref target);
}

/// <summary>The portable width, which stops short of AVX-512: AVX2, SSE2 or NEON.</summary>
internal readonly struct SimdPortable : ISimd<Vector<double>>
{
    public static int Count => Vector<double>.Count;

    public static Vector<double> Broadcast(double value) => new(value);

    public static Vector<double> Load(ref double source) => Vector.LoadUnsafe(ref source);

    public static Vector<double> MultiplyAdd(Vector<double> a, Vector<double> b, Vector<double> addend) =>
        Vector.MultiplyAddEstimate(a, b, addend);

    public static void SubtractFrom(ref double target, Vector<double> amount) =>
        (Load(ref target) - amount).StoreUnsafe(ref target);
}
