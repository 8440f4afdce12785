using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using DecisionOpt.Solvers.Simplex;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Finds good points by minimizing over one block at a time.</summary>
/// <remarks>
/// With the other blocks held, the objective is linear in a block, so each move is a linear program. Sweeps end at a local star minimizer.
/// It is pseudo-global in a block when no adjacent vertex of that block does better, even after the other blocks respond.
/// Ding, Danielson and Ekenberg (2010), Algorithms 1, 3 and 5.
/// </remarks>
internal sealed class MountainClimber(BlockProblem problem, SolveContext context)
{
    private const int SweepLimit = 1000;

    private readonly LinearOracle _oracle = new(context);
    private readonly double[] _gradient = new double[problem.Region.Size];
    private readonly double[] _next = new double[problem.Region.Size];

    /// <summary>Moves a point, which need not be feasible, to a local star minimizer, and returns the value there.</summary>
    public double Climb(double[] point, int firstBlock = 0)
    {
        var (region, value) = (problem.Region, double.PositiveInfinity);
        for (var sweep = 0; sweep < SweepLimit; sweep++)
        {
            for (var k = 0; k < region.Blocks.Length; k++)
            {
                Respond(point, (firstBlock + k) % region.Blocks.Length);
            }

            (var before, value) = (value, problem.ValueAt(point));
            if (!Improves(value, before) || context.ShouldStop)
            {
                break;
            }
        }

        return value;
    }

    /// <summary>Climbs until no vertex next to the given block's is better, and leaves that block's simplex at its vertex.</summary>
    public double ClimbToPseudoGlobal(double[] point, int block, DenseSimplex simplex)
    {
        var trial = new double[point.Length];
        var value = Climb(point);
        while (true)
        {
            simplex.Minimum(problem.Gradient(point, block, _gradient));
            simplex.MoveToVertex();
            simplex.Point.CopyTo(problem.Region.Part(point, block));
            var edges = Edge.AllAt(simplex.Tableau, problem.Region.Blocks[block].Polytope);
            if (!edges.Any(edge => edge.Length is > 0 and < double.PositiveInfinity && Improves(ClimbFromNeighbor(edge), value)))
            {
                return problem.ValueAt(point);
            }

            trial.CopyTo(point, 0);
            value = problem.ValueAt(point);
        }

        double ClimbFromNeighbor(Edge edge)
        {
            context.Checkpoint();
            point.CopyTo(trial, 0);
            Dense.AddScaled(problem.Region.Part(trial, block), edge.Length, edge.Direction);
            return Climb(trial, firstBlock: block + 1);
        }
    }

    private static bool Improves(double value, double before) => value < before - (1e-12 * Math.Abs(value));

    private void Respond(double[] point, int block)
    {
        var next = problem.Region.Part(_next, block);
        if (!double.IsFinite(_oracle.Minimize(problem.Region.Blocks[block], problem.Gradient(point, block, _gradient), next)))
        {
            throw new SolveStoppedException(LimitReason.Numerical);
        }

        next.CopyTo(problem.Region.Part(point, block));
    }
}
