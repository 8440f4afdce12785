using Google.OrTools.LinearSolver;

namespace DecisionOpt.Solvers;

/// <summary>Interrupts a native solve when either of the context's tokens fires, and never after it has been disposed.</summary>
/// <remarks>OR-Tools clears its interrupt flag as a solve begins, so a single request could be lost: it is repeated on a timer.</remarks>
internal sealed class Interrupter : IDisposable
{
    private const int RepeatMilliseconds = 50;

    private readonly Lock _gate = new();
    private readonly CancellationTokenRegistration _cancelled;
    private readonly CancellationTokenRegistration _stopped;
    private Solver? _solver;
    private Timer? _timer;

    private Interrupter(Solver solver, SolveContext context)
    {
        _solver = solver;
        _cancelled = context.Token.Register(Interrupt);
        _stopped = context.Options.StopToken.Register(Interrupt);
    }

    public static Interrupter? Watch(Solver solver, SolveContext context) =>
        context.Token.CanBeCanceled || context.Options.StopToken.CanBeCanceled ? new Interrupter(solver, context) : null;

    public void Dispose()
    {
        _cancelled.Dispose();
        _stopped.Dispose();
        lock (_gate)
        {
            _solver = null;
            _timer?.Dispose();
        }
    }

    private void Interrupt()
    {
        lock (_gate)
        {
            if (_solver is not null)
            {
                _solver.InterruptSolve();
                _timer ??= new Timer(_ => Interrupt(), null, RepeatMilliseconds, RepeatMilliseconds);
            }
        }
    }
}
