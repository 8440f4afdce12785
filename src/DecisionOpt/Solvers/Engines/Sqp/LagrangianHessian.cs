using DecisionOpt.Numerics;

namespace DecisionOpt.Solvers;

/// <summary>The Hessian of the Lagrangian, H = ∇²f − Σ yᵢ·∇²cᵢ, modified to be positive semidefinite.</summary>
/// <remarks>
/// Near a strict local minimum H need only be positive along the active constraints, and then H + ρ·Σ aᵢaᵢᵀ, summed
/// over their normals, is positive for a large ρ (Finsler's lemma). That term is constant on the active set, so the
/// step stays Newton's. Farther away no ρ will do, and the diagonal is raised instead. Each column is measured in its
/// own unit.
/// </remarks>
internal sealed class LagrangianHessian(SmoothSystem program, SolveContext context)
{
    /// <summary>A longer row would fill the matrix with its square, and is left out of the sum.</summary>
    private const int LongestNormal = 200;

    /// <summary>The values of ρ to try, relative to the largest entry of H.</summary>
    private static readonly double[] Rhos = [2, 32, 512];

    private readonly List<(int Row, int Column, double Value)> _entries = [];

    /// <summary>The modified Hessian at a point. The last step supplies the multipliers and the active set.</summary>
    public SparseMatrix At(Linearization at, SqpStep? last)
    {
        _entries.Clear();
        Add(program.Problem.Objective, 1, at);
        for (int i = 0; i < program.Problem.Constraints.Count && last is not null; i++)
        {
            Add(program.Problem.Constraints[i].Function, -last.RowDuals[program.LinearRowCount + i], at);
        }

        SparseMatrix exact = Assemble(_entries);
        return IsConvex(exact) ? exact : Augmented(exact, at, last) ?? Shifted(exact);
    }

    private void Add(ISmoothFunction? function, double weight, Linearization at)
    {
        if (function is null || weight == 0)
        {
            return;
        }

        var pattern = function.HessianPattern;
        var values = new double[pattern.Length];
        function.Hessian(at.Point, values);
        for (int k = 0; k < pattern.Length; k++)
        {
            // Curvature may be infinite where the slope is not, as for x^1.5 at 0. The line search makes up for it.
            var (row, column) = pattern[k];
            double value = weight * values[k] * at.Unit(row) * at.Unit(column);
            bool isFixed = program.Lower[row] >= program.Upper[row] || program.Lower[column] >= program.Upper[column];
            if (double.IsFinite(value) && !isFixed)
            {
                _entries.Add((row, column, value));
            }
        }
    }

    private SparseMatrix? Augmented(SparseMatrix exact, Linearization at, SqpStep? last)
    {
        var normals = last is null ? [] : ActiveNormals(at, last);
        double size = Dense.MaxNorm(exact.Values);
        return Rhos.Where(_ => normals.Count > 0)
            .Select(rho => normals.Select(entry => entry with { Value = entry.Value * rho * size }))
            .Select(penalty => Assemble([.. _entries, .. penalty]))
            .FirstOrDefault(IsConvex);
    }

    private static List<(int Row, int Column, double Value)> ActiveNormals(Linearization at, SqpStep last)
    {
        var products = last.ActiveColumns.Select(j => (Row: j, Column: j, Value: 1.0)).ToList();
        foreach (int i in last.ActiveRows.Where(i => at.Jacobian.ColumnsOf(i).Length <= LongestNormal))
        {
            int[] columns = [.. at.Jacobian.ColumnsOf(i)];
            double unit = at.RowUnit(i);
            double[] normal = [.. columns.Select(j => at.Jacobian.At(i, j) * at.Unit(j) / unit)];
            for (int k = 0; k < columns.Length; k++)
            {
                for (int l = 0; l <= k; l++)
                {
                    products.Add((columns[k], columns[l], normal[k] * normal[l]));
                }
            }
        }

        return products;
    }

    /// <summary>Adds a growing share of each row's size to its diagonal. All of it makes that dominant.</summary>
    private SparseMatrix Shifted(SparseMatrix exact)
    {
        double[] sizes = [.. exact.Diagonal().Select((_, j) => exact.ValuesOf(j).ToArray().Sum(Math.Abs))];

        // Mirroring a negative diagonal entry first keeps one concave column from slowing all the others.
        var mirrored = _entries.Concat(exact.Diagonal().Select((entry, j) => (j, j, -2 * Math.Min(0, entry)))).ToList();
        for (double share = 1.0 / 65536; ; share *= 4)
        {
            SparseMatrix candidate = Assemble([.. mirrored, .. sizes.Select((size, j) => (j, j, share * size))]);
            if (share >= 1 || IsConvex(candidate))
            {
                return candidate;
            }
        }
    }

    private bool IsConvex(SparseMatrix matrix) =>
        QuadraticCheck.IsSemidefinite(matrix, context.Token.ThrowIfCancellationRequested);

    private SparseMatrix Assemble(List<(int Row, int Column, double Value)> lowerTriangle) =>
        SymmetricMatrix.FromTriangle(program.ColumnCount, lowerTriangle);
}
