using System.Text.RegularExpressions;

namespace DecisionOpt.Formats;

/// <summary>How strongly a row's label suggests that it holds a given statistic.</summary>
internal enum Hint
{
    None,

    /// <summary>The label is unlike the others, as a word among years is.</summary>
    Weak,

    /// <summary>The label is missing, or names that kind of statistic.</summary>
    Strong,

    /// <summary>It names that kind and is unlike the others too, or is just "Total".</summary>
    Certain,
}

/// <summary>What the columns that were not asked for say about each row: a summary, or one more of a series.</summary>
/// <remarks>
/// A label only lowers the evidence that the arithmetic must give, so the lists need not be complete.
/// </remarks>
internal sealed partial class RowLabels
{
    /// <summary>How many columns may hold a row's name, as a pivot table's group and item do.</summary>
    private const int NameColumns = 2;

    private const RegexOptions WordOptions =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace;

    /// <summary>Whole labels that no observation has.</summary>
    private static readonly HashSet<string> Totals = new(StringComparer.OrdinalIgnoreCase)
    {
        "total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt",
        "totaal", "totale", "somme", "suma", "summa", "итого", "合計", "合计",
    };

    private readonly Grid _grid;
    private readonly int[] _columns;
    private readonly Traits[] _traits;

    public RowLabels(Grid grid)
    {
        _grid = grid;
        _columns = grid.OtherColumns;
        _traits = new Traits[grid.Rows.Count];
        if (_columns.Length == 0)
        {
            return;
        }

        int[] usuallyFilled = [.. _columns.Take(NameColumns).Where(column => IsMost(row => row[column] != ""))];
        string[] patterns = [.. grid.Rows.Select(row => Digits().Replace(row[_columns[0]], "9"))];
        string[] shapes = Array.ConvertAll(patterns, pattern => Letters().Replace(pattern, "a"));
        string? usualPattern = UsualWithDigits(patterns), usualShape = UsualWithDigits(shapes);
        foreach (var (k, row) in grid.Rows.Index())
        {
            bool isBlank = usuallyFilled.Any(column => row[column] == "");
            bool hasOtherShape = usualShape is not null && !shapes[k].Contains(usualShape, StringComparison.Ordinal);
            _traits[k] = new Traits(
                isBlank,
                StandsOut: isBlank || hasOtherShape,
                NamesTotal: _columns.Any(column => TotalWord().IsMatch(row[column])),
                NamesOther: _columns.Any(column => StatisticWord().IsMatch(row[column])),
                IsJustTotal: ColumnOfTotal(k) is not null,
                IsUsual: patterns[k] == usualPattern);
        }
    }

    public bool Exist => _columns.Length > 0;

    /// <summary>Whether the label suggests a summary of any kind.</summary>
    public bool IsMarked(int row) =>
        HintOf(row, Statistic.Sum) != Hint.None || HintOf(row, Statistic.Mean) != Hint.None;

    /// <summary>A word counts only for its own kind: in min 10, likely 20, max 30 the last row is no total.</summary>
    public Hint HintOf(int row, Statistic statistic)
    {
        var traits = _traits[row];
        bool isNamed = statistic == Statistic.Sum ? traits.NamesTotal : traits.NamesOther;
        if (traits.IsJustTotal || (isNamed && traits.StandsOut))
        {
            return Hint.Certain;
        }

        if (isNamed || traits.IsBlank)
        {
            return Hint.Strong;
        }

        return traits.StandsOut ? Hint.Weak : Hint.None;
    }

    /// <summary>Whether the label is like most others but for its digits, as 2026 or "week 7" is.</summary>
    public bool ContinuesSeries(int row) => _traits[row].IsUsual && !IsMarked(row);

    /// <summary>The column in which the row is called a total and nothing else, or null.</summary>
    public int? ColumnOfTotal(int row)
    {
        int place = Array.FindIndex(_columns, column => Totals.Contains(_grid.Rows[row][column].TrimEnd(':', ' ')));
        return place < 0 ? null : _columns[place];
    }

    /// <summary>The label that best names the row; null if it has none.</summary>
    public string? NameOf(int row) => _columns.Select(column => _grid.Rows[row][column]).Where(cell => cell != "")
        .OrderByDescending(cell => TotalWord().IsMatch(cell) || StatisticWord().IsMatch(cell))
        .ThenByDescending(cell => cell.Any(char.IsLetter))
        .FirstOrDefault();

    private static string? UsualWithDigits(string[] shapes) => shapes.CountBy(shape => shape)
        .Where(shape => 2 * shape.Value > shapes.Length && shape.Key.Contains('9', StringComparison.Ordinal))
        .Select(shape => shape.Key)
        .FirstOrDefault();

    [GeneratedRegex(@"\d+")]
    private static partial Regex Digits();

    [GeneratedRegex(@"[\p{L}\p{M}]+")]
    private static partial Regex Letters();

    [GeneratedRegex(
        """
        total | summe\b | summa\b | gesamt | ergebnis | totaal | totaux | итог | всего | разом | مجموع
        | 合計 | 合计 | 小計 | 小计 | 総計 | 总计 | 總計 | 합계 | 소계 | ^[Σ∑]$
        | \b(sum|suma|soma|somma|somme|razem|celkem|toplam|yhteensä|összesen|i\ alt)\b
        """,
        WordOptions)]
    private static partial Regex TotalWord();

    [GeneratedRegex(
        """
        average | mittelwert | durchschnitt | moyenne | promedio | gemiddeld | średnia | průměr | среднее | 平均 | 평균
        | \b(mean|avg|m[eé]dia|medel|ortalama|keskiarvo|átlag)\b | ^[Ø⌀]$ | m[eé]dian | медиан | 中央値 | 中位
        | m[ií]nim | m[aá]xim | миним | максим | 最小 | 最大 | \b(min|max|sd|std|stdev|count|anzahl)\b
        | deviation | abweichung | varian[cz]
        """,
        WordOptions)]
    private static partial Regex StatisticWord();

    private bool IsMost(Func<GridRow, bool> holds) => 2 * _grid.Rows.Count(holds) > _grid.Rows.Count;

    private readonly record struct Traits(
        bool IsBlank, bool StandsOut, bool NamesTotal, bool NamesOther, bool IsJustTotal, bool IsUsual);
}
