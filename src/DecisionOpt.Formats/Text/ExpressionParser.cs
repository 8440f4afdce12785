using System.Text;

namespace DecisionOpt.Formats;

/// <summary>Reads the expressions and constraints of model files.</summary>
/// <remarks>
///   relation   sum ((&lt;= | &gt;= | ==) sum)+
///   sum        product ((+ | -) product)*
///   product    signed ((* | /) signed)*
///   signed     (+ | -)* power                        so -x^2 is -(x^2)
///   power      primary (^ signed)?                   so a^b^c is a^(b^c)
///   primary    number | name | function ( sum ) | ( sum )
/// </remarks>
internal sealed class ExpressionParser
{
    /// <summary>How deeply brackets and exponents may nest, which bounds the recursion.</summary>
    public const int MaxNesting = 300;

    /// <summary>The most typographic signs that a name may hold without square brackets.</summary>
    private const int MostSignsInName = 16;

    private const string Functions = "sqrt, exp, log";

    private readonly string _text;
    private readonly Scope _scope;
    private int _position;
    private int _nesting;
    private int _namesSeen;

    private ExpressionParser(string text, Scope scope)
    {
        _text = text;
        _scope = scope;
    }

    /// <summary>
    /// The next character that is not white space, with a typographic sign made plain; \0 at the end.
    /// </summary>
    private char Next
    {
        get
        {
            while (_position < _text.Length && char.IsWhiteSpace(_text[_position]))
            {
                _position++;
            }

            return Signs.Plain(At(_position));
        }
    }

    public static Expression ParseExpression(string text, Scope scope)
    {
        var parser = new ExpressionParser(text, scope);
        var expression = parser.Sum();
        parser.ExpectEnd();
        return expression;
    }

    /// <summary>
    /// One relation for a comparison or for a range between two numbers; otherwise one for each link of the chain.
    /// </summary>
    public static List<Relation> ParseRelations(string text, Scope scope)
    {
        var parser = new ExpressionParser(text, scope);
        var sides = new List<(Expression Value, bool IsNumber)> { parser.Side() };
        var signs = new List<char>();
        while (parser.Comparison() is { } sign)
        {
            signs.Add(sign);
            sides.Add(parser.Side());
        }

        parser.ExpectEnd();
        bool endsAreNumbers = sides[0].IsNumber && sides[^1].IsNumber;
        return signs switch
        {
            [] => throw new ModelException(
                $"'{Spelling.Excerpt(text)}' compares nothing. A constraint needs <=, >= or ==."),
            ['<', '<'] when endsAreNumbers => [sides[0].Value <= sides[1].Value <= sides[2].Value],
            ['>', '>'] when endsAreNumbers => [sides[0].Value >= sides[1].Value >= sides[2].Value],
            _ => [.. signs.Select((sign, k) => Compare(sides[k].Value, sign, sides[k + 1].Value))],
        };
    }

    private static Relation Compare(Expression left, char sign, Expression right) => sign switch
    {
        '<' => left <= right,
        '>' => left >= right,
        _ => left == right,
    };

    /// <summary>
    /// Beyond ASCII nearly anything goes: scripts write vowels as marks, and a legacy code page turns letters into
    /// signs.
    /// </summary>
    private static bool IsNameCharacter(char c) => char.IsAscii(c)
        ? char.IsAsciiLetterOrDigit(c) || c == '_'
        : !char.IsWhiteSpace(c) && c is not ('−' or '≤' or '≥');

    /// <summary>Whether a character is an operator that may also be part of a name, as in Nord–Süd.</summary>
    private static bool IsSignOrName(char c) => IsNameCharacter(c) && Signs.Plain(c) != c;

    private char At(int position) => position < _text.Length ? _text[position] : '\0';

    private (Expression Value, bool IsNumber) Side()
    {
        int before = _namesSeen;
        return (Sum(), _namesSeen == before);
    }

    private char? Comparison()
    {
        char sign = Next;
        if (sign is '≤' or '≥')
        {
            _position++;
            return sign == '≤' ? '<' : '>';
        }

        if (sign is not ('<' or '>' or '='))
        {
            return null;
        }

        _position += At(_position + 1) == '=' ? 2 : throw Mistake("a comparison is written <=, >= or ==");
        return sign;
    }

    private Expression Sum()
    {
        var sum = Product();
        while (Next is ('+' or '-') and var sign)
        {
            _position++;
            sum = sign == '+' ? sum + Product() : sum - Product();
        }

        return sum;
    }

    private Expression Product()
    {
        var product = Signed();
        while (Next is ('*' or '/') and var sign)
        {
            _position += At(_position + 1) != '*' ? 1 : throw Mistake("a power is written with ^");
            product = sign == '*' ? product * Signed() : product / Signed();
        }

        return product;
    }

