using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using DecisionOpt.Cli;

// The output is the same under every culture. The runtime's invariant mode would do that too, but cannot compose
// accents in names.
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.DefaultThreadCurrentUICulture = CultureInfo.InvariantCulture;

Inputs.WarmUp();

// The first Ctrl+C asks for the best answer so far, and a second one ends the process.
using var stop = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
{
    signal.Cancel = !stop.IsCancellationRequested;
    stop.Cancel();
});
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var terminal = new Terminal(
    Console.Out, Console.Error, !Console.IsOutputRedirected, !Console.IsErrorRedirected, stop.Token);
return CommandLine.Run(args, terminal);
