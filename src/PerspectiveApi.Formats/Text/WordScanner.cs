using System.Buffers;
using System.Globalization;
using System.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Text;

/// <summary>Reads the words of a text that white space separates, and keys errors by their line.</summary>
/// <param name="isByLine">Whether the words of a record must share a line, which <see cref="NextLine"/> then leaves.</param>
public sealed class WordScanner(ReadOnlyMemory<byte> bytes, bool isByLine)
{
    /// <summary>The last is the end-of-file mark of DOS.</summary>
    private static readonly SearchValues<byte> Separators = SearchValues.Create(" \t\f\v\r\n\u001a"u8);

    private readonly ReadOnlyMemory<byte> text = Utf8Text.Unchecked(bytes);
    private int position;
    private int line = 1;

    /// <summary>The line of the last word that was read.</summary>
    public int Line { get; private set; } = 1;

    public InvalidInputException Error(string cause) => new($"line {Line}", cause);

    /// <summary>Moves to the next word, on this line or a later one. False at the end of the text.</summary>
    public bool NextLine() => SkipSpace(crossesLines: true);

    public void SkipRestOfLine() => position = text.Span[position..].IndexOfAny("\r\n"u8) is >= 0 and var end ? position + end : text.Length;

    /// <param name="expected">What a message calls the word, such as <c>a capacity</c>.</param>
    public string Word(string expected) => Utf8Text.Decode(Take(expected), Line);

    /// <summary>Reads the next word only if it is this one, in any case.</summary>
    public bool TryTake(string word)
    {
        if (!SkipSpace(!isByLine) || !Ascii.EqualsIgnoreCase(Peek(), word))
            return false;
        Take(word);
        return true;
    }

    /// <inheritdoc cref="Word" path="/param"/>
    public double Number(string expected, double least, double most)
    {
        var word = Take(expected);
        if (!double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) || double.IsNaN(number))
            throw Error($"Expected {expected}, but found {Quote(word)}.{(word.Contains((byte)',') ? " A number has no comma." : "")}");
        return number >= least && number <= most ? number : throw Error($"Expected {expected} from {least} to {most}, but found {Quote(word)}.");
    }

    /// <inheritdoc cref="Word" path="/param"/>
    public int WholeNumber(string expected, int least, int most) =>
        Number(expected, least, most) is var number && double.IsInteger(number)
            ? (int)number
            : throw Error($"Expected {expected}, which is a whole number, but found {number}.");

    /// <summary>Refuses any further word of the line or, where lines mean nothing, of the text.</summary>
    /// <param name="last">What a message calls the word before.</param>
    public void End(string last)
    {
        if (SkipSpace(!isByLine) && Quote(Take(last)) is var word)
            throw Error($"Expected nothing after {last}, but found {word}.");
    }

    private static string Quote(ReadOnlySpan<byte> word) => Wording.Quote(Encoding.UTF8.GetString(word[..Math.Min(word.Length, 400)]));

    private ReadOnlySpan<byte> Take(string expected)
    {
        if (!SkipSpace(!isByLine))
            throw Error($"Expected {expected}, but the {(isByLine ? "line" : "file")} ends.");
        Reading.ThrowIfCancelled();
        var word = Peek();
        if (word.Length > InputLimits.RecordBytes)
            throw TextLimits.TooLong($"line {line}", "word", InputLimits.RecordBytes);
        (position, Line) = (position + word.Length, line);
        return word;
    }

    private ReadOnlySpan<byte> Peek() => text.Span[position..] is var rest && rest.IndexOfAny(Separators) is >= 0 and var end ? rest[..end] : rest;

    private bool SkipSpace(bool crossesLines)
    {
        for (var all = text.Span; position < all.Length; position++)
        {
            if (!Separators.Contains(all[position]))
                return true;
            if (all[position..] is [(byte)'\r', (byte)'\n', ..] or not [(byte)'\r' or (byte)'\n', ..])
                continue;
            if (!crossesLines)
                return false;
            line++;
        }

        return false;
    }
}
