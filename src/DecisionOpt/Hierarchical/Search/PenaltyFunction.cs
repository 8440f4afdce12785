using DecisionOpt.Numerics;

namespace DecisionOpt.Hierarchical;

/// <summary>The ℓ1 exact penalty function: the centre's cost, plus a charge on its coupling constraints.</summary>
/// <remarks>Those cannot be kept by construction, since the units' values are known only once they answer.</remarks>
internal sealed class PenaltyFunction
{
    /// <summary>A penalty starts at this multiple of what a miss would gain, and rises by that factor.</summary>
    private const double Margin = 10, Growth = 30;

    /// <summary>The least size of the cost, and of a variable as a share of its scale.</summary>
    private const double SmallestCost = 1e-6, SmallestShare = 1e-2;

    private readonly Center _center;
    private readonly Unit[] _units;

    /// <summary>Sets the penalties from the slopes at one response.</summary>
    public PenaltyFunction(Organization organization, Response sample)
    {
        _center = organization.Center;
        _units = organization.Units;
        double gain = Math.Max(Size(_center.CostTangents), Math.Max(SmallestCost, Math.Abs(sample.Cost)));
        Penalties = Array.ConvertAll(_center.CouplingTangents, row => Margin * gain / Magnitude.OrOne(Size(row)));

        double SizeOf(int j) =>
            Math.Max(Math.Abs(sample.Point[j]), SmallestShare * organization.ScaleOf(organization.Variables[j]));
        double Size(Linearizer function)
        {
            var (columns, slopes, _) = function.At(sample.Point);
            return columns.Zip(slopes, (j, slope) => Math.Abs(slope) * SizeOf(j)).Sum();
        }
    }

    public double[] Penalties { get; }

    public static double Miss(double value, Relation relation) =>
        Math.Max(0, Math.Max(relation.Lower - value, value - relation.Upper));

    public double Of(Response? response) => response is null
        ? double.PositiveInfinity
        : response.Cost + _center.CouplingConstraints
            .Select((row, k) => Penalties[k] * Miss(Evaluation.Of(row.Relation.Body, response.Point), row.Relation))
            .Sum();

    public void Raise() => Dense.Scale(Penalties, Growth);

    /// <summary>
    /// For each unit, whether its doing worse would lower the centre's cost here, or help to meet one of its
    /// constraints.
    /// </summary>
    public bool[] Opposed(Response response)
    {
        bool[] opposed = Array.ConvertAll(_center.Weights(response.Point, []), weight => weight < 0);
        foreach (var (rule, tangents) in _center.CouplingConstraints.Zip(_center.CouplingTangents))
        {
            var slopes = new double[response.Point.Length];
            tangents.AddSlopes(response.Point, 1, slopes);
            foreach (Unit unit in _units.Where(unit => slopes[unit.Value.Index] != 0))
            {
                bool raises = unit.Sign * slopes[unit.Value.Index] > 0;
                opposed[unit.Index] |= double.IsFinite(raises ? rule.Relation.Lower : rule.Relation.Upper);
            }
        }

        return opposed;
    }
}
