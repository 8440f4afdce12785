using System.Diagnostics;
using DecisionOpt.Solvers;
using DecisionOpt.UncertainLP;
using Google.OrTools.LinearSolver;

namespace DecisionOpt.Benchmarks;

/// <summary>What a user of OR-Tools alone would do with a two-stage model. Building the extensive form is not timed.</summary>
internal static class RecoursePeers
{
    private const int CapSeconds = 40;

    /// <summary>The extensive form in one solve.</summary>
    public static Func<Trial> Extensive(RecourseModel model, string backEnd, string settings = "")
    {
        var program = new TwoStageProgram(new Snapshot(model, new SolveContext()).Statement);
        var problem = new ExtensiveForm(program, new SolveContext()).Problem.Build();
        return () =>
        {
            using var solver = Load(problem, backEnd, settings, out _);
            solver.SetTimeLimit(1000 * CapSeconds);
            var clock = Stopwatch.StartNew();
            bool solved = solver.Solve() == Solver.ResultStatus.OPTIMAL;
            double[] answers = solved ? [program.CostUnit * solver.Objective().Value()] : [];
            return new Trial(answers, solved) { Seconds = clock.Elapsed.TotalSeconds };
        };
    }

    /// <summary>
    /// Minimax regret by one warm primal re-solve for each distinct extreme distribution, and then one program with a row for each.
    /// </summary>
    public static Func<Trial> RegretByEnumeration(RecourseModel model)
    {
        var program = new TwoStageProgram(new Snapshot(model, new SolveContext()).Statement);
        var form = new ExtensiveForm(program, new SolveContext());
        var extremes = program.Sources.Single().Set.Extremes(1_000_000)!;
        return () =>
        {
            using var solver = Load(form.Problem.Build(), "GLOP", "use_preprocessing:false use_scaling:false", out var columns);
            var (cells, objective) = (form.CellColumns.Select(column => columns[column]).ToArray(), solver.Objective());
            void Weigh(Action<Google.OrTools.LinearSolver.Variable, double> set, double[] odds) =>
                cells.Zip(program.CellWeights([odds])).ToList().ForEach(cell => set(cell.First, cell.Second));
            double Minimum() => solver.Solve() == Solver.ResultStatus.OPTIMAL ? objective.Value() : double.NaN;
            var optima = extremes.ConvertAll(odds =>
            {
                Weigh(objective.SetCoefficient, odds);
                return Minimum();
            });

            var excess = solver.MakeNumVar(double.NegativeInfinity, double.PositiveInfinity, "");
            Array.ForEach(cells, cell => objective.SetCoefficient(cell, 0));
            objective.SetCoefficient(excess, 1);
            foreach (var (odds, optimum) in extremes.Zip(optima))
            {
                var row = solver.MakeConstraint(double.NegativeInfinity, optimum);
                row.SetCoefficient(excess, -1);
                Weigh(row.SetCoefficient, odds);
            }

            solver.SetSolverSpecificParametersAsString("use_dual_simplex:true");
            return new Trial([program.CostUnit * Minimum()]) { Remark = $"{extremes.Count} extremes" };
        };
    }

    private static Solver Load(LinearProblem problem, string backEnd, string settings, out Google.OrTools.LinearSolver.Variable[] columns)
    {
        var solver = Solver.CreateSolver(backEnd);
        solver.SetSolverSpecificParametersAsString(settings);
        columns = [.. problem.Lower.Zip(problem.Upper, (lower, upper) => solver.MakeNumVar(lower, upper, ""))];
        var objective = solver.Objective();
        objective.SetOffset(problem.Offset);
        foreach (var (column, cost) in columns.Zip(problem.Cost))
        {
            objective.SetCoefficient(column, cost);
        }

        for (int i = 0; i < problem.RowCount; i++)
        {
            var row = solver.MakeConstraint(problem.RowLower[i], problem.RowUpper[i]);
            for (int k = problem.Matrix.RowStarts[i]; k < problem.Matrix.RowStarts[i + 1]; k++)
            {
                row.SetCoefficient(columns[problem.Matrix.Columns[k]], problem.Matrix.Values[k]);
            }
        }

        return solver;
    }
}
