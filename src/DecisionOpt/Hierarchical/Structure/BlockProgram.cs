using System.Runtime.InteropServices;
using DecisionOpt.Solvers;

namespace DecisionOpt.Hierarchical;

/// <summary>
/// The fast route for many small linear or quadratic units: only the first rows join them, and <see cref="BorderedSolver"/> uses that.
/// </summary>
/// <remarks>Reading the formulas would take longer than solving them if each made its own arrays, so all pass through one buffer.</remarks>
internal sealed class BlockProgram(SmoothProgram program)
{
    /// <summary>With fewer units the general engines take milliseconds, and give a linear program's answer exactly.</summary>
    public const int FewestUnits = 50;

    private const int MostBorderRows = 50;

    private readonly double[] _cost = new double[program.Variables.Count];
    private readonly List<(int Row, int Column, double Value)> _products = new(program.Variables.Count);
    private readonly List<int> _columns = [];
    private readonly List<double> _coefficients = [];
    private double _constant;
    private double _offset;

    /// <summary>The optimum; null if the program has another shape, or if the lean engine could not prove one.</summary>
    public SolverResult? TrySolve(int borderRows, SolveContext context)
    {
        if (borderRows > MostBorderRows || ReadRows() is not { } linear || !ReadObjective(context))
        {
            return null;
        }

        var problem = new ConicProblem
        {
            Linear = linear with { Cost = _cost, Offset = _offset },
            Quadratic = SymmetricMatrix.FromTriangle(_cost.Length, _products),
        };
        SolverResult? optimum = BorderedSolver.TrySolve(problem, borderRows, context);

        // Multiplying out (x − 1e9)² loses the digits that the bound needs, and the constant term shows when that has happened.
        return 1e-13 * Math.Abs(_offset) <= context.Options.Gap * Math.Max(1, Math.Abs(optimum?.Objective ?? 0)) ? optimum : null;
    }

    private LinearProblem? ReadRows()
    {
        int count = program.Constraints.Count;
        var (rows, lower, upper) = (new SparseMatrixBuilder(count, 8 * count), new double[count], new double[count]);
        for (int i = 0; i < count; i++)
        {
            Relation relation = program.Constraints[i].Relation;
            if (!Load(relation.Body))
            {
                return null;
            }

            rows.AddRow(CollectionsMarshal.AsSpan(_columns), CollectionsMarshal.AsSpan(_coefficients));
            (lower[i], upper[i]) = (relation.Lower - _constant, relation.Upper - _constant);
        }

        return program.Box! with { Matrix = rows.Build(_cost.Length), RowLower = lower, RowUpper = upper };
    }

    private bool ReadObjective(SolveContext context)
    {
        Terms terms = Terms.Of(program.Objective);
        _offset = terms.Constant;
        foreach (var (weight, atom) in terms.Items)
        {
            if (atom is Variable variable)
            {
                _cost[variable.Index] += weight;
            }
            else if (!(weight > 0 && atom is Power { Exponent: 2 } square && Load(square.Operand) && AddSquare(weight)))
            {
                return ReadMixedObjective(context);
            }
        }

        return true;
    }

    /// <summary>Starts again by completing squares, which is slower but also takes products such as x·y.</summary>
    private bool ReadMixedObjective(SolveContext context)
    {
        if (SumOfSquares.TryFrom(program.Objective, context) is not var (squares, rest))
        {
            return false;
        }

        Array.Clear(_cost);
        _products.Clear();
        _offset = rest.Constant;
        foreach (var (column, coefficient) in rest.Columns.Zip(rest.Coefficients))
        {
            _cost[column] += coefficient;
        }

        return squares.TrueForAll(root => Load(root) && AddSquare(1));
    }

    /// <summary>Adds weight · buffer² to the objective, unless it is too long for a block.</summary>
    private bool AddSquare(double weight)
    {
        Span<int> columns = CollectionsMarshal.AsSpan(_columns);
        Span<double> coefficients = CollectionsMarshal.AsSpan(_coefficients);
        int count = SparseMatrixBuilder.Merge(columns, coefficients);
        _offset += weight * _constant * _constant;
        for (int k = 0; k < count && count <= BorderedForm.WidestBlock; k++)
        {
            _cost[columns[k]] += 2 * weight * _constant * coefficients[k];
            for (int l = 0; l <= k; l++)
            {
                _products.Add((columns[k], columns[l], 2 * weight * coefficients[k] * coefficients[l]));
            }
        }

        return count <= BorderedForm.WidestBlock;
    }

    /// <summary>Puts an expression in the buffer, if it is linear.</summary>
    private bool Load(Expression expression)
    {
        Clear();
        return (expression.TreeSize < Terms.SmallTree && Append(1, expression))
            || (AffineForm.TryFrom(expression) is { } form && Load(form));
    }

    private bool Load(AffineForm form)
    {
        Clear();
        _columns.AddRange(form.Columns);
        _coefficients.AddRange(form.Coefficients);
        _constant = form.Constant;
        return true;
    }

    private void Clear()
    {
        _columns.Clear();
        _coefficients.Clear();
        _constant = 0;
    }

    private bool Append(double weight, Expression expression)
    {
        switch (expression)
        {
            case Variable variable:
                _columns.Add(variable.Index);
                _coefficients.Add(weight);
                return true;
            case Constant constant:
                _constant += weight * constant.Value;
                return true;
            case LinearNode sum:
                int k = 0;
                while (k < sum.Count && sum[k] is var (factor, operand) && Append(weight * factor, operand))
                {
                    k++;
                }

                return k == sum.Count;
            default:
                return false;
        }
    }
}
