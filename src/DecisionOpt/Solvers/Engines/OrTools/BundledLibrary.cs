using System.Runtime.InteropServices;

namespace DecisionOpt.Solvers;

/// <summary>A native library that OR-Tools ships, called through its own C interface.</summary>
/// <remarks>OR-Tools does not promise these interfaces, so each caller checks the version and has a fallback.</remarks>
internal sealed class BundledLibrary
{
    private readonly nint _handle;

    public BundledLibrary(string linux, string macOS, string windows)
    {
        string name = OperatingSystem.IsWindows() ? windows : OperatingSystem.IsMacOS() ? macOS : linux;
        IsLoaded = NativeLibrary.TryLoad(name, typeof(Google.OrTools.LinearSolver.Solver).Assembly, null, out _handle);
    }

    public bool IsLoaded { get; }

    /// <summary>The address of a function.</summary>
    public nint this[string function] => NativeLibrary.GetExport(_handle, function);

    /// <summary>The value of a function that needs no object, such as a version; null if there is none.</summary>
    public unsafe int? Ask(string name) => IsLoaded && NativeLibrary.TryGetExport(_handle, name, out nint address)
        ? ((delegate* unmanaged<nint, int>)address)(0)
        : null;
}
