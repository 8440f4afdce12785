namespace DecisionOpt.Formats;

/// <summary>The signs that word processors and typesetters put in place of - * and /.</summary>
internal static class Signs
{
    /// <summary>The keyboard's form of a sign; any other character as it is.</summary>
    public static char Plain(char c) => c switch
    {
        // The minus sign, the hyphens and dashes from U+2010 to U+2015, and the small and full-width hyphens.
        '−' or (>= '\u2010' and <= '\u2015') or '\uFE63' or '\uFF0D' => '-',
        '×' or '·' or '⋅' or '∙' or '∗' or '＊' => '*',
        '÷' or '∕' or '⁄' or '／' => '/',
        '＋' => '+',
        _ => c,
    };

    public static string Plain(string text) =>
        System.Text.Ascii.IsValid(text) ? text : string.Concat(text.Select(Plain));
}
