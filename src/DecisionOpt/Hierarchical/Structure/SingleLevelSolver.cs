using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>Solves programs over all of a model's variables, by blocks where there are many units.</summary>
/// <remarks>
/// An engine can guess a column's scale only from its coefficients, and those of an allocation are often all 1. So very
/// small or very large allocations are first measured in fair shares. That guess misleads when a total is far more than
/// the units want, and the program is then solved as it was written.
/// </remarks>
internal sealed class SingleLevelSolver(Organization organization)
{
    /// <summary>With fewer, the general engines take milliseconds, and give a linear program's vertex.</summary>
    private const int FewestBlocks = 50;

    private const int RowsPerBatch = 256;

    /// <summary>Allocations in this range need no scaling.</summary>
    private const double SmallestPlain = 1e-2, LargestPlain = 1e3;

    private readonly Dictionary<int, double> _units = organization.Allocations
        .Where(share => organization.ScaleOf(share) is < SmallestPlain or > LargestPlain)
        .ToDictionary(share => share.Index, share => Magnitude.PowerOfTwo(organization.ScaleOf(share)));

    /// <summary>Solves within the given bounds on the model's own variables.</summary>
    public SolverResult Solve(SmoothProgram program, double[] lower, double[] upper, SolveContext context)
    {
        SolverResult? scaled = _units.Count == 0 ? null : SolveInFairShares(program, lower, upper, context);
        if (scaled is { Status: SolveStatus.Optimal })
        {
            return scaled;
        }

        SolverResult plain = SolveAsWritten(program, lower, upper, context);
        bool isNoBetter = plain.Status == SolveStatus.Limit && !(plain.Objective < scaled?.Objective);
        return isNoBetter ? scaled ?? plain : plain;
    }

    /// <summary>The point comes back in the model's own units. The rows' multipliers do not depend on them.</summary>
    private SolverResult SolveInFairShares(SmoothProgram program, double[] lower, double[] upper, SolveContext context)
    {
        double UnitOf(int column) => _units.GetValueOrDefault(column, 1);
        double[] Divided(double[] bounds) => [.. bounds.Select((bound, j) => bound / UnitOf(j))];
        var scaling = new Substitution(variable => UnitOf(variable.Index) * variable);
        program = program with
        {
            Objective = scaling.Apply(program.Objective),
            Constraints = [.. program.Constraints.Select(row => new Constraint(scaling.Apply(row.Relation), null))],
        };
        try
        {
            SolverResult result = SolveAsWritten(program, Divided(lower), Divided(upper), context);
            return result with { Point = result.Point?.Select((value, j) => value * UnitOf(j)).ToArray() };
        }
        catch (ModelException)
        {
            // The scaling took a coefficient past what an engine accepts. A mistake in the model shows again unscaled.
            return SolverResult.Stopped(LimitReason.Numerical);
        }
    }

    private SolverResult SolveAsWritten(SmoothProgram program, double[] lower, double[] upper, SolveContext context)
    {
        var box = new LinearProblem
        {
            Cost = new double[lower.Length],
            Lower = lower,
            Upper = upper,
            IntegerColumns = [.. program.Variables.Skip(lower.Length).Where(v => v.IsInteger).Select(v => v.Index)],
            Matrix = SparseMatrix.Empty(0, lower.Length),
            RowLower = [],
            RowUpper = [],
        };
        program = program with { Box = box };
        bool hasBlocks = organization.Groups.Length >= FewestBlocks && box.IntegerColumns is [];
        return (hasBlocks ? SolveByBlocks(program, context) : null) ?? program.Solve(context);
    }

    /// <summary>The optimum of a linear or quadratic program; null for another, or if it is not proven so.</summary>
    private static SolverResult? SolveByBlocks(SmoothProgram program, SolveContext context)
    {
        // Forms are made a few at a time, since keeping them all would cost the collector more than the solve.
        var lowering = new Lowering(program.Variables, program.Box);
        foreach (Constraint[] batch in program.Constraints.Chunk(RowsPerBatch))
        {
            lowering.AddConstraints(batch);
        }

        AffineForm rest = AffineForm.Split(program.Objective, out List<Term> terms);
        var squares = terms.Select(term => (term.Weight, Root: AffineForm.TryFrom(((Power)term.Atom).Operand)));
        if (!terms.TrueForAll(term => term is { Weight: > 0, Atom: Power { Exponent: 2 } }))
        {
            if (SumOfSquares.TryFrom(program.Objective, context) is not { } completed)
            {
                return null;
            }

            rest = completed.Rest;
            squares = completed.Squares.Select(root => (1.0, (AffineForm?)root));
        }

        LinearProblemBuilder linear = lowering.Linear;
        rest.AddToObjective(linear);
        var products = new List<(int Row, int Column, double Value)>(terms.Count);
        foreach (var (weight, root) in squares)
        {
            // A square that joins many units would fill Q. The general engines give it a column of its own.
            if (root is not var (columns, coefficients, constant) || columns.Length > Math.Sqrt(linear.ColumnCount))
            {
                return null;
            }

            linear.Offset += weight * constant * constant;
            for (int k = 0; k < columns.Length; k++)
            {
                linear.Cost[columns[k]] += 2 * weight * constant * coefficients[k];
                for (int l = 0; l <= k; l++)
                {
                    products.Add((columns[k], columns[l], 2 * weight * coefficients[k] * coefficients[l]));
                }
            }
        }

        if (lowering.NonlinearConstraints.Any())
        {
            return null;
        }

        SparseMatrix quadratic = SymmetricMatrix.FromTriangle(linear.ColumnCount, products);
        var optimum = context.TrySolveByBlocks(new ConicProblem { Linear = linear.Build(), Quadratic = quadratic });

        // Multiplying out (x − 1e9)² loses the digits that the bound needs, and the constant term shows when it has.
        double roundOff = Tolerance.Residue * Math.Abs(linear.Offset);
        return roundOff <= context.Gap.ToleranceAt(optimum?.Objective ?? 0) ? optimum : null;
    }
}
