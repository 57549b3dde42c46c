using System.Globalization;
using System.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Text;

/// <summary>Reads a text in which each line is a record of words, and keys errors by their line.</summary>
/// <param name="commentMarks">A line whose first word starts with one of these is passed over, as is an empty one.</param>
internal sealed class LineScanner(ReadOnlyMemory<byte> bytes, string commentMarks)
{
    /// <summary>With the no-break space of a web page, and the end-of-file mark of DOS.</summary>
    private static readonly char[] Separators = [' ', '\t', '\f', '\v', '\u00a0', '\u001a'];

    private readonly ReadOnlyMemory<byte> text = Utf8Text.Unchecked(bytes).WithinLines();
    private int position;
    private int linesPassed;
    private string? place;

    /// <summary>Is given a line that starts with a comment mark, its indent and its words, and says whether it is a record all the same.</summary>
    public Func<string, int, string[], bool>? IsRecord { get; init; }

    /// <summary>Is given each comment.</summary>
    public Action<string>? OnComment { get; init; }

    public int Line { get; private set; } = 1;

    public string Text { get; private set; } = "";

    /// <summary>Never empty. A reader that splits the line in another way may replace them.</summary>
    public string[] Words { get; set; } = [];

    public int Indent => IndentOf(Text);

    public bool IsIndented => Indent > 0;

    public string Place => place ??= $"line {Line}";

    /// <summary>Also takes Fortran's 1D+3, and <c>inf</c>.</summary>
    public static double? TryNumber(string word)
    {
        if (double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            || double.TryParse(word.ToUpperInvariant().Replace("INF", "Infinity", StringComparison.Ordinal).Replace('D', 'E'),
                NumberStyles.Float, CultureInfo.InvariantCulture, out number))
        {
            return double.IsNaN(number) ? null : number;
        }

        return null;
    }

    /// <summary>Moves to the next record. False at the end of the text.</summary>
    public bool Next()
    {
        while (position < text.Length)
        {
            Reading.ThrowIfCancelled();
            var rest = text.Span[position..];
            var length = rest.IndexOfAny("\r\n"u8) is >= 0 and var end ? end : rest.Length;
            position += length + (rest[length..].StartsWith("\r\n"u8) ? 2 : 1);
            linesPassed++;
            var line = Encoding.UTF8.GetString(rest[..length]);
            if (line.Split(Separators, StringSplitOptions.RemoveEmptyEntries) is not [var first, ..] words)
                continue;
            if (!commentMarks.Contains(first[0]) || IsRecord?.Invoke(line, IndentOf(line), words) == true)
            {
                if (line.Contains('\uFFFD'))
                    Utf8Text.Decode(rest[..length], linesPassed);
                (Text, Words, Line, place) = (line, words, linesPassed, null);
                return true;
            }

            OnComment?.Invoke(line);
        }

        return false;
    }

    public InvalidInputException Error(string cause) => new(Place, cause);

    /// <param name="expected">What a message calls the word, such as <c>a coefficient</c>.</param>
    public string Word(int index, string expected) => index < Words.Length ? Words[index] : throw Error($"Expected {expected}, but the line ends.");

    /// <summary>A number that may be infinite.</summary>
    public double Limit(int index, string expected) => TryNumber(Word(index, expected)) ?? throw Error(
        $"Expected {expected}, but found {Wording.Quote(Words[index])}.{(Words[index].Contains(',') ? " A number has no comma." : "")}");

    public double Number(int index, string expected) => Limit(index, expected) is var number && double.IsFinite(number)
        ? number
        : throw Error($"Expected {expected}, which must be finite, but found {Wording.Quote(Words[index])}.");

    public int WholeNumber(int index, string expected, int least, int most) =>
        Limit(index, expected) is var number && double.IsInteger(number) && number >= least && number <= most
            ? (int)number
            : throw Error($"Expected {expected} from {least} to {most}, but found {Wording.Quote(Words[index])}.");

    /// <summary>Refuses a line with more words than this.</summary>
    public void End(int count)
    {
        if (Words.Length > count)
            throw Error($"Expected nothing after {Wording.Quote(Words[count - 1])}, but found {Wording.Quote(Words[count])}.");
    }

    private static int IndentOf(string line) => line.Length - line.AsSpan().TrimStart(Separators).Length;
}
