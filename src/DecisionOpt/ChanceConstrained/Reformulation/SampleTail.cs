using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>The worst share of some equally likely samples.</summary>
/// <remarks>
/// Its mean, the conditional value at risk, is convex in the plan and at least the quantile at which the tail starts. With S samples,
///   mean = min over η of  η + Σₛ max(0, gₛ − η) / (share · S),
/// which is a linear program. Rockafellar and Uryasev (2000).
/// </remarks>
/// <param name="Start">The least value in the tail.</param>
/// <param name="Mean">The mean of the tail.</param>
internal readonly record struct SampleTail(double Start, double Mean)
{
    public static SampleTail Of(double[] values, double share)
    {
        double count = share * values.Length;
        double start = values.OrderDescending().ElementAt(Math.Clamp((int)Math.Ceiling(count) - 1, 0, values.Length - 1));
        return new SampleTail(start, start + values.Sum(value => Math.Max(0, value - start)) / count);
    }

    /// <summary>
    /// Adds the linear program for the worst of some forms, each in units of its own size, and returns its objective. The rows of
    /// each form are consecutive, one a sample.
    /// </summary>
    public static AffineForm AddTo(LinearProblemBuilder problem, IReadOnlyList<RandomForm> forms, double share, SolveContext context)
    {
        int count = forms[0].SampleCount, start = problem.AddColumn(double.NegativeInfinity, double.PositiveInfinity);
        int[] excesses = [.. Enumerable.Range(0, count).Select(_ => problem.AddColumn(0, double.PositiveInfinity))];
        foreach (var form in forms)
        {
            for (int sample = 0; sample < count; sample++)
            {
                context.Token.ThrowIfCancellationRequested();
                problem.Add(start, -1);
                problem.Add(excesses[sample], -1);
                (1 / form.Size * form.InSample(sample)).AddAsRow(problem, double.NegativeInfinity, 0);
            }
        }

        // A tail of less than one sample is the worst sample, and a larger weight would say no more.
        return new AffineForm([start, .. excesses], [1, .. Enumerable.Repeat(1 / Math.Max(1, share * count), count)], 0);
    }
}
