using System.Globalization;
using System.Text;

namespace DecisionOpt;

/// <summary>
/// Writes expressions in the syntax of model files, so that reading the text gives the same numbers again.
/// </summary>
internal sealed class ExpressionText(int limit)
{
    /// <summary>
    /// Shared parts are written out each time, which can grow exponentially; past this length the text is cut.
    /// </summary>
    private const int LongestText = 200_000_000;

    private readonly StringBuilder _text = new();

    public static string Of(Expression expression, int limit = LongestText)
    {
        var writer = new ExpressionText(limit);
        writer.WriteSum(expression);
        return writer._text.Length <= limit ? writer._text.ToString() : writer._text.ToString(0, limit) + "…";
    }

    /// <summary>The start of the text, for a message.</summary>
    public static string Brief(Expression expression) => Of(expression, 80);

    public static string Number(double value) => (value + 0.0).ToString("R", CultureInfo.InvariantCulture);

    /// <summary>
    /// A name with square brackets around each dotted part that needs them. A closing bracket inside is doubled.
    /// </summary>
    public static string Quote(string name)
    {
        string[] parts = name.Split('.');
        return parts.Contains("") ? Bracket(name) : string.Join('.', parts.Select(QuotePart));

        static string QuotePart(string part, int place) =>
            part.All(IsNameCharacter) && (place > 0 || IsNameStart(part[0])) ? part : Bracket(part);

        static string Bracket(string part) => $"[{part.Replace("]", "]]", StringComparison.Ordinal)}]";
        static bool IsNameStart(char c) => char.IsLetter(c) || c == '_';
        static bool IsNameCharacter(char c) => char.IsLetterOrDigit(c) || c == '_';
    }

    private void WriteSum(Expression expression)
    {
        var terms = Terms.Of(expression);
        bool first = true;
        foreach (var (weight, atom) in terms.Items.TakeWhile(_ => _text.Length <= limit))
        {
            WriteSign(weight, first);
            _text.Append(Math.Abs(weight) == 1 ? "" : Number(Math.Abs(weight)) + "*");
            WriteAtom(atom);
            first = false;
        }

        if (terms.Constant != 0 || first)
        {
            WriteSign(terms.Constant, first);
            _text.Append(Number(Math.Abs(terms.Constant)));
        }
    }

    private void WriteSign(double value, bool first)
    {
        if (!first)
        {
            _text.Append(value < 0 ? " - " : " + ");
        }
        else if (value < 0)
        {
            _text.Append('-');
        }
    }

    private void WriteAtom(Expression atom)
    {
        switch (atom)
        {
            case Variable variable:
                _text.Append(Quote(variable.Name));
                break;
            case Parameter parameter:
                _text.Append(Quote(parameter.Name));
                break;
            case Product product:
                WriteOperand(product.Left, bare: product.Left is not LinearNode);
                var right = product.Right is Power { Exponent: -1 } divisor ? divisor.Operand : product.Right;
                _text.Append(ReferenceEquals(right, product.Right) ? '*' : '/');
                WriteOperand(right, bare: right is not (LinearNode or Product));
                break;
            case Power { Exponent: 0.5 } root:
                WriteCall("sqrt", root.Operand);
                break;
            case Power power:
                WriteOperand(power.Operand, bare: power.Operand is not (LinearNode or Product or Power));
                _text.Append('^').Append(Number(power.Exponent));
                break;
            case Exponential exponential:
                WriteCall("exp", exponential.Operand);
                break;
            case Logarithm logarithm:
                WriteCall("log", logarithm.Operand);
                break;
            case Call call:
                // The braces keep a delegate from being read back as a built-in function of the same name.
                WriteCall($"{{{call.Callee.Name}}}", call.Arguments);
                break;
        }
    }

    private void WriteOperand(Expression operand, bool bare)
    {
        _text.Append(bare ? "" : "(");
        WriteSum(operand);
        _text.Append(bare ? "" : ")");
    }

    private void WriteCall(string name, params ReadOnlySpan<Expression> arguments)
    {
        _text.Append(name).Append('(');
        for (int k = 0; k < arguments.Length; k++)
        {
            _text.Append(k > 0 ? ", " : "");
            WriteSum(arguments[k]);
        }

        _text.Append(')');
    }
}
