using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Counts how often a plan keeps each promise of a program.</summary>
/// <remarks>The draws come in blocks, each with a seed of its own, so the counts do not depend on which thread takes which block.</remarks>
internal sealed class Simulator
{
    private const int BlockSize = 512;

    private readonly ChanceProgram _program;
    private readonly SolveContext _context;
    private readonly FormSampler _sampler;

    /// <summary>For each form, the value above which it fails.</summary>
    private readonly double[] _limits;

    /// <summary>
    /// For each form, the counters that its failure adds to: its row's, its joint constraint's, and that of all constraints.
    /// </summary>
    private readonly int[][] _counters;

    /// <summary>For each counter, whether something that is not random makes it fail in every draw.</summary>
    private readonly bool[] _alwaysFails;

    public Simulator(ChanceProgram program, double[] point, SolveContext context)
    {
        (_program, _context) = (program, context);
        double tolerance = context.Options.FeasibilityTolerance;
        var forms = new List<(RandomForm Form, double Limit, bool UsesSamples, int[] Counters)>();
        _alwaysFails = new bool[AllCounter + 1 + program.Levels.Length];
        _alwaysFails[AllCounter] = Recheck.Violation(program.Model.Variables, point) > tolerance;
        foreach (var (k, requirement) in program.Requirements.Index())
        {
            forms.AddRange(requirement.Sides.Select(side => (side.Form, 0.0, requirement.UsesSamples, CountersOf(side.Row, k))));
            foreach (var row in requirement.Rows.Where(row => !row.IsRandom && row.ViolationAt(point) > tolerance))
            {
                Array.ForEach(CountersOf(row, k), counter => _alwaysFails[counter] = true);
            }
        }

        forms.AddRange(program.Levels.Select((level, k) => (level.Form, level.At(point), level.UsesSamples, new[] { AllCounter + 1 + k })));
        _limits = [.. forms.Select(entry => entry.Limit + tolerance * entry.Form.ScaleAt(point))];
        _counters = [.. forms.Select(entry => entry.Counters)];
        var resampled = forms.Where(entry => entry.UsesSamples)
            .Select(entry => program.Model.SourceOf(entry.Form.Terms[0].Parameter)).Distinct();
        _sampler = new FormSampler([.. forms.Select(entry => entry.Form)], point, [.. resampled], program.Model.ShockCount);
    }

    /// <summary>The counters are those of the rows, of the requirements, of all constraints at once, and of the objectives.</summary>
    private int AllCounter => RowCount + _program.Requirements.Count;

    private int RowCount => _program.Model.AllConstraints.Count;

    public Simulation Run(int draws)
    {
        var (failures, made) = (new int[_alwaysFails.Length], 0);
        ParallelLoop.For((draws - 1) / BlockSize + 1, _context.Options.Threads, block =>
        {
            if (!_context.ShouldStop || block == 0)
            {
                int count = Math.Min(BlockSize, draws - block * BlockSize);
                RunBlock(block, count, failures);
                Interlocked.Add(ref made, count);
            }
        });

        SuccessRate Rate(string name, double? promised, int counter, SuccessRate[] rows) =>
            new(name, promised, _alwaysFails[counter] ? 0 : made - failures[counter], made) { Rows = rows.AsReadOnly() };

        return new Simulation(
            made,
            [.. _program.Requirements.Select((requirement, k) => Rate(
                requirement.Name,
                requirement.IsRandom ? requirement.Confidence : null,
                RowCount + k,
                [.. requirement.Joint?.Rows.Select(row => Rate(row.Name, null, row.Index, [])) ?? []]))],
            Rate("all constraints", null, AllCounter, []),
            [.. _program.Model.Objectives.Select((objective, k) =>
                Rate(objective.Name, objective.IsRandom ? _program.Levels[k].Confidence : null, AllCounter + 1 + k, []))]);
    }

    private int[] CountersOf(Constraint row, int requirement) => [row.Index, RowCount + requirement, AllCounter];

    private void RunBlock(int block, int draws, int[] totals)
    {
        var random = new SplitMix(_context.Options.Seed, block);
        var (shocks, values) = (new double[_sampler.ShockCount], new double[_limits.Length]);
        var (failures, lastFailure) = (new int[totals.Length], new int[totals.Length]);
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
