using System.Runtime.Intrinsics;

namespace DecisionOpt.Numerics;

/// <summary>The few vector operations that a dense kernel needs, so that one kernel is compiled once for each register width.</summary>
/// <typeparam name="TVector">A vector of doubles.</typeparam>
internal interface ISimd<TVector>
    where TVector : struct
{
    /// <summary>The number of doubles in a vector.</summary>
    static abstract int Count { get; }

    static abstract TVector Broadcast(double value);

    static abstract TVector Load(ref double source);

    /// <summary>Computes left · right + addend, in one instruction where the processor has it.</summary>
    static abstract TVector MultiplyAdd(TVector left, TVector right, TVector addend);

    static abstract void SubtractFrom(ref double target, TVector amount);
}

/// <summary>AVX-512.</summary>
internal readonly struct Simd512 : ISimd<Vector512<double>>
{
    public static int Count => Vector512<double>.Count;

    public static Vector512<double> Broadcast(double value) => Vector512.Create(value);

    public static Vector512<double> Load(ref double source) => Vector512.LoadUnsafe(ref source);

    public static Vector512<double> MultiplyAdd(Vector512<double> left, Vector512<double> right, Vector512<double> addend) =>
        Vector512.MultiplyAddEstimate(left, right, addend);

    public static void SubtractFrom(ref double target, Vector512<double> amount) => (Load(ref target) - amount).StoreUnsafe(ref target);
}

/// <summary>AVX2.</summary>
internal readonly struct Simd256 : ISimd<Vector256<double>>
{
    public static int Count => Vector256<double>.Count;

    public static Vector256<double> Broadcast(double value) => Vector256.Create(value);

    public static Vector256<double> Load(ref double source) => Vector256.LoadUnsafe(ref source);

    public static Vector256<double> MultiplyAdd(Vector256<double> left, Vector256<double> right, Vector256<double> addend) =>
        Vector256.MultiplyAddEstimate(left, right, addend);

    public static void SubtractFrom(ref double target, Vector256<double> amount) => (Load(ref target) - amount).StoreUnsafe(ref target);
}

/// <summary>The portable width: SSE2, NEON, or the runtime's software form where there is no vector unit.</summary>
internal readonly struct Simd128 : ISimd<Vector128<double>>
{
    public static int Count => Vector128<double>.Count;

    public static Vector128<double> Broadcast(double value) => Vector128.Create(value);

    public static Vector128<double> Load(ref double source) => Vector128.LoadUnsafe(ref source);

    public static Vector128<double> MultiplyAdd(Vector128<double> left, Vector128<double> right, Vector128<double> addend) =>
        Vector128.MultiplyAddEstimate(left, right, addend);

    public static void SubtractFrom(ref double target, Vector128<double> amount) => (Load(ref target) - amount).StoreUnsafe(ref target);
}
