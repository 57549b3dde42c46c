using System.Globalization;
using System.Text;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Lp;

/// <summary>Splits UTF-8 text into the tokens of the LP format, without making a string of any.</summary>
internal sealed class LpScanner
{
    /// <summary>A bound or right side of this size is infinite, as in CPLEX.</summary>
    private const double Infinite = 1e20;

    private static readonly bool[] IsNameByte = NameBytes();

    private readonly ReadOnlyMemory<byte> text;
    private LpToken current;

    public LpScanner(ReadOnlyMemory<byte> text)
    {
        this.text = text;
        current = After(new LpToken(LpTokenKind.Unknown, 0, 0, 1, 0));
    }

    /// <summary>The token to be read next. Set it to go back to an earlier one.</summary>
    public ref LpToken Current => ref current;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public void Advance()
    {
        Reading.ThrowIfCancelled();
        current = After(current);
    }

    public bool Take(LpTokenKind kind)
    {
        if (current.Kind != kind)
            return false;
        Advance();
        return true;
    }

    public ReadOnlySpan<byte> BytesOf(in LpToken token) => text.Span[token.Start..token.End];

    public string TextOf(in LpToken token) => Utf8Text.Decode(BytesOf(token), token.Line);

    public bool IsWord(in LpToken token, ReadOnlySpan<byte> word) => Ascii.EqualsIgnoreCase(BytesOf(token), word);

    public bool IsInfinity(in LpToken token) => IsWord(token, "inf"u8) || IsWord(token, "infinity"u8);

    /// <summary>Reads any run of signs as 1 or -1.</summary>
    public double ReadSigns()
    {
        var sign = 1.0;
        for (; current.IsSign; Advance())
            sign = current.Kind == LpTokenKind.Minus ? -sign : sign;
        return sign;
    }

    public double ReadNumber()
    {
        if (current.Kind != LpTokenKind.Number)
            throw Expected("a number");
        var number = ValueOf(BytesOf(current));
        if (!double.IsFinite(number))
            throw Error($"{Wording.Quote(TextOf(current))} is too large. A coefficient must be finite.");
        Advance();
        return number;
    }

    /// <summary>Reads a signed number or infinity. If there is none, reads nothing.</summary>
    public double? TryReadLimit()
    {
        var start = current;
        var sign = ReadSigns();
        if (current.Kind != LpTokenKind.Number && !IsInfinity(current))
        {
            current = start;
            return null;
        }

        var size = current.Kind == LpTokenKind.Number ? ValueOf(BytesOf(current)) : Infinite;
        Advance();
        return sign * (size >= Infinite ? double.PositiveInfinity : size) + 0.0; // Never -0.
    }

    public Relation ReadRelation()
    {
        var relation = current.Relation ?? throw Expected("<=, >= or =");
        Advance();
        return relation;
    }

    public InvalidInputException Error(string cause) => Error(current.Line, cause);

    public static InvalidInputException Error(int line, string cause) => new(Place(line), cause);

    public static string Place(int line) => $"line {line}";

    public InvalidInputException Expected(string what) => Error(current.Kind == LpTokenKind.EndOfFile
        ? $"Expected {what}, but the file ends: it is cut short."
        : $"Expected {what}, but found {Wording.Quote(TextOf(current))}.");

