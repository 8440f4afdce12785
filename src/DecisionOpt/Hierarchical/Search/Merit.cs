namespace DecisionOpt.Hierarchical;

/// <summary>Ranks responses by the centre's cost, plus an exact penalty for missing its constraints on the units' values.</summary>
/// <remarks>Those constraints cannot be kept by construction, since the values are known only once the units have answered.</remarks>
internal sealed class Merit
{
    private readonly Center _center;
    private readonly Unit[] _units;

    /// <summary>Sets each penalty well above what the centre would gain by missing the constraint, as far as one response shows.</summary>
    public Merit(Organization organization, Response sample)
    {
        (_center, _units) = (organization.Center, organization.Units);
        double gain = Math.Max(Size(_center.CostTangents), Math.Max(1e-6, Math.Abs(sample.Cost)));
        Penalties = Array.ConvertAll(_center.OutcomeTangents, rule => 10 * gain / (Size(rule) is var size and > 0 ? size : 1));

        double Size(Tangents tangents) => tangents.At(sample.Point) is var (columns, slopes, _)
            ? columns.Zip(slopes, (j, slope) =>
            Math.Abs(slope) * Math.Max(Math.Abs(sample.Point[j]), 1e-2 * organization.ScaleOf(organization.Variables[j]))).Sum()
            : 0;
    }

    public double[] Penalties { get; }

    public static double Miss(double value, Relation relation) => Math.Max(0, Math.Max(relation.Lower - value, value - relation.Upper));

    public double Of(Response? response) => response is null
        ? double.PositiveInfinity
        : response.Cost + _center.OutcomeRules.Zip(
        Penalties, (rule, penalty) => penalty * Miss(Evaluation.Of(rule.Relation.Body, response.Point), rule.Relation)).Sum();

    public void Stiffen() => Numerics.Dense.Scale(Penalties, 30);

    /// <summary>
    /// For each unit, whether its doing worse would lower the centre's cost here, or help to meet one of its constraints.
    /// </summary>
    public bool[] Opposed(Response response)
    {
        bool[] opposed = Array.ConvertAll(_center.Weights(response.Point, []), weight => weight < 0);
        foreach (var (rule, tangents) in _center.OutcomeRules.Zip(_center.OutcomeTangents))
        {
            var slopes = new double[response.Point.Length];
            tangents.AddSlopes(response.Point, 1, slopes);
            foreach (Unit unit in _units.Where(unit => slopes[unit.Value.Index] != 0))
            {
                opposed[unit.Index] |= double.IsFinite(unit.Sign * slopes[unit.Value.Index] > 0
                    ? rule.Relation.Lower
                    : rule.Relation.Upper);
            }
        }

        return opposed;
    }
}
