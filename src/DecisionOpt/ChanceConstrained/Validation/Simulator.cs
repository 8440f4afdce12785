using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Counts how often a plan keeps each promise of a program.</summary>
/// <remarks>Each block of draws has a seed of its own, so the counts do not depend on the threads.</remarks>
internal sealed class Simulator
{
    private const int BlockSize = 512;

    private readonly ChanceProgram _program;
    private readonly SolveContext _context;
    private readonly FormSampler _sampler;

    /// <summary>For each form, the value above which it fails.</summary>
    private readonly double[] _limits;

    /// <summary>
    /// For each form, the counters that its failure adds to: its row's, its joint constraint's, and that of all
    /// constraints.
    /// </summary>
    private readonly int[][] _counters;

    /// <summary>For each counter, whether something that is not random makes it fail in every draw.</summary>
    private readonly bool[] _alwaysFails;

    public Simulator(ChanceProgram program, double[] point, SolveContext context)
    {
        _program = program;
        _context = context;
        double tolerance = context.Options.FeasibilityTolerance;
        bool IsMissed(Constraint row) => Recheck.Violation(row.Relation, point, program.Means) > tolerance;
        var forms = new List<(RandomForm Form, double Limit, bool UsesSamples, int[] Counters)>();
        _alwaysFails = new bool[AllCounter + 1 + program.Levels.Length];
        _alwaysFails[AllCounter] = Recheck.Violation(program.Model.Variables, point) > tolerance;
        foreach (var (k, requirement) in program.Requirements.Index())
        {
            forms.AddRange(
                requirement.Sides.Select(side => (side.Form, 0.0, requirement.UsesSamples, CountersOf(side.Row, k))));
            foreach (var row in requirement.Rows.Where(row => !row.IsRandom && IsMissed(row)))
            {
                Array.ForEach(CountersOf(row, k), counter => _alwaysFails[counter] = true);
            }
        }

        forms.AddRange(program.Levels.Select(
            (level, k) => (level.Form, level.At(point), level.UsesSamples, new[] { AllCounter + 1 + k })));
        _limits = [.. forms.Select(entry => entry.Limit + entry.Form.AllowanceAt(point, tolerance))];
        _counters = [.. forms.Select(entry => entry.Counters)];
        var resampled = forms.Where(entry => entry.UsesSamples)
            .Select(entry => program.Model.SourceOf(entry.Form.Terms[0].Parameter)).Distinct();
        _sampler = new([.. forms.Select(entry => entry.Form)], point, [.. resampled], program.Model.ShockCount);
    }

    /// <summary>The counters are of the rows, the requirements, all constraints at once, and the objectives.</summary>
    private int AllCounter => RowCount + _program.Requirements.Count;

    private int RowCount => _program.Model.AllConstraints.Count;

    public Simulation Run(int draws)
    {
        var failures = new int[_alwaysFails.Length];
        var made = 0;
        ParallelLoop.For((draws - 1) / BlockSize + 1, _context.Options.Threads, block =>
        {
            if (!_context.ShouldStop || block == 0)
            {
                int count = Math.Min(BlockSize, draws - block * BlockSize);
                RunBlock(block, count, failures);
                Interlocked.Add(ref made, count);
            }
        });

        SuccessRate Rate(string name, double? promised, int k, SuccessRate[] rows) =>
            new(name, promised, _alwaysFails[k] ? 0 : made - failures[k], made) { Rows = rows.AsReadOnly() };

        return new Simulation(
            made,
            [.. _program.Requirements.Select((requirement, k) => Rate(
                requirement.Name,
                requirement.IsRandom ? requirement.Confidence : null,
                RowCount + k,
                [.. requirement.Joint?.Rows.Select(row => Rate(row.Name, null, row.Index, [])) ?? []]))],
            Rate("all constraints", null, AllCounter, []),
            [.. _program.Model.Objectives.Select((goal, k) =>
                Rate(goal.Name, goal.IsRandom ? _program.Levels[k].Confidence : null, AllCounter + 1 + k, []))]);
    }

    private int[] CountersOf(Constraint row, int requirement) => [row.Index, RowCount + requirement, AllCounter];

    private void RunBlock(int block, int draws, int[] totals)
    {
        var random = new SplitMix(_context.Options.Seed, block);
        var shocks = new double[_sampler.ShockCount];
        var values = new double[_limits.Length];
        var failures = new int[totals.Length];
        var lastFailure = new int[totals.Length];
        for (int draw = 1; draw <= draws; draw++)
        {
            _sampler.Draw(random, shocks, values);
            for (int form = 0; form < values.Length; form++)
            {
                foreach (int counter in values[form] <= _limits[form] ? [] : _counters[form])
                {
                    failures[counter] += lastFailure[counter] == draw ? 0 : 1;
                    lastFailure[counter] = draw;
                }
            }
        }

        for (int counter = 0; counter < totals.Length; counter++)
        {
            Interlocked.Add(ref totals[counter], failures[counter]);
        }
    }
}