    public LpToken After(in LpToken previous)
    {
        var bytes = text.Span;
        var (start, line, lineStart) = (previous.End, previous.Line, previous.End == 0 ? 0 : -1);
        for (; start < bytes.Length; start++)
        {
            var next = bytes[start];
            if (next == '\\')
                start += bytes[start..].IndexOfAny((byte)'\n', (byte)'\r') is >= 0 and var length ? length - 1 : bytes.Length - start - 1;
            else if (next > ' ')
                break;
            else if (next == '\n' || (next == '\r' && At(bytes, start + 1) != '\n'))
                (line, lineStart) = (line + 1, start + 1);
            else if (next is not ((byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\f'))
                break;
        }

        if (start == bytes.Length)
            return new LpToken(LpTokenKind.EndOfFile, start, start, previous.Line, 0);
        var (kind, end) = bytes[start] switch
        {
            >= (byte)'0' and <= (byte)'9' => (LpTokenKind.Number, EndOfNumber(bytes, start, line)),
            (byte)'.' when IsDigit(At(bytes, start + 1)) => (LpTokenKind.Number, EndOfNumber(bytes, start, line)),
            (byte)'/' => (LpTokenKind.Slash, start + 1),
            var first when IsNameByte[first] => (LpTokenKind.Name, EndOfName(bytes, start)),
            _ => Symbol(bytes, start),
        };
        return end - start <= InputLimits.RecordBytes
            ? new LpToken(kind, start, end, line, lineStart < 0 ? -1 : start - lineStart)
            : throw TextLimits.TooLong(Place(line), "word", InputLimits.RecordBytes);
    }

    private static (LpTokenKind Kind, int End) Symbol(ReadOnlySpan<byte> bytes, int start) => Pair(bytes, start) switch
    {
        ('+', _) => (LpTokenKind.Plus, start + 1),
        ('*', _) => (LpTokenKind.Times, start + 1),
        ('-', '>') => (LpTokenKind.Implies, start + 2),
        ('-', _) => (LpTokenKind.Minus, start + 1),
        ('^', _) => (LpTokenKind.Caret, start + 1),
        (':', _) => (LpTokenKind.Colon, start + 1),
        ('[', _) => (LpTokenKind.OpenBracket, start + 1),
        (']', _) => (LpTokenKind.CloseBracket, start + 1),
        ('<', '-') when At(bytes, start + 2) == '>' => (LpTokenKind.Equivalent, start + 3),
        ('<', '=') or ('=', '<') => (LpTokenKind.AtMost, start + 2),
        ('>', '=') or ('=', '>') => (LpTokenKind.AtLeast, start + 2),
        ('=', '=') => (LpTokenKind.Equal, start + 2),
        ('<', _) => (LpTokenKind.AtMost, start + 1),
        ('>', _) => (LpTokenKind.AtLeast, start + 1),
        ('=', _) => (LpTokenKind.Equal, start + 1),
        _ => (LpTokenKind.Unknown, start + 1),
    };

    private static (char, char) Pair(ReadOnlySpan<byte> bytes, int start) => ((char)bytes[start], (char)At(bytes, start + 1));

    /// <summary>A name may have subscripts such as [1,-2], as Gurobi writes them.</summary>
    private static int EndOfName(ReadOnlySpan<byte> bytes, int end)
    {
        for (var depth = 0; end < bytes.Length; end++)
        {
            var next = bytes[end];
            if (IsNameByte[next])
                continue;
            if (next == '[')
                depth++;
            else if (next == ']' && depth > 0)
                depth--;
            else if (next != '-' || depth == 0)
                break;
        }

        return end;
    }

    private static int EndOfNumber(ReadOnlySpan<byte> bytes, int start, int line)
    {
        var end = SkipDigits(bytes, start);
        if (At(bytes, end) == '.')
            end = SkipDigits(bytes, end + 1);
        if (At(bytes, end) is (byte)'e' or (byte)'E')
        {
            var exponent = At(bytes, end + 1) is (byte)'+' or (byte)'-' ? end + 2 : end + 1;
            end = IsDigit(At(bytes, exponent)) ? SkipDigits(bytes, exponent) : end;
        }

        if (At(bytes, end) is not ((byte)'.' or (byte)',' or (byte)'/' or (byte)'%' or (byte)';' or (byte)'\''))
            return end;
        var written = Wording.Quote(Encoding.UTF8.GetString(bytes[start..EndOfName(bytes, end)]));
        throw Error(line, $"{written} is not a number. Write one as 1234.5 or 1.2345e3.");
    }

    /// <summary>Up to 15 digits and a power of ten are both exact, so their quotient is correctly rounded.</summary>
    private static double ValueOf(ReadOnlySpan<byte> number)
    {
        var (digits, decimals) = (0L, 0);
        for (var position = 0; position < number.Length; position++)
        {
            if (position == 15 || number[position] > '9')
                return double.Parse(number, NumberStyles.Float, CultureInfo.InvariantCulture);
            if (number[position] == '.')
                decimals = number.Length - position - 1;
            else
                digits = 10 * digits + (number[position] - '0');
        }

        return digits / PowersOfTen[decimals];
    }

    private static int SkipDigits(ReadOnlySpan<byte> bytes, int position)
    {
        while (IsDigit(At(bytes, position)))
            position++;
        return position;
    }

    private static byte At(ReadOnlySpan<byte> bytes, int position) => position < bytes.Length ? bytes[position] : (byte)0;

    private static bool IsDigit(byte character) => char.IsAsciiDigit((char)character);

    private static bool[] NameBytes()
    {
        var table = new bool[256];
        for (var code = 0; code < table.Length; code++)
            table[code] = code >= 0x80 || char.IsAsciiLetterOrDigit((char)code) || "!\"#$%&()/,.;?@_`'{}|~".Contains((char)code);
        return table;
    }
}
