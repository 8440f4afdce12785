using DecisionOpt.Solvers;

namespace DecisionOpt.Tests.Solvers;

public sealed class CyclingTests
{
    private const double None = double.PositiveInfinity;

    [Fact]
    public void A_program_on_which_the_first_settings_cycle_is_solved_by_the_next()
    {
        (double Cost, double Width)[] columns =
        [
            (1.495347081215748, None), (0.8582495429132031, 0.002647776904509374), (0.8705377781516355, 0.002647776904509375),
            (-0.8810045068995116, None), (0, 0.04175976988097597), (0, 0.05654968838048831), (0, 0.049653384919453154),
            (0.43889267005546506, 0.06107366345092738), (0.24964948911161208, 0.02714385042263438),
            (0.5975679579863215, 0.10178943908487896), (-1.3268144055394524, None), (0, 0.03668087894950593),
            (0, 0.03877692917519199), (0, 0.07143118532272208), (0, 0.018095900281756252),
        ];
        var builder = new LinearProblemBuilder();
        Array.ForEach(columns, column => builder.AddColumn(-column.Width, column.Width, column.Cost));
        builder.Lower[5] = -2.978255284384173E-11;
        builder.AddRow([2, 8, 14], [1, 1, 1], -None, 0);
        builder.AddRow([0, 1, 2], [-1, -2.5504243745491768E-09, -2.0026647289615953], -None, 1.8906629571289102);
        builder.AddRow([0, 1, 2], [-1, -0.5813462293730203, -2.093152183752195], -None, 8.754116493037145E-06);
        builder.AddRow([0, 1, 2], [-1, -0.5836519259703443, -2.089263035305127], -None, 0);
        builder.AddRow([4, 5, 6, 7], [3.1, 4.7, 3.8, -1], -None, 4.60822491277213E-11);
        builder.AddRow([4, 5, 6, 8], [1.3, 1.7, 2.8, -1], -None, 3.588240815588506E-12);
        builder.AddRow([4, 5, 6, 9], [5, 3.6, 4.1, -1], -None, 2.3291590878216084E-10);
        builder.AddRow([3, 4, 5, 6], [1, -8.507181349602206, -7.47999999989874, -12.532959857869946], 0, 0);
        builder.AddRow([11, 12, 13, 14], [4.6, 1.3, 4.4, -1], -None, 4.11404244005098E-12);
        builder.AddRow([10, 11, 12, 13], [1, -7.844051129533607, -2.2167970583551737, -7.503005428245776], 0, 0);

        var result = new OrToolsSolver().Solve(builder.Build(), new SolveOptions { TimeLimit = TimeSpan.FromSeconds(20) });

        result.Status.Should().Be(SolveStatus.Optimal);
        result.Objective.Should().BeApproximately(
            new InteriorPointSolver().Solve(new ConicProblem { Linear = builder.Build() }).Objective, 1e-7);
    }
}
