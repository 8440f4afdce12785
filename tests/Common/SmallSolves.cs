using DecisionOpt.ChanceConstrained;
using DecisionOpt.DisjointMultilinear;
using DecisionOpt.Hierarchical;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Testing;

/// <summary>Tiny seeded models that between them reach every method and engine, as the requests of a server might.</summary>
internal static class SmallSolves
{
    private static readonly Func<double, SolveOptions?, SolveResult>[] Kinds =
    [
        (size, options) => Program(size, integer: false, needed: 1).Solve(options),
        (size, options) => Program(size, integer: true, needed: 1).Solve(options),
        (size, options) => Program(size, integer: false, needed: 100).Solve(options),
        (size, options) => Chance(size, integer: false).Solve(options),
        (size, options) => Chance(size, integer: true).Solve(options),
        Smooth,
        Allocation,
        Bilinear,
        Decision,
        Regret,
    ];

    public static int KindCount => Kinds.Length;

    public static SolveResult Run(int seed, SolveOptions? options = null) =>
        Kinds[seed % Kinds.Length](5 + (5 * new Random(seed).NextDouble()), options);

    private static ProgramModel Program(double size, bool integer, double needed)
    {
        var model = new ProgramModel();
        var x = model.AddVariables("x", 3, lower: 0, integer: integer);
        model.Require(x.Dot([2, 3, 4]) <= 2 * size);
        model.Require(x.Sum() >= needed);
        model.Maximize(x.Dot([3, 5, 6]));
        return model;
    }

    private static ChanceModel Chance(double size, bool integer)
    {
        var model = new ChanceModel { Confidence = 0.9 };
        var x = model.AddVariables("x", 2, 0, 10, integer);
        model.Require(model.AddNormal("use", [1, 2], Covariance.FromVariances(0.1, 0.2)).Dot(x) <= size);
        model.Maximize(x.Dot([2, 5]));
        return model;
    }

    private static ProgramResult Smooth(double size, SolveOptions? options)
    {
        var model = new ProgramModel();
        var x = model.AddVariables("x", 2, lower: 0);
        model.Require(x.Sum() <= size);
        model.Maximize(Expression.Log(x[0]) + (2 * Expression.Log(x[1])));
        return model.Solve(options);
    }

    private static HierarchicalResult Allocation(double size, SolveOptions? options)
    {
        var model = new HierarchicalModel();
        var budget = model.AddResource("budget", size);
        foreach (int need in new[] { 4, 7 })
        {
            var unit = model.AddUnit($"unit{need}");
            var spent = unit.AddVariable($"spent{need}", lower: 0);
            unit.Use(budget, spent);
            unit.Minimize((spent - need).Squared());
        }

        model.Minimize(model.Units.Sum(unit => unit.Value));
        return model.Solve(options);
    }

    private static MultilinearResult Bilinear(double size, SolveOptions? options)
    {
        var model = new MultilinearModel();
        var (x, y) = (model.AddVariables("x", 2, 0, 4), model.AddVariables("y", 2, 0, 1));
        model.Require(x.Sum() <= size);
        model.Minimize(x.Sum() - (3 * x.Dot(y)) + (size * y[1]));
        return model.Solve(options);
    }

    private static DecisionResult Decision(double size, SolveOptions? options)
    {
        var model = new DecisionModel();
        var bold = model.AddAlternative(
            "bold", Tree.Chance(Tree.Branch("hit", (0.3, 0.6), Tree.Utility(size, 12)), Tree.Branch("miss", Tree.Utility(0, 4))));
        model.Require(model.AddAlternative("safe", Tree.Utility(3, 6)).Utility >= bold["miss"].Utility);
        return model.Solve(options);
    }

    private static RecourseResult Regret(double size, SolveOptions? options)
    {
        var model = new RecourseModel();
        var bought = model.AddVariable("bought", 0, 20);
        model.Require(bought >= model.AddUncertainty(Evidence.Unknown("low", "high")).AddParameter("demand", 3, size), penalty: 4);
        model.Minimize(bought);
        return model.SolveMinimaxRegret(options);
    }
}
