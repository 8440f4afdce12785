using System.Text;

namespace DecisionOpt.ChanceConstrained;

/// <summary>Writes a program's deterministic equivalent as formulas, for people to read.</summary>
internal sealed class EquivalentText(ChanceProgram program)
{
    private readonly StringBuilder _text = new();

    public static string Of(ChanceProgram program) => new EquivalentText(program).Write();

    private static string Signed(double value) => $"{(value < 0 ? " - " : " + ")}{Wording.Number(Math.Abs(value))}";

    private string Write()
    {
        foreach (var (objective, level) in program.Model.Objectives.Zip(program.Levels))
        {
            string sense = objective.Sense.ToString().ToLowerInvariant();
            _text.AppendLine($"{sense} {objective.Name}: " + LevelText(level, objective.Sign));
        }

        if (program.Levels.Length > 1 && !program.Levels.Any(level => level.UsesSamples)
            && program.AggregateLevel() is { } aggregate)
        {
            _text.AppendLine("or minimize their aggregate: " + LevelText(aggregate, 1));
        }

        Array.ForEach([.. program.Requirements], WriteRequirement);
        return _text.ToString().TrimEnd();
    }

    private void WriteRequirement(Requirement requirement)
    {
        string name = requirement.Joint is not null || requirement.Rows[0].HasName ? $"{requirement.Name}: " : "";
        foreach (var row in requirement.Rows.Where(row => !row.IsRandom))
        {
            _text.AppendLine(name + row.Relation);
        }

        if (requirement.UsesSamples)
        {
            string rows = string.Join(" and ", requirement.Rows.Where(row => row.IsRandom).Select(row => row.Relation));
            string tail = TailText(requirement.Sides[0].Form, requirement.Risk);
            _text.AppendLine(name + rows + ", on average over " + tail);
        }
        else if (requirement.SharesRisk)
        {
            foreach (var (k, side) in requirement.Sides.Index())
            {
                string margin = $" + z{k + 1}*" + Deviation(side.Form.Spread);
                _text.AppendLine(name + Affine(side.Form.Mean) + margin + " <= 0");
            }

            var risks = requirement.Sides.Select(
                (side, k) => side.Form.Tail.IsNormal ? $"Phi(-z{k + 1})" : $"1/(1 + z{k + 1}^2)");
            _text.AppendLine(name + string.Join(" + ", risks) + " <= " + Wording.Number(requirement.Risk));
        }
        else if (requirement.Sides is [var side])
        {
            string level = LevelText(new Level(side.Form, requirement.Confidence, UsesSamples: false), side.Sign);
            _text.AppendLine(name + level + (side.IsUpper ? " <= 0" : " >= 0"));
        }
    }

    private static string TailText(RandomForm form, double share) =>
        $"the worst {Wording.Number(100 * share)}% of {form.SampleCount} samples";

    private string LevelText(Level level, double sign) =>
        level.UsesSamples ? "its mean over " + TailText(level.Form, 1 - level.Confidence)
        : level.Factor == 0 || level.Form.Spread is { IsConstant: true, Noise: 0 } ? Affine(sign * level.Form.Mean)
        : $"{Affine(sign * level.Form.Mean)}{Signed(sign * level.Factor)}*{Deviation(level.Form.Spread)}";

    private string Deviation(Spread spread)
    {
        var squares = spread.Rows.Select(row => row is { Columns: [int column], Constant: 0 }
            ? $"{Wording.Number(row.Coefficients[0] * row.Coefficients[0])}*{Name(column)}^2"
            : $"({Affine(row)})^2");
        string[] noise = spread.Noise > 0 ? [Wording.Number(spread.Noise * spread.Noise)] : [];
        string sum = string.Join(" + ", squares.Concat(noise));
        return spread.IsConstant ? Wording.Number(spread.Noise) : $"sqrt({sum})";
    }

    private string Affine(AffineForm form)
    {
        string text = string.Concat(form.Columns.Zip(form.Coefficients, (column, value) =>
            Math.Abs(value) == 1 ? $"{Signed(value)[..3]}{Name(column)}" : $"{Signed(value)}*{Name(column)}"));
        text += form.Constant != 0 || text.Length == 0 ? Signed(form.Constant) : "";
        return (text[1] == '-' ? "-" : "") + text[3..];
    }

    private string Name(int column) => ExpressionText.Quote(program.Model.AllVariables[column].Name);
}
