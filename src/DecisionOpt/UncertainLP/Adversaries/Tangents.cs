using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Finds, at any plan of few decisions, the cut that touches each cell's cost there.</summary>
/// <remarks>One array holds all the cuts from one plan: for each cell in turn, its slopes and then its constant.</remarks>
internal sealed class Tangents : IDisposable
{
    private readonly TwoStageProgram _program;
    private readonly LocalEvaluator _evaluator;
    private readonly Pricer _pricer;
    private readonly int _width;

    public Tangents(TwoStageProgram program, SolveContext context)
    {
        (_program, _evaluator, _width) = (program, LocalEvaluator.ByCell(program, context), program.PlanVariables.Length + 1);
        _pricer = new Pricer(program, _evaluator, context);
    }

    /// <summary>A cell's cut at a point followed by 1, or its slope along a direction followed by 0.</summary>
    public static double ValueOf(double[] cuts, int cell, ReadOnlySpan<double> generator)
    {
        var cut = cuts.AsSpan(cell * generator.Length, generator.Length);
        double value = 0;
        for (int k = 0; k < cut.Length; k++)
        {
            value += cut[k] * generator[k];
        }

        return value;
    }

    public Touch At(double[] point)
    {
        var stage = _program.FirstStage;
        double[] plan = [.. point.Select((value, j) => Math.Clamp(value, stage.Lower[j], stage.Upper[j]))];
        foreach (int j in stage.IntegerColumns)
        {
            plan[j] = Math.Abs(plan[j] - Math.Round(plan[j])) <= 1e-9 * Math.Max(1, Math.Abs(plan[j])) ? Math.Round(plan[j]) : plan[j];
        }

        var (costs, answers) = _pricer.Evaluate(new BatchRequest(plan));
        if (costs is null)
        {
            return new Touch(point, null, [], [.. _pricer.FeasibilityCuts(answers, plan).Select(reason => reason.Cut)]);
        }

        var cuts = new double[answers.Length * _width];
        for (int cell = 0; cell < answers.Length; cell++)
        {
            var cut = cuts.AsSpan(cell * _width, _width);
            int[] columns = _program.Pieces[_evaluator.Batches[cell].Piece].PlanColumns;
            for (int k = 0; k < columns.Length; k++)
            {
                cut[columns[k]] = answers[cell].Slopes[k];
            }

            cut[^1] = answers[cell].Value - Dense.Dot(plan, cut);
        }

        return new Touch(point, costs, cuts, []);
    }

    /// <summary>How much higher a cell's new cut is than its old one at a generator; 0 if the difference may be rounding error.</summary>
    public double Gain(double[] old, double[] fresh, int cell, ReadOnlySpan<double> generator)
    {
        double gain = 0, size = 0;
        for (int k = 0, place = cell * _width; k < _width; k++, place++)
        {
            gain += (fresh[place] - old[place]) * generator[k];
            size += (Math.Abs(fresh[place]) + Math.Abs(old[place]) + 1e-2) * Math.Abs(generator[k]);
        }

        return gain > 1e-12 * size ? gain : 0;
    }

    /// <summary>The plane below which a cell's new cut is the higher.</summary>
    public double[] Crossing(double[] old, double[] fresh, int cell)
    {
        var plane = new double[_width];
        for (int k = 0, place = cell * _width; k < _width; k++, place++)
        {
            // Slopes that differ by rounding alone would make parallel planes meet, somewhere near 1e16.
            double difference = old[place] - fresh[place];
            plane[k] = Math.Abs(difference) <= 1e-12 * (Math.Abs(old[place]) + Math.Abs(fresh[place]) + 1e-2) ? 0 : difference;
        }

        return plane;
    }

    public void Dispose() => _evaluator.Dispose();

    /// <summary>What a probe at a point found: its costs and cuts, or else the cuts that exclude it.</summary>
    internal sealed class Touch(double[] point, PlanCosts? costs, double[] cuts, AffineForm[] feasibilityCuts)
    {
        public double[] Point => point;

        public PlanCosts? Costs => costs;

        public double[] Cuts => cuts;

        public AffineForm[] FeasibilityCuts => feasibilityCuts;
    }
}
