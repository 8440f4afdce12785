using DecisionOpt.Solvers;

namespace DecisionOpt.ChanceConstrained;

/// <summary>The worst share of some equally likely samples.</summary>
/// <remarks>
/// Its mean, the conditional value at risk (CVaR), is convex in the plan and at least the value at risk. For S samples,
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
        int last = Math.Clamp((int)Math.Ceiling(count) - 1, 0, values.Length - 1);
        double start = values.OrderDescending().ElementAt(last);
        return new SampleTail(start, start + values.Sum(value => Math.Max(0, value - start)) / count);
    }

    /// <summary>
    /// Adds the linear program for the worst of some forms, each in units of its own size, and returns its objective.
    /// The rows of each form are consecutive, one a sample.
    /// </summary>
    public static AffineForm AddTo(Lowering lowering, RandomForm[] forms, double share, SolveContext context)
    {
        int count = forms[0].SampleCount;
        int start = lowering.AddColumn().Columns[0];
        int[] excesses = [.. Enumerable.Range(0, count).Select(_ => lowering.AddColumn(0).Columns[0])];
        foreach (var form in forms)
        {
            // The rows stay in the user's units, in which a big M cancels exactly.
            for (int sample = 0; sample < count; sample++)
            {
                context.Token.ThrowIfCancellationRequested();
                lowering.Linear.Add(start, -form.Size);
                lowering.Linear.Add(excesses[sample], -form.Size);
                lowering.AddNonpositive(form.InSample(sample));
            }
        }

        // A tail of less than one sample is the worst sample, and a larger weight would say no more.
        double weight = 1 / Math.Max(1, share * count);
        return new AffineForm([start, .. excesses], [1, .. Enumerable.Repeat(weight, count)], 0);
    }
}
