using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>A local search over one option for each group, which changes one group's at a time while that lowers the minimum.</summary>
/// <remarks>With one option each the relaxation is exact, and a change costs a few pivots. It escapes where sorting gets stuck.</remarks>
internal sealed class FlipSearch(HullProgram hull, SolveContext context)
{
    /// <summary>How many more changes may be tried.</summary>
    public long SolvesLeft { get; set; }

    /// <summary>Leaves the program solved at a local minimum, or says that it has none.</summary>
    public bool Descend(int[] start)
    {
        int[][] options = [.. start.Select(option => new[] { option })];
        double least = Minimum(options);
        for (int group = 0, idle = 0; idle < options.Length; group = (group + 1) % options.Length, idle++)
        {
            EarlyEnd.ThrowIfStopped(context);
            for (int option = 0; option < hull.Groups[group].Options.Length; option++)
            {
                int[][] flipped = [.. options.AsSpan(0, group), [option], .. options.AsSpan(group + 1)];
                if (option != options[group][0] && Minimum(flipped) is var found && found < least - 1e-9 * (1 + Math.Abs(found)))
                {
                    (options, least, idle) = (flipped, found, 0);
                }
            }
        }

        return hull.Solve(options) == SolveStatus.Optimal;
    }

    private double Minimum(int[][] options) =>
        SolvesLeft-- > 0 && hull.Solve(options) == SolveStatus.Optimal ? hull.Objective : double.PositiveInfinity;
}
