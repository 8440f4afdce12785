using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>A random expression g(x) = certain(x) + Σ quantityₖ · exposureₖ(x), of which small values are good.</summary>
/// <remarks>
/// The solvers see it through <see cref="Mean"/> and <see cref="Spread"/>. Its standard deviation and its samples at a plan are
/// computed from the covariances and the samples as the user gave them, so they check that reformulation and do not repeat it.
/// </remarks>
internal sealed class RandomForm
{
    private const double MostDeviationsInScale = 1e4;

    private readonly ChanceModel _model;
    private readonly double _smallestCoefficient = double.PositiveInfinity;

    /// <summary>The form of sign · (expression − shift).</summary>
    public RandomForm(ChanceModel model, BiaffineForm expression, double sign, double shift, SpreadBuilder spreads)
    {
        _model = model;
        Certain = sign * (expression.Certain with { Constant = expression.Certain.Constant - shift });
        Terms = sign == 1 ? expression.Uncertain : Array.ConvertAll(expression.Uncertain, term => (term.Parameter, sign * term.Factor));
        Mean = Given(source => source.Law.MeanValues);
        Spread = spreads.Build(Terms);
        Tail = new TailLaw(Array.TrueForAll(Terms, term => model.SourceOf(term.Parameter).Law.IsNormal));
        Size = Math.Max(Dense.MaxNorm(Mean.Coefficients), Spread.Size);
        Size = Size > 0 ? Size : Spread.Noise > 0 ? Spread.Noise : 1;
        foreach (double coefficient in Mean.Coefficients)
        {
            _smallestCoefficient = Math.Min(_smallestCoefficient, Math.Abs(coefficient));
        }
    }

    public AffineForm Certain { get; }

    /// <summary>Each random quantity's index, ascending, with its exposure.</summary>
    public (int Parameter, AffineForm Exposure)[] Terms { get; }

    public AffineForm Mean { get; }

    public Spread Spread { get; }

    /// <summary>Normal if every quantity in it is; a sum with one unknown law in it is itself unknown.</summary>
    public TailLaw Tail { get; }

    /// <summary>The size of its coefficients, which follows the units in which it was written.</summary>
    public double Size { get; }

    /// <summary>The number of samples of its one source.</summary>
    public int SampleCount => _model.SourceOf(Terms[0].Parameter).Law.SampleRows!.Length;

    /// <summary>The form when the random quantities take the values of one sample.</summary>
    public AffineForm InSample(int sample) => Given(source => source.Law.SampleRows![sample]);

    /// <summary>Its value at a plan in every sample of its one source.</summary>
    public double[] SamplesAt(double[] point)
    {
        var (source, members, weights) = ExposuresAt(point).Single();
        double certain = Certain.ValueAt(point);
        return Array.ConvertAll(source.Law.SampleRows!, sample => certain + Sparse.Dot(members, weights, sample));
    }

    public double StandardDeviationAt(double[] point) =>
        Math.Sqrt(ExposuresAt(point).Sum(part => Math.Max(0, part.Source.Law.Covariance.VarianceOf(part.Members, part.Weights))));

    /// <summary>For each source in it, which of the source's quantities appear, and with what weights at a plan.</summary>
    public IEnumerable<(RandomSource Source, int[] Members, double[] Weights)> ExposuresAt(double[] point)
    {
        for (int start = 0, end = 0; start < Terms.Length; start = end)
        {
            RandomSource source = _model.SourceOf(Terms[start].Parameter);
            while (end < Terms.Length && _model.SourceOf(Terms[end].Parameter) == source)
            {
                end++;
            }

            var (members, weights) = (new int[end - start], new double[end - start]);
            for (int k = start; k < end; k++)
            {
                (members[k - start], weights[k - start]) = (Terms[k].Parameter - source.FirstIndex, Terms[k].Exposure.ValueAt(point));
            }

            yield return (source, members, weights);
        }
    }

    /// <summary>What a miss at a plan is measured against.</summary>
    /// <remarks>
    /// That is its largest term, with the floor that <see cref="Tolerance.RowViolation"/> has. But a miss that is small beside a mean of
    /// millions can still be many standard deviations, so those cap it; unless the plan hedges, and they are only rounding error.
    /// </remarks>
    public double ScaleAt(double[] point, double deviation)
    {
        double scale = Math.Max(Math.Abs(Mean.Constant), Math.Clamp(1, Math.Min(_smallestCoefficient, Size), Size));
        for (int k = 0; k < Mean.Columns.Length; k++)
        {
            scale = Math.Max(scale, Math.Abs(Mean.Coefficients[k] * point[Mean.Columns[k]]));
        }

        return IsHedgedAt(point, deviation) ? scale : Math.Min(Math.Max(scale, deviation), MostDeviationsInScale * deviation);
    }

    public double ScaleAt(double[] point) => ScaleAt(point, StandardDeviationAt(point));

    /// <summary>Whether its standard deviation at a plan is nothing beside the exposures that cancel in it.</summary>
    public bool IsHedgedAt(double[] point, double deviation)
    {
        double largest = 1;
        foreach (var (_, exposure) in Terms)
        {
            foreach (int column in exposure.Columns)
            {
                largest = Math.Max(largest, Math.Abs(point[column]));
            }
        }

        return deviation <= 1e-6 * Spread.Size * largest;
    }

    private AffineForm Given(Func<RandomSource, double[]> valuesOf)
    {
        int count = Certain.Columns.Length, capacity = count + Terms.Sum(term => term.Exposure.Columns.Length);
        var (columns, coefficients, constant) = (new int[capacity], new double[capacity], Certain.Constant);
        Certain.Columns.CopyTo(columns, 0);
        Certain.Coefficients.CopyTo(coefficients, 0);
        foreach (var (parameter, exposure) in Terms)
        {
            RandomSource source = _model.SourceOf(parameter);
            double value = valuesOf(source)[parameter - source.FirstIndex];
            constant += value * exposure.Constant;
            for (int k = 0; k < exposure.Columns.Length; k++, count++)
            {
                (columns[count], coefficients[count]) = (exposure.Columns[k], value * exposure.Coefficients[k]);
            }
        }

        return AffineForm.Merged(columns, coefficients, count, constant);
    }
}
