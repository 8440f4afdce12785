using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Draws the values of some random forms together, at one plan.</summary>
/// <remarks>
/// At a plan the forms are  constant + M·ξ + (a term for each resampled source),  with ξ standard normal. When there
/// are fewer forms than shocks, M gives way to a Cholesky factor of M·Mᵀ, which has the same law: two rows on 5,000
/// assets need two shocks.
/// </remarks>
internal sealed class FormSampler
{
    private const int MostCompressedForms = 1000;

    private readonly double[] _constants;
    private readonly SparseMatrix _loadings;
    private readonly List<(int Form, double[] Values)>[] _resampled;

    public FormSampler(RandomForm[] forms, double[] point, RandomSource[] resampled, int shockCount)
    {
        _constants = [.. forms.Select(form => form.MeanAt(point))];
        var terms = resampled.ToDictionary(source => source, _ => new List<(int Form, double[] Values)>());
        var loadings = new SparseMatrixBuilder();
        foreach (var (index, form) in forms.Index())
        {
            foreach (var (source, members, weights) in form.ExposuresAt(point))
            {
                if (terms.TryGetValue(source, out var sampled))
                {
                    _constants[index] -= Sparse.Dot(members, weights, source.Law.MeanValues);
                    double[][] samples = source.Law.SampleRows!;
                    sampled.Add((index, Array.ConvertAll(samples, sample => Sparse.Dot(members, weights, sample))));
                }
                else
                {
                    AddLoadings(loadings, source, members, weights);
                }
            }

            loadings.EndRow();
        }

        _resampled = [.. resampled.Select(source => terms[source])];
        _loadings = loadings.Build(shockCount);
        _loadings = forms.Length < Math.Min(shockCount, MostCompressedForms) ? Compress(_loadings) : _loadings;
    }

    /// <summary>The length of the workspace that a draw needs.</summary>
    public int ShockCount => _loadings.ColumnCount;

    public void Draw(SplitMix random, double[] shocks, double[] values)
    {
        random.FillNormal(shocks);
        for (int form = 0; form < values.Length; form++)
        {
            values[form] = _constants[form] + _loadings.Dot(form, shocks);
        }

        foreach (var source in _resampled)
        {
            int sample = random.Next(source[0].Values.Length);
            foreach (var (form, samples) in source)
            {
                values[form] += samples[sample];
            }
        }
    }

    private static void AddLoadings(SparseMatrixBuilder loadings, RandomSource source, int[] members, double[] weights)
    {
        SparseMatrix root = source.Root;
        foreach (var (member, weight) in members.Zip(weights).Where(term => term.Second != 0))
        {
            for (int entry = root.RowStarts[member]; entry < root.RowStarts[member + 1]; entry++)
            {
                loadings.Add(source.FirstShock + root.Columns[entry], weight * root.Values[entry]);
            }
        }
    }

    private static SparseMatrix Compress(SparseMatrix loadings)
    {
        SparseMatrix byShock = loadings.Transpose();
        double[][] covariance = [.. new int[loadings.RowCount].Select(_ => new double[loadings.RowCount])];
        for (int form = 0; form < covariance.Length; form++)
        {
            for (int entry = loadings.RowStarts[form]; entry < loadings.RowStarts[form + 1]; entry++)
            {
                int shock = loadings.Columns[entry];
                double loading = loadings.Values[entry];
                Sparse.AddScaled(covariance[form], loading, byShock.ColumnsOf(shock), byShock.ValuesOf(shock));
            }
        }

        var factor = SemidefiniteFactor.Of(covariance);
        return factor.Obstacle.Length == 0 ? factor.Rows.Transpose() : loadings;
    }
}
