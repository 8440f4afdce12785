using DecisionOpt.Solvers;
using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.UncertainLP;

/// <summary>
/// The criteria by their definitions: every joint scenario in one program, and every combination of extreme distributions.
/// </summary>
internal sealed class BruteForce
{
    private readonly RandomRecourse _model;
    private readonly LinearProblemBuilder _program = new();
    private readonly List<(int Row, int Column, int ActiveAt)> _switchedRows = [];
    private readonly int[][] _scenarios;
    private readonly int[] _costColumns;
    private readonly double[][] _distributions;

    public BruteForce(RandomRecourse model)
    {
        _model = model;
        _scenarios = [.. RandomEvidence.Product(model.Sources.Select(source =>
            Enumerable.Range(0, source.Values[0].Length).Where(j => source.Odds.Extremes.Any(extreme => extreme[j] > 0))))];
        _distributions = [.. RandomEvidence.Product(model.Sources.Select(source => source.Odds.Extremes)).Select(Joint)];
        int[] plan = [.. model.Columns.Where(column => !column.IsRecourse)
            .Select(column => _program.AddColumn(column.Lower, column.Upper, 0, column.IsInteger))];
        _costColumns = [.. _scenarios.Select(scenario => AddScenario(scenario, plan))];
    }

    /// <summary>z*(f) for each combination of extremes: −∞ if it is unbounded, and +∞ if it is infeasible.</summary>
    private double[] Optima => field ??= [.. _distributions.Select(distribution => LeastMaximum([distribution], [0]))];

    /// <summary>The criterion's optimum, for any plan or for a given one. An unbounded model gives −∞, and an infeasible one +∞.</summary>
    public double Optimum(PlanCriterion criterion, double[]? plan = null) => criterion switch
    {
        PlanCriterion.Optimistic =>
            plan is null ? Optima.Min() : _distributions.Min(distribution => LeastMaximum([distribution], [0], plan)),
        PlanCriterion.Pessimistic => LeastMaximum(_distributions, new double[_distributions.Length], plan),
        _ => double.IsFinite(Optima.Min()) ? LeastMaximum(_distributions, Optima, plan) : Optima.Min(),
    };

    /// <summary>The expected cost under one distribution for each source, of a plan or of the best one.</summary>
    public double Expected(double[][] distributions, double[]? plan = null) => LeastMaximum([Joint(distributions)], [0], plan);

    private double[] Joint(double[][] distributions) =>
        [.. _scenarios.Select(scenario => scenario.Index().Aggregate(1.0, (p, outcome) => p * distributions[outcome.Index][outcome.Item]))];

    private double LeastMaximum(double[][] distributions, double[] offsets, double[]? plan = null)
    {
        var program = new LinearProblemBuilder(_program.Build());
        foreach (var (column, value) in (plan ?? []).Index())
        {
            program.Lower[column] = program.Upper[column] = value;
        }

        int maximum = program.AddColumn(double.NegativeInfinity, double.PositiveInfinity, 1);
        foreach (var (distribution, offset) in distributions.Zip(offsets))
        {
            program.AddRow([maximum, .. _costColumns], [-1, .. distribution], double.NegativeInfinity, offset);
        }

        return _switchedRows.Count == 0 ? Minimum(program.Build()) : Settings(program.Build()).Min(Minimum);
    }

    /// <summary>A linear program for each setting of the binaries, with the rows that are off left out.</summary>
    private IEnumerable<LinearProblem> Settings(LinearProblem problem)
    {
        var ranges = problem.IntegerColumns.Select(j => new[] { problem.Lower[j], problem.Upper[j] }.Distinct());
        foreach (double[] values in RandomEvidence.Product(ranges))
        {
            var setting = new LinearProblemBuilder(problem with { IntegerColumns = [] });
            foreach (var (column, value) in problem.IntegerColumns.Zip(values))
            {
                setting.Lower[column] = setting.Upper[column] = value;
            }

            foreach (var (row, _, _) in _switchedRows.Where(off => setting.Lower[off.Column] != off.ActiveAt))
            {
                setting.RowLower[row] = double.NegativeInfinity;
                setting.RowUpper[row] = double.PositiveInfinity;
            }

            yield return setting.Build();
        }
    }

    private static double Minimum(LinearProblem problem)
    {
        var result = new OrToolsSolver().Solve(problem, new SolveOptions { Gap = 1e-8 });
        result.Status.Should().NotBe(SolveStatus.Limit);
        return result.Status == SolveStatus.Unbounded ? double.NegativeInfinity : result.Objective;
    }

    private int AddScenario(int[] scenario, int[] plan)
    {
        int[] columns = [.. plan, .. _model.Columns.Skip(plan.Length)
            .Select(column => _program.AddColumn(column.Lower, column.Upper, 0, column.IsInteger))];
        double AddTerms(IEnumerable<RandomRecourse.Term> terms) => terms.Sum(term =>
        {
            var (source, offset) = Math.DivRem(term.Parameter, 2);
            double value = term.Coefficient * (term.Parameter < 0 ? 1 : _model.Sources[source].Values[offset][scenario[source]]);
            _program.Add(columns[Math.Max(0, term.Variable)], term.Variable < 0 ? 0 : value);
            return term.Variable < 0 ? value : 0;
        });

        List<(int Column, double Penalty)> shortfalls = [];
        foreach (var (row, (terms, lower, upper, penalty)) in _model.Rows.Index())
        {
            if (_model.Switches.TryGetValue(row, out var off))
            {
                _switchedRows.Add((_program.RowCount, columns[off.Column], off.ActiveAt));
            }

            foreach (int direction in penalty is null ? [] : (int[])[1, -1])
            {
                shortfalls.Add((_program.AddColumn(0, double.PositiveInfinity), penalty!.Value));
                _program.Add(shortfalls[^1].Column, direction);
            }

            double constant = AddTerms(terms);
            _program.EndRow(lower - constant, upper - constant);
        }

        int cost = _program.AddColumn(double.NegativeInfinity, double.PositiveInfinity);
        shortfalls.ForEach(shortfall => _program.Add(shortfall.Column, shortfall.Penalty));
        _program.Add(cost, -1);
        double charge = AddTerms(_model.Cost);
        _program.EndRow(-charge, -charge);
        return cost;
    }
}
