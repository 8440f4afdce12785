using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using DecisionOpt.Solvers;

namespace DecisionOpt.Benchmarks.Peers;

/// <summary>What ECOS reported.</summary>
/// <param name="Solved">Whether it reached an optimum, to its full or its reduced accuracy.</param>
/// <param name="Objective">The minimum, with the problem's offset.</param>
/// <param name="Seconds">Its own clock for set-up and solve, the best of the runs. R's start and the transfer do not count.</param>
/// <param name="Iterations">Its iterations.</param>
internal sealed record EcosResult(bool Solved, double Objective, double Seconds, int Iterations);

/// <summary>Runs the ECOS cone solver through R's ECOSolveR package (Debian: r-cran-ecosolver and r-cran-matrix).</summary>
internal static class Ecos
{
    private const string Script = """
        suppressMessages({ library(Matrix); library(ECOSolveR) })
        input <- file(commandArgs(TRUE)[1], "rb")
        numbers <- function() { count <- readBin(input, "integer"); readBin(input, "double", count) }
        settings <- numbers(); cost <- numbers(); cones <- as.integer(numbers())
        rows <- function() {
          b <- numbers(); p <- numbers(); j <- numbers(); x <- numbers()
          if (length(b) == 0) list(b = numeric(0)) else
            list(b = b, m = sparseMatrix(j = j, p = p, x = x, dims = c(length(b), length(cost)), index1 = FALSE))
        }
        equal <- rows(); conic <- rows()
        dims <- list(l = as.integer(length(conic$b) - sum(cones)), q = if (length(cones) > 0) cones, e = 0L)
        control <- ecos.control(maxit = 500L, feastol = settings[1], abstol = settings[1], reltol = settings[1])
        best <- Inf; spent <- 0
        for (run in 1:settings[2]) {
          r <- ECOS_csolve(cost + 0, conic$m * 1, conic$b + 0, dims, if (!is.null(equal$m)) equal$m * 1, equal$b + 0, control = control)
          best <- min(best, r$timing[["runtime"]]); spent <- spent + r$timing[["runtime"]]
          if (spent > 3) break
        }
        cat(sprintf("%d %.17g %.17g %d", r$retcodes[["exitFlag"]], r$summary[["pcost"]], best, r$retcodes[["iter"]]))
        """;

    private static readonly Lazy<bool> Installed = new(() => RunR("library(Matrix); library(ECOSolveR)", []) is not null);

    public static bool IsInstalled => Installed.Value;

    /// <summary>Solves a continuous problem with a linear objective. ECOS takes no other: give it squares as cones.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="gap">Its tolerance for the gap and for feasibility.</param>
    /// <param name="runs">The most runs; they end early once three seconds are spent.</param>
    public static EcosResult Solve(ConicProblem problem, double gap = 1e-6, int runs = 5)
    {
        if (problem.Quadratic is not null || problem.Linear.IntegerColumns.Length > 0)
        {
            throw new ArgumentException("ECOS needs a continuous problem with a linear objective.", nameof(problem));
        }

        string path = Path.GetTempFileName();
        try
        {
            Write(path, problem, gap, runs);
            double[] answer = [.. (RunR(Script, [path]) ?? throw new InvalidOperationException("R could not run ECOS."))
                .Split(' ').Select(word => double.TryParse(word, CultureInfo.InvariantCulture, out double value) ? value : double.NaN)];
            return new EcosResult(answer[0] is 0 or 10, answer[1] + problem.Linear.Offset, answer[2], (int)answer[3]);
        }
        finally
        {
            File.Delete(path);
        }
    }

    /// <summary>Writes the form that ECOS takes: A·x = b, and h − G·x in the nonnegative orthant and then the cones.</summary>
    private static void Write(string path, ConicProblem problem, double gap, int runs)
    {
        LinearProblem linear = problem.Linear;
        LinearProblemBuilder equal = new(), conic = new();
        for (int i = 0; i < linear.RowCount; i++)
        {
            AddRange(linear.Matrix.ColumnsOf(i), linear.Matrix.ValuesOf(i), linear.RowLower[i], linear.RowUpper[i]);
        }

        for (int j = 0; j < linear.ColumnCount; j++)
        {
            AddRange([j], [1], linear.Lower[j], linear.Upper[j]);
        }

        for (int i = 0; i < problem.ConeOffsets.Length; i++)
        {
            conic.AddRow(problem.ConeMatrix!.ColumnsOf(i), Negated(problem.ConeMatrix.ValuesOf(i)), 0, problem.ConeOffsets[i]);
        }

        using var file = new BinaryWriter(File.Create(path));
        double[][] header = [[gap, runs], linear.Cost, [.. problem.ConeSizes.Select(size => (double)size)]];
        foreach (double[] numbers in header.Concat(Arrays(equal)).Concat(Arrays(conic)))
        {
            file.Write(numbers.Length);
            Array.ForEach(numbers, file.Write);
        }

        void AddRange(ReadOnlySpan<int> columns, ReadOnlySpan<double> values, double lower, double upper)
        {
            if (upper < Tolerance.Infinity)
            {
                (lower == upper ? equal : conic).AddRow(columns, values, 0, upper);
            }

            if (lower > -Tolerance.Infinity && lower != upper)
            {
                conic.AddRow(columns, Negated(values), 0, -lower);
            }
        }
    }

    private static double[] Negated(ReadOnlySpan<double> values) => [.. values.ToArray().Select(value => -value)];

    private static double[][] Arrays(LinearProblemBuilder rows)
    {
        List<double> starts = [0], columns = [], values = [];
        for (int i = 0; i < rows.RowCount; i++)
        {
            columns.AddRange(rows.ColumnsOf(i).ToArray().Select(column => (double)column));
            values.AddRange(rows.ValuesOf(i));
            starts.Add(values.Count);
        }

        return [[.. rows.RowUpper], [.. starts], [.. columns], [.. values]];
    }

    /// <summary>What a script printed, or null if R is missing or the script failed.</summary>
    private static string? RunR(string script, string[] arguments)
    {
        try
        {
            var start = new ProcessStartInfo("Rscript", ["--vanilla", "-", .. arguments]);
            start.RedirectStandardInput = start.RedirectStandardOutput = true;
            using var process = Process.Start(start)!;
            process.StandardInput.WriteLine(script);
            process.StandardInput.Close();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0 ? output : null;
        }
        catch (Win32Exception)
        {
            return null;
        }
    }
}
