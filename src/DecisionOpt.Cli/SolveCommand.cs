using DecisionOpt.Formats;

namespace DecisionOpt.Cli;

/// <summary>Reads, solves and prints each file afresh, so that one file's failure does not touch the next.</summary>
internal static class SolveCommand
{
    public static ExitCode Run(Terminal terminal, Settings settings)
    {
        if (settings.Report is { } target && ReportFault(target, settings) is { } fault)
        {
            terminal.Error.WriteLine($"{target}: {fault}");
            return ExitCode.BadInput;
        }

        if (!settings.Json)
        {
            TextOutput.WarmUp();
        }

        var report = settings.Report is null ? null : new HtmlReport();
        var code = ExitCode.Solved;
        foreach (string path in settings.Files)
        {
            code = Worse(code, Guard(path, terminal, () => SolveOne(path, settings, terminal, report)));
            if (terminal.Stop.IsCancellationRequested && path != settings.Files[^1])
            {
                terminal.Error.WriteLine($"Stopped: the files after {path} were not solved.");
                code = ExitCode.Limit;
                break;
            }
        }

        return settings.Report is { } page && report is { IsEmpty: false }
            ? Worse(code, Guard(page, terminal, () => report.Save(page)))
            : code;
    }

    private static ExitCode SolveOne(string path, Settings settings, Terminal terminal, HtmlReport? report)
    {
        var file = Inputs.Load(path, settings);
        string? method = Inputs.ChooseMethod(file, settings);
        Answer answer;
        using (var progress = terminal.ErrorIsLive ? new LiveProgress(terminal.Error) : null)
        {
            var options = settings.Options with { Progress = progress };
            answer = Runners.Solve(new Request(file.Model, method, options, settings));
        }

        var solved = new SolvedFile(path, file, answer);
        if (settings.Json)
        {
            terminal.Out.WriteLine(JsonOutput.Line(solved));
        }
        else
        {
            TextOutput.Write(solved, terminal);
        }

        report?.Add(solved);
        return answer.Result.Status switch
        {
            SolveStatus.Infeasible or SolveStatus.Unbounded => ExitCode.NoSolution,

            // An estimate is what sampling was asked for.
            SolveStatus.Limit when answer.Result.Limit != LimitReason.Sampling => ExitCode.Limit,
            _ => ExitCode.Solved,
        };
    }

    private static ExitCode Guard(string path, Terminal terminal, Func<ExitCode> work)
    {
        try
        {
            return work();
        }
        catch (Exception error)
        {
            var (code, message) = error switch
            {
                ModelFileException => (ExitCode.BadInput, error.Message),
                ModelException => (ExitCode.BadInput, $"{path}: {error.Message}"),
                PlatformNotSupportedException => (ExitCode.InternalFault, error.Message),
                OutOfMemoryException => (ExitCode.Limit, $"{path}: The model needs more memory than this machine has."),
                _ => (ExitCode.InternalFault,
                    $"{path}: Internal fault ({error.GetType().Name}): {error.Message} "
                    + "Please report it, with the file."),
            };
            foreach (string line in message.Split(Environment.NewLine))
            {
                terminal.Error.WriteLine(Display.Printable(line));
            }

            return code;
        }
    }

    /// <summary>A report that cannot be written is refused before the solves, not after them.</summary>
    private static string? ReportFault(string target, Settings settings)
    {
        if (Path.GetExtension(target).ToUpperInvariant() is not (".HTML" or ".HTM"))
        {
            return "The name of a report must end in .html.";
        }

        string fullPath = Path.GetFullPath(target);
        if (!Directory.Exists(Path.GetDirectoryName(fullPath)))
        {
            return "The report's folder does not exist.";
        }

        bool isInput = settings.Files.Any(file => file.Length > 0 && Path.GetFullPath(file) == fullPath);
        return isInput ? "The report would overwrite an input file." : null;
    }

    private static ExitCode Worse(ExitCode a, ExitCode b) => a > b ? a : b;
}
