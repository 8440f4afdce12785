using System.Text.RegularExpressions;

namespace DecisionOpt.Formats;

/// <summary>What the columns that were not asked for say about each row: a summary, or one more of a series.</summary>
/// <remarks>A label only lowers the evidence that the arithmetic must give, so the lists need not be complete.</remarks>
internal sealed partial class RowLabels
{
    /// <summary>The marks of a row whose label leaves no doubt, once the arithmetic fits at all.</summary>
    public const int Certain = 2;

    /// <summary>How many columns may hold a row's name, as a pivot table's group and item do.</summary>
    private const int NameColumns = 2;

    /// <summary>Whole labels that no observation has.</summary>
    private static readonly HashSet<string> Totals = new(StringComparer.OrdinalIgnoreCase)
    {
        "total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt",
        "totaal", "totale", "somme", "suma", "summa", "итого", "合計", "合计",
    };

    private readonly Grid _grid;
    private readonly int[] _columns;
    private readonly int[] _marks;
    private readonly bool[] _continuesSeries;

    public RowLabels(Grid grid)
    {
        _grid = grid;
        _columns = grid.OtherColumns;
        _marks = new int[grid.Rows.Count];
        _continuesSeries = new bool[grid.Rows.Count];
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
            bool standsOut = usuallyFilled.Any(column => row[column] == "")
                || (usualShape is not null && !shapes[k].Contains(usualShape, StringComparison.Ordinal));
            bool hasWord = _columns.Any(column => SummaryWord().IsMatch(row[column]));
            _marks[k] = ColumnOfTotal(k) is not null ? Certain : Convert.ToInt32(standsOut) + Convert.ToInt32(hasWord);
            _continuesSeries[k] = _marks[k] == 0 && patterns[k] == usualPattern;
        }
    }

    public bool Exist => _columns.Length > 0;

    /// <summary>One for a label that is missing or unlike the others, and one for a word such as "average".</summary>
    public int MarksOf(int row) => _marks[row];

    /// <summary>Whether the label is like most others but for its digits, as 2026 or "week 7" is.</summary>
    public bool ContinuesSeries(int row) => _continuesSeries[row];

    /// <summary>The column in which the row is called a total and nothing else, or null.</summary>
    public int? ColumnOfTotal(int row) =>
        Array.FindIndex(_columns, column => Totals.Contains(_grid.Rows[row][column].TrimEnd(':', ' '))) is >= 0 and var k
            ? _columns[k]
            : null;

    /// <summary>The first label that has letters, else the first of any kind; null if the row has none.</summary>
    public string? NameOf(int row) => _columns.Select(column => _grid.Rows[row][column]).Where(cell => cell != "")
        .OrderByDescending(cell => SummaryWord().IsMatch(cell))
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

    /// <summary>The words for totals, for means and for other statistics that spreadsheets use most.</summary>
    [GeneratedRegex(
        """
        total | summ | gesamt | ergebnis | totaal | totaux | итог | всего | разом | 合計 | 合计 | 小計 | 小计 | 総計 | 总计
        | 總計 | 합계 | 소계 | مجموع | \b(sum|suma|soma|somma|somme|razem|celkem|toplam|yhteensä|összesen|i\ alt)\b
        | average | mittel | schnitt | moyen | promedio | gemiddeld | średni | průměr | средн | 平均 | 평균
        | \b(mean|avg|m[eé]dia|medel|ortalama|keskiarvo|átlag)\b | ^[Σ∑Ø⌀]\b | ^[∑⌀]
        | m[eé]dian | медиан | 中央値 | 中位 | m[ií]nim | m[aá]xim | миним | максим | 最小 | 最大
        | \b(min|max|sd|std|stdev|count|anzahl)\b | deviation | abweichung | varian
        """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex SummaryWord();

    private bool IsMost(Func<GridRow, bool> holds) => 2 * _grid.Rows.Count(holds) > _grid.Rows.Count;
}
