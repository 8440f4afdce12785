using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace DecisionOpt.Benchmarks.Peers;

/// <summary>Runs SCIP on a polynomial program, through the C API of the library that OR-Tools ships.</summary>
internal static unsafe class Scip
{
    private const int Okay = 1;

    private static readonly nint Library = Directory.EnumerateFiles(AppContext.BaseDirectory, "libscip*", SearchOption.AllDirectories)
        .Select(path => NativeLibrary.TryLoad(path, out var handle) ? handle : 0).FirstOrDefault(handle => handle != 0);

    public static bool IsInstalled => Library != 0;

    /// <summary>Minimizes to the given gap. The time is SCIP's own for solving, without start-up or reading.</summary>
    public static (double Objective, bool Proven, double Seconds) Minimize(
        IReadOnlyList<Variable> variables, Expression objective, IEnumerable<Relation> constraints, double gap, double cap)
    {
        var path = Path.Combine(Path.GetTempPath(), $"{Guid.NewGuid():N}.pip");
        File.WriteAllText(path, WritePip(variables, objective, constraints));
        nint scip;
        Check(((delegate* unmanaged<nint*, int>)Export("SCIPcreate"))(&scip));
        try
        {
            ((delegate* unmanaged<nint, uint, void>)Export("SCIPsetMessagehdlrQuiet"))(scip, 1);
            Check(((delegate* unmanaged<nint, int>)Export("SCIPincludeDefaultPlugins"))(scip));
            fixed (byte* name = Utf8(path))
            {
                Check(((delegate* unmanaged<nint, byte*, byte*, int>)Export("SCIPreadProb"))(scip, name, null));
            }

            Set(scip, "limits/gap", gap);
            Set(scip, "limits/absgap", gap);
            Set(scip, "limits/time", cap);
            var clock = Stopwatch.StartNew();
            Check(((delegate* unmanaged<nint, int>)Export("SCIPsolve"))(scip));
            var (seconds, value, bound) = (clock.Elapsed.TotalSeconds, Read(scip, "SCIPgetPrimalbound"), Read(scip, "SCIPgetDualbound"));
            return (value, value - bound <= 1.01 * gap * Math.Max(1, Math.Abs(value)), seconds);
        }
        finally
        {
            ((delegate* unmanaged<nint*, int>)Export("SCIPfree"))(&scip);
            File.Delete(path);
        }
    }

    private static string WritePip(IReadOnlyList<Variable> variables, Expression objective, IEnumerable<Relation> constraints)
    {
        var text = new StringBuilder("Minimize\n obj:");
        var constant = AppendTerms(text, objective);
        text.Append(CultureInfo.InvariantCulture, $" {Signed(constant)} one\nSubject to\n");
        var sides = constraints.SelectMany(relation => relation.IsEquality
            ? [(relation.Body, Sign: "=", Limit: relation.Lower)]
            : new[] { (relation.Body, Sign: ">=", Limit: relation.Lower), (relation.Body, Sign: "<=", Limit: relation.Upper) });
        foreach (var (index, side) in sides.Where(side => double.IsFinite(side.Limit)).Index())
        {
            constant = AppendTerms(text.Append(CultureInfo.InvariantCulture, $" c{index}:"), side.Body);
            text.Append(CultureInfo.InvariantCulture, $" {side.Sign} {Signed(side.Limit - constant)}\n");
        }

        text.Append("Bounds\n 1 <= one <= 1\n");
        foreach (var variable in variables)
        {
            text.Append(CultureInfo.InvariantCulture, $" {Signed(variable.Lower)} <= x{variable.Index} <= {Signed(variable.Upper)}\n");
        }

        return text.Append("End\n").ToString();
    }

    /// <summary>Writes all but the constant term, which it returns.</summary>
    private static double AppendTerms(StringBuilder text, Expression expression)
    {
        var terms = Polynomial.TryFrom(expression)!.Monomials.ToLookup(term => term.Symbols.Length > 0);
        foreach (var term in terms[true])
        {
            text.Append("\n  ").Append(Signed(term.Coefficient)).AppendJoin("", term.Symbols.Select(symbol => $" x{symbol}"));
        }

        return terms[false].Sum(term => term.Coefficient);
    }

    private static string Signed(double value) =>
        (value < 0 ? "-" : "+") + (double.IsFinite(value) ? Math.Abs(value).ToString("R", CultureInfo.InvariantCulture) : "inf");

    private static nint Export(string name) => NativeLibrary.GetExport(Library, name);

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text + '\0');

    private static double Read(nint scip, string function) => ((delegate* unmanaged<nint, double>)Export(function))(scip);

    private static void Set(nint scip, string parameter, double value)
    {
        fixed (byte* name = Utf8(parameter))
        {
            Check(((delegate* unmanaged<nint, byte*, double, int>)Export("SCIPsetRealParam"))(scip, name, value));
        }
    }

    private static void Check(int code)
    {
        if (code != Okay)
        {
            throw new InvalidOperationException($"SCIP returned the error code {code}.");
        }
    }
}
