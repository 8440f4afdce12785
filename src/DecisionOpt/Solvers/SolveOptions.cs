using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>How exact, how long and on what a solve runs. Every method takes the same options.</summary>
public sealed record SolveOptions
{
    /// <summary>The smallest gap or feasibility tolerance that double precision can serve.</summary>
    internal const double FinestTolerance = 1e-12;

    internal const double LoosestTolerance = 0.01;

    private const double DefaultTolerance = 1e-6;

    /// <summary>The options that a solve uses when it is given none.</summary>
    public static SolveOptions Default { get; } = new();

    /// <summary>
    /// How near a proven bound must be for <see cref="SolveStatus.Optimal"/>, relative to max(1, |objective|).
    /// The default is 1e-6.
    /// </summary>
    public double Gap
    {
        get;
        init => field = value is >= FinestTolerance and <= 1
            ? value
            : throw ModelException.Of($"The gap is {value}, but it must lie between 1e-12 and 1. For 1%, give 0.01.");
    } = DefaultTolerance;

    /// <summary>How far a plan may miss a constraint, in the constraint's own units. The default is 1e-6.</summary>
    /// <remarks>
    /// It shrinks with a constraint whose terms are all below 1, and grows by a millionth of itself for each unit of
    /// the largest continuous term. Constants and integer terms earn none: a constraint on integers alone holds
    /// exactly.
    /// </remarks>
    public double FeasibilityTolerance
    {
        get;
        init => field = value is >= FinestTolerance and <= LoosestTolerance
            ? value
            : throw ModelException.Of($"The feasibility tolerance is {value}, but it must lie between 1e-12 and 0.01.");
    } = DefaultTolerance;

    /// <summary>
    /// The wall-clock time after which the solve returns its best answer as <see cref="SolveStatus.Limit"/>.
    /// The default is no limit.
    /// </summary>
    public TimeSpan? TimeLimit
    {
        get;
        init
        {
            if (value < TimeSpan.Zero && value != Timeout.InfiniteTimeSpan)
            {
                throw ModelException.Of(
                    $"The time limit is {value}, but it cannot be negative. For no limit, leave it out.");
            }

            field = value == Timeout.InfiniteTimeSpan ? null : value;
        }
    }

    /// <summary>The most threads to use. The default is one a processor. The answer does not depend on it.</summary>
    public int Threads
    {
        get;
        init => field = value >= 1
            ? value
            : throw ModelException.Of($"The number of threads is {value}, but it must be at least 1.");
    } = Environment.ProcessorCount;

    /// <summary>The seed of everything random: sampling, simulation and starting points.</summary>
    public int Seed { get; init; }

    /// <summary>
    /// The engine for every linear and mixed-integer program of the solve. By default each goes to
    /// <see cref="OrToolsSolver"/> or <see cref="SimplexSolver"/>, whichever is quicker at its size.
    /// </summary>
    public ILinearSolver? LinearSolver { get; init; }

    /// <summary>The engine for convex quadratic and second-order cone programs. By default one is chosen.</summary>
    public IConicSolver? ConicSolver { get; init; }

    /// <summary>The engine for smooth nonlinear programs. By default one is chosen to fit the problem.</summary>
    public INonlinearSolver? NonlinearSolver { get; init; }

    /// <summary>Receives bounds as the solve goes on, one report at a time, on any thread.</summary>
    public IProgress<SolveProgress>? Progress { get; init; }

    /// <summary>
    /// Ends the solve as a time limit would, with the best answer so far. The token passed to a solve method differs:
    /// it abandons the solve with an <see cref="OperationCanceledException"/>.
    /// </summary>
    public CancellationToken StopToken { get; init; }

    /// <summary>In a subproblem's options, where its work is counted. So it passes through any engine.</summary>
    internal WorkTally? Tally { get; init; }
}
