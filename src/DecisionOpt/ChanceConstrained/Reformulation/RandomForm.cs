using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>A random expression g(x) = certain(x) + Σ quantityₖ · exposureₖ(x), of which less is better.</summary>
/// <remarks>
/// The solvers see it through <see cref="Mean"/> and <see cref="Spread"/>. Its standard deviation and its samples at a
/// plan are computed from the covariances and the samples as the user gave them, so they check that reformulation and
/// do not repeat it.
/// </remarks>
internal sealed class RandomForm
{
    /// <summary>Misses are measured against this many standard deviations, if that is stricter than the row.</summary>
    private const double DeviationsInScale = 1e4;

    /// <summary>A standard deviation below this share of the exposures that cancel in it is round-off.</summary>
    private const double HedgedShare = 1e-6;

    private readonly ChanceModel _model;

    /// <summary>The form of sign · (expression − shift).</summary>
    public RandomForm(ChanceModel model, BiaffineForm expression, double sign, double shift, SpreadBuilder spreads)
    {
        _model = model;
        Certain = sign * (expression.Certain + AffineForm.Of(-shift));
        Terms = expression.Uncertain;
        Terms = sign == 1 ? Terms : [.. Terms.Select(term => (term.Parameter, sign * term.Exposure))];
        Mean = Given(source => source.Law.MeanValues);
        Spread = spreads.Build(Terms);
        Tail = new TailLaw(Array.TrueForAll(Terms, term => model.SourceOf(term.Parameter).Law.IsNormal));

        // An integer's big M says nothing of the units in which the rest was written.
        double bigM = ScaledProblem.BigRatio * Magnitude.OrOne(Math.Max(Spread.Size, Spread.Noise));
        var sizes = Mean.Coefficients.Select(Math.Abs).Where((size, k) => size < bigM || !IsInteger(Mean.Columns[k]));
        double largest = sizes.Append(Spread.Size).Max();
        Size = largest > 0 ? largest : Magnitude.OrOne(Spread.Noise);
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
        double certain = ActivityOf(Certain, point).Value;
        return Array.ConvertAll(source.Law.SampleRows!, sample => certain + Sparse.Dot(members, weights, sample));
    }

    public double MeanAt(double[] point) => ActivityOf(Mean, point).Value;

    public double StandardDeviationAt(double[] point) => Math.Sqrt(
        ExposuresAt(point).Sum(part => Math.Max(0, part.Source.Law.Covariance.VarianceOf(part.Members, part.Weights))));

    /// <summary>For each source in it, which of its quantities appear, and with what weights at a plan.</summary>
    public IEnumerable<(RandomSource Source, int[] Members, double[] Weights)> ExposuresAt(double[] point)
    {
        for (int start = 0, end = 0; start < Terms.Length; start = end)
        {
            RandomSource source = _model.SourceOf(Terms[start].Parameter);
            while (end < Terms.Length && _model.SourceOf(Terms[end].Parameter) == source)
            {
                end++;
            }

            var own = Terms[start..end];
            int[] members = Array.ConvertAll(own, term => term.Parameter - source.FirstIndex);
            yield return (source, members, Array.ConvertAll(own, term => term.Exposure.ValueAt(point)));
        }
    }

    /// <summary>A miss that passes as a row's can still be many standard deviations, so this scale caps it.</summary>
    public double RiskScaleAt(double[] point)
    {
        double deviation = StandardDeviationAt(point);
        return IsHedgedAt(point, deviation) ? double.PositiveInfinity : DeviationsInScale * deviation;
    }

    /// <summary>The largest value at a plan that counts as at most 0, under a feasibility tolerance.</summary>
    public double AllowanceAt(double[] point, double tolerance) =>
        Math.Min(ActivityOf(Mean, point).Allowance(0, tolerance), tolerance * RiskScaleAt(point));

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

        return deviation <= HedgedShare * Spread.Size * largest;
    }

    private bool IsInteger(int column) => _model.AllVariables[column].IsInteger;

    private RowActivity ActivityOf(AffineForm form, double[] point)
    {
        var activity = new RowActivity();
        activity.AddConstant(form.Constant, form.Residue);
        for (int k = 0; k < form.Columns.Length; k++)
        {
            activity.Add(form.Coefficients[k], point[form.Columns[k]], IsInteger(form.Columns[k]));
        }

        return activity;
    }

    private AffineForm Given(Func<RandomSource, double[]> valuesOf) => Certain.Plus(Array.ConvertAll(Terms, term =>
    {
        RandomSource source = _model.SourceOf(term.Parameter);
        return (valuesOf(source)[term.Parameter - source.FirstIndex], term.Exposure);
    }));
}
