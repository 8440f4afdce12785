using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Mountain climbing (Konno, 1976): finds good points by minimizing over one block at a time.</summary>
/// <remarks>
/// With the other blocks held, the objective is linear in a block, so each move is an LP. Sweeps end at a local star
/// minimizer. That is pseudo-global in a block when no adjacent vertex of the block does better, even after the other
/// blocks respond. Ding, Danielson and Ekenberg (2010), Algorithms 1, 3 and 5.
/// </remarks>
internal sealed class MountainClimber(BlockProblem problem, SolveContext context) : IDisposable
{
    private const int SweepLimit = 1000;

    private readonly BlockRegion _region = problem.Region;
    private readonly LinearOracle _oracle = new(context) { RefinesPoints = true };
    private readonly double[] _gradient = new double[problem.Region.Size], _next = new double[problem.Region.Size];

    /// <summary>Moves a point, which need not be feasible, to a local star minimizer, and returns its value.</summary>
    public double Climb(double[] point, int firstBlock = 0)
    {
        var value = double.PositiveInfinity;
        for (var sweep = 0; sweep < SweepLimit; sweep++)
        {
            for (var k = 0; k < _region.Blocks.Length; k++)
            {
                MinimizeBlock(point, (firstBlock + k) % _region.Blocks.Length);
            }

            var before = value;
            value = problem.ValueAt(point);
            if (!Improves(value, before) || context.ShouldStop)
            {
                break;
            }
        }

        return value;
    }

    /// <summary>Climbs until no vertex next to the given block's is better, and returns that vertex's edges.</summary>
    public List<Edge> ClimbToPseudoGlobal(double[] point, int index)
    {
        var block = _region.Blocks[index];
        var trial = new double[point.Length];
        Climb(point);
        while (true)
        {
            var tableau = new Tableau(block.Polytope, block.Units, _region.Part(point, index), context);
            var value = problem.ValueAt(point);
            tableau.Point().CopyTo(_region.Part(point, index));
            var edges = tableau.Edges();
            if (!edges.Exists(edge => edge.Length is > 0 and < double.PositiveInfinity && Improves(Try(edge), value)))
            {
                return edges;
            }

            trial.CopyTo(point, 0);
        }

        double Try(Edge edge)
        {
            context.Checkpoint();
            point.CopyTo(trial, 0);
            Dense.AddScaled(_region.Part(trial, index), edge.Length, edge.Direction);
            return Climb(trial, firstBlock: index + 1);
        }
    }

    /// <summary>Moves one block of a point to its best, and returns the minimum of that block's terms.</summary>
    public LinearMinimum MinimizeBlock(double[] point, int block)
    {
        var next = _region.Part(_next, block);
        var minimum = _oracle.Minimize(_region.Blocks[block], problem.Gradient(point, block, _gradient), next);
        next.CopyTo(_region.Part(point, block));
        return minimum;
    }

    public void Dispose() => _oracle.Dispose();

    private static bool Improves(double value, double before) => value < before - Tolerance.Residue * Math.Abs(value);
}
