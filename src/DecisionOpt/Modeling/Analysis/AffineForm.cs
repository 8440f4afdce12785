using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt;

/// <summary>
/// constant + Σ coefficients[k] · x[columns[k]], with ascending columns, which are variable indices, and no zeros.
/// </summary>
internal sealed record AffineForm(int[] Columns, double[] Coefficients, double Constant)
{
    /// <summary>A constant of this size rounds away digits of its row that the tolerances can see.</summary>
    public const double BigConstant = Tolerance.Noise / Tolerance.Rounding;

    /// <summary>What rounding took from the form, at the point where its big terms cancel a big constant.</summary>
    public double Residue { get; init; }

    public static AffineForm Of(double constant) => new([], [], constant);

    /// <summary>The form of an expression, or null if it is not linear in the variables alone.</summary>
    public static AffineForm? TryFrom(Expression expression) =>
        expression is Variable variable ? new([variable.Index], [1], 0)
        : Split(expression, out var rest) is var affine && rest.Count == 0 ? affine
        : Polynomial.TryFrom(expression, maxDegree: 1)?.AsAffine();

    /// <summary>
    /// The form of an expression that must be linear. <paramref name="label"/> names its place, such as "the
    /// objective".
    /// </summary>
    public static AffineForm From(Expression expression, string label)
    {
        if (TryFrom(expression) is { } affine)
        {
            return affine;
        }

        Split(expression, out var rest);
        throw ModelException.Of(
            $"In {label}, '{ExpressionText.Brief(rest[0].Atom)}' is not linear in the variables, as it must be here.");
    }

    /// <summary>The terms that are plainly linear; the others go to <paramref name="rest"/>.</summary>
    public static AffineForm Split(Expression expression, out List<Term> rest)
    {
        var terms = Terms.Of(expression);
        var columns = new int[terms.Items.Count];
        var coefficients = new double[terms.Items.Count];
        int count = 0;
        foreach (var (weight, atom) in terms.Items)
        {
            if (atom is Variable variable)
            {
                columns[count] = variable.Index;
                coefficients[count] = weight;
                count++;
            }
        }

        rest = terms.Items;
        rest.RemoveAll(term => term.Atom is Variable);
        return Merged(columns, coefficients, count, terms.Constant, terms.Residue);
    }

    /// <summary>
    /// A form from the first entries of two arrays, in any order and with repeats. It takes over the arrays.
    /// </summary>
    public static AffineForm Merged(
        int[] columns, double[] coefficients, int count, double constant, double residue = 0)
    {
        residue += Math.Abs(constant) < BigConstant ? 0 : LostByMerging(columns, coefficients, count, constant);
        count = SparseMatrixBuilder.Merge(columns.AsSpan(0, count), coefficients.AsSpan(0, count));
        Array.Resize(ref columns, count);
        Array.Resize(ref coefficients, count);
        return new AffineForm(columns, coefficients, constant) { Residue = residue };
    }

    public static AffineForm operator *(double factor, AffineForm form) =>
        new(form.Columns, Array.ConvertAll(form.Coefficients, value => factor * value), factor * form.Constant)
        {
            Residue = factor * form.Residue,
        };

    public static AffineForm operator +(AffineForm left, AffineForm right) => left.Plus((1, right));

    /// <summary>This form plus Σ weight · form.</summary>
    public AffineForm Plus(params ReadOnlySpan<(double Weight, AffineForm Form)> terms)
    {
        int length = Columns.Length;
        foreach (var (_, form) in terms)
        {
            length += form.Columns.Length;
        }

        var columns = new int[length];
        var coefficients = new double[length];
        Columns.CopyTo(columns, 0);
        Coefficients.CopyTo(coefficients, 0);
        int count = Columns.Length;
        var constant = new CompensatedSum(Constant);
        double residue = Residue;
        foreach (var (weight, form) in terms)
        {
            constant.Add(weight * form.Constant);
            residue += weight * form.Residue;
            for (int k = 0; k < form.Columns.Length; k++, count++)
            {
                columns[count] = form.Columns[k];
                coefficients[count] = weight * form.Coefficients[k];
            }
        }

        return Merged(columns, coefficients, count, constant.Rounded, constant.Error + residue);
    }

    public double ValueAt(ReadOnlySpan<double> x)
    {
        double sum = Constant;
        for (int k = 0; k < Columns.Length; k++)
        {
            sum += Coefficients[k] * x[Columns[k]];
        }

        return sum;
    }

    /// <summary>Adds the row lower ≤ form ≤ upper, together with any entries that are open in the builder.</summary>
    public int AddAsRow(LinearProblemBuilder problem, double lower, double upper) =>
        problem.AddRow(Columns, Coefficients, lower - Constant, upper - Constant);

    public void AddToObjective(LinearProblemBuilder problem)
    {
        problem.Offset += Constant;
        for (int k = 0; k < Columns.Length; k++)
        {
            problem.Cost[Columns[k]] += Coefficients[k];
        }
    }

    /// <summary>In 4.3·y + 1e12·(1 − y), the merged coefficient of y loses digits that matter at y = 1.</summary>
    private static double LostByMerging(int[] columns, double[] coefficients, int count, double constant)
    {
        double lost = 0;
        foreach (var repeats in Enumerable.Range(0, count).GroupBy(k => columns[k], k => coefficients[k]))
        {
            var sum = new CompensatedSum();
            foreach (double coefficient in repeats)
            {
                sum.Add(coefficient);
            }

            lost += sum.Rounded * constant < 0 ? sum.Error : 0;
        }

        return lost;
    }
}
