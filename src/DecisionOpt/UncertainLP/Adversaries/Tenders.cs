using DecisionOpt.Numerics;
using DecisionOpt.Solvers;
using MathNet.Numerics.LinearAlgebra;

namespace DecisionOpt.UncertainLP;

/// <summary>The few linear functions of the plan, its tenders, through which alone it reaches some pieces.</summary>
/// <remarks>A penalised row with k uncertain coefficients has at most k + 1 of them, however long it is.</remarks>
/// <param name="Forms">Independent functions of the plan, each scaled to a largest coefficient of 1.</param>
/// <param name="Axes">For each form, a plan on which it is 1 and the others are 0.</param>
internal sealed record Tenders(double[][] Forms, double[][] Axes)
{
    /// <summary>A form that is nearer than this to the span of the others would need too long an axis.</summary>
    private const double LeastIndependence = 1e-4;

    /// <summary>The tenders of some pieces, or null if there are more than a limit.</summary>
    public static Tenders? Of(IEnumerable<Piece> pieces, int planSize, int limit)
    {
        List<double[]> forms = [];
        var orthonormal = new OrthonormalBasis();

        // Short forms first: a lone decision keeps its own bounds.
        var all = pieces.SelectMany(piece => FormsOf(piece, planSize));
        foreach (double[] form in all.OrderBy(form => form.Count(value => value != 0)))
        {
            double[] rest = [.. form];
            if (orthonormal.Orthogonalize(rest) <= Tolerance.Residue * Dense.Norm(form))
            {
                continue;
            }

            if (forms.Count == limit || Dense.Norm(rest) < LeastIndependence * Dense.Norm(form))
            {
                return null;
            }

            Dense.Scale(form, 1 / Dense.MaxNorm(form));
            orthonormal.Add(rest);
            forms.Add(form);
        }

        if (forms.Count == 0)
        {
            return new Tenders([], []);
        }

        var rows = Matrix<double>.Build.DenseOfRowArrays(forms);
        var basis = Matrix<double>.Build.DenseOfColumnArrays(orthonormal.Vectors);
        return new Tenders([.. forms], (basis * (rows * basis).Inverse()).ToColumnArrays());
    }

    /// <summary>The least value of each tender within bounds on the plan; with those swapped, the greatest.</summary>
    public double[] Least(double[] lower, double[] upper) =>
        [.. Forms.Select(form => form.Select((a, j) => a == 0 ? 0 : a * (a > 0 ? lower[j] : upper[j])).Sum())];

    public double[] At(double[] plan) => [.. Forms.Select(form => Dense.Dot(form, plan))];

    /// <summary>The certain part of each row, and what each parameter multiplies in each slot.</summary>
    private static IEnumerable<double[]> FormsOf(Piece piece, int planSize)
    {
        var certain = Enumerable.Range(0, piece.Technology.RowCount)
            .Select(row => piece.Technology.ColumnsOf(row).ToArray().Zip(piece.Technology.ValuesOf(row).ToArray()));
        var uncertain = piece.Slots.SelectMany(slot => slot.Terms.Where(term => term.PlanColumn >= 0)
            .GroupBy(term => (term.Level, term.Offset), term => (term.PlanColumn, term.Coefficient)));
        foreach (var entries in certain.Concat(uncertain))
        {
            var form = new double[planSize];
            foreach (var (column, value) in entries)
            {
                form[piece.PlanColumns[column]] += value;
            }

            yield return form;
        }
    }
}
