using OxyPlot;

namespace DecisionOpt.Cli;

/// <summary>
/// Estimates the size of text for the layout of charts. The reader's font is unknown, so it errs on the wide side.
/// </summary>
/// <remarks>OxyPlot takes its measurer in the form of a canvas. Nothing is ever drawn on it.</remarks>
internal sealed class TextMeasurer() : PdfRenderContext(1, 1, OxyColors.White)
{
    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        new(fontSize * (text ?? "").Sum(Width), 1.15 * fontSize);

    private static double Width(char letter) => letter switch
    {
        ' ' or '.' or ',' or 'i' or 'j' or 'l' or 't' or 'f' or 'r' => 0.36,
        'm' or 'w' or 'M' or 'W' or >= '\u2000' => 1,
        _ => char.IsUpper(letter) ? 0.74 : 0.58,
    };
}