    private Expression Signed()
    {
        if (++_nesting > MaxNesting)
        {
            throw Mistake($"brackets and powers nest more than {MaxNesting} deep, which is the limit");
        }

        bool negative = false;
        for (; Next is '+' or '-' && !AtNameWithSign(); _position++)
        {
            negative ^= Next == '-';
        }

        var power = Primary();
        if (Next == '^')
        {
            _position++;
            power = power.Pow(Signed());
        }

        _nesting--;
        return negative ? -power : power;
    }

    private Expression Primary()
    {
        if (Next == '(')
        {
            return Bracketed();
        }

        if (char.IsAsciiDigit(Next) || (Next == '.' && char.IsAsciiDigit(At(_position + 1))))
        {
            return Number();
        }

        int start = _position;
        bool atName = Next == '[' || IsNameCharacter(Next) || AtNameWithSign();
        string name = atName ? Name() : throw Mistake("a number, a name or '(' should stand here");
        if (Next != '(')
        {
            _namesSeen++;
            return _scope.Find(name);
        }

        return name.ToLowerInvariant() switch
        {
            "sqrt" => Expression.Sqrt(Bracketed()),
            "exp" => Expression.Exp(Bracketed()),
            "log" => Expression.Log(Bracketed()),
            _ => throw Mistake(
                $"'{Spelling.Excerpt(name)}' is not one of the functions {Functions}; a product needs a *", start),
        };
    }

    private Expression Bracketed()
    {
        int open = _position++;
        var inner = Sum();
        if (Next != ')')
        {
            throw _position >= _text.Length ? Mistake("this bracket is never closed", open) : Unexpected();
        }

        _position++;
        return inner;
    }

    private double Number()
    {
        int start = _position;
        while (char.IsAsciiDigit(At(_position)) || At(_position) == '.')
        {
            _position++;
        }

        int exponent = _position + (Signs.Plain(At(_position + 1)) is '+' or '-' ? 2 : 1);
        if (At(_position) is 'e' or 'E' && char.IsAsciiDigit(At(exponent)))
        {
            for (_position = exponent; char.IsAsciiDigit(At(_position));)
            {
                _position++;
            }
        }

        if (At(_position) == '·' && char.IsAsciiDigit(At(_position + 1)))
        {
            throw Mistake("a · between digits may be a decimal point or a product; write . or *", start);
        }

        return NumberText.TryPlain(Signs.Plain(_text[start.._position]), out double value)
            ? value
            : throw Mistake("this is not a finite number", start);
    }

    /// <summary>Whether a defined name starts here with a character that would otherwise be an operator.</summary>
    private bool AtNameWithSign()
    {
        if (!IsSignOrName(At(_position)))
        {
            return false;
        }

        int start = _position;
        bool isName = Name() != "";
        _position = start;
        return isName;
    }

    /// <summary>The longest defined name that starts here; else the name that ends at the first operator.</summary>
    private string Name()
    {
        int start = _position;
        string name = Name(signs: 0);
        int end = _position;
        for (int signs = 1; signs <= MostSignsInName && IsSignOrName(At(_position)); signs++)
        {
            _position = start;
            string longer = Name(signs);
            if (_scope.Knows(longer))
            {
                name = longer;
                end = _position;
            }
        }

        _position = end;
        return name;
    }

    /// <summary>The name that runs through the given number of typographic signs.</summary>
    private string Name(int signs)
    {
        string name = Part(ref signs);
        if (At(_position) != '.')
        {
            return name;
        }

        var path = new StringBuilder(name);
        while (At(_position) == '.')
        {
            _position++;
            path.Append('.').Append(Part(ref signs));
        }

        return path.ToString();
    }

    private string Part(ref int signs)
    {
        int start = _position;
        if (At(start) != '[')
        {
            while (IsNameCharacter(At(_position)) && (signs > 0 || !IsSignOrName(At(_position))))
            {
                signs -= IsSignOrName(At(_position)) ? 1 : 0;
                _position++;
            }

            return _text[start.._position];
        }

        // A doubled closing bracket stands for one.
        do
        {
            int close = _text.IndexOf(']', _position + 1);
            _position = close >= 0 ? close + 1 : throw Mistake("this square bracket is never closed", start);
        }
        while (At(_position) == ']');
        return _text[(start + 1)..(_position - 1)].Replace("]]", "]", StringComparison.Ordinal);
    }

    private void ExpectEnd()
    {
        if (Next != '\0' || _position < _text.Length)
        {
            throw Unexpected();
        }
    }

    private ModelException Unexpected() => Mistake(Next switch
    {
        ')' => "this bracket was never opened",
        ',' => "a number takes a decimal point and no commas",
        '<' or '>' or '=' => "a comparison cannot stand here",
        '[' => "a part of a name in square brackets follows a dot, as in p.[Build now]",
        _ => "an operator is missing; a product needs a *, and a name with spaces or signs needs [square brackets]",
    });

    private ModelException Mistake(string problem, int? at = null)
    {
        int position = Math.Min(at ?? _position, _text.Length);
        string place = position < _text.Length
            ? $"At character {position + 1}, '{Spelling.Excerpt(_text.AsSpan(position))}'"
            : "At the end";
        return new ModelException($"{place}: {problem}.");
    }
}
