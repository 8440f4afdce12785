namespace DecisionOpt.Solvers;

/// <summary>Interrupts a native solve when either of the context's tokens fires, until it is disposed of.</summary>
/// <remarks>A solver clears its interrupt flag as it begins, so the request is repeated lest it be lost.</remarks>
internal sealed class Interrupter : IDisposable
{
    private const int RepeatMilliseconds = 50;

    private readonly Lock _gate = new();
    private readonly CancellationTokenRegistration _cancelled;
    private readonly CancellationTokenRegistration _stopped;
    private Action? _interrupt;
    private Timer? _timer;

    private Interrupter(Action interrupt, SolveContext context)
    {
        _interrupt = interrupt;
        _cancelled = context.Token.Register(Interrupt);
        _stopped = context.Options.StopToken.Register(Interrupt);
    }

    public static Interrupter? Watch(Action interrupt, SolveContext context) =>
        context.Token.CanBeCanceled || context.Options.StopToken.CanBeCanceled ? new(interrupt, context) : null;

    public void Dispose()
    {
        _cancelled.Dispose();
        _stopped.Dispose();
        lock (_gate)
        {
            _interrupt = null;
            _timer?.Dispose();
        }
    }

    private void Interrupt()
    {
        lock (_gate)
        {
            if (_interrupt is not null)
            {
                _interrupt();
                _timer ??= new Timer(_ => Interrupt(), null, RepeatMilliseconds, RepeatMilliseconds);
            }
        }
    }
}
