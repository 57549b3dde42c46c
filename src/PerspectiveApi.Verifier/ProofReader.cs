using System.Buffers.Text;
using System.Globalization;

namespace PerspectiveApi.Verifying;

/// <summary>Reads a proof word by word. Words are parted by single spaces, and every line ends with a line feed.</summary>
internal sealed class ProofReader(byte[] text)
{
    private int position;
    private int line = 1;

    public bool IsAtEnd => position == text.Length;

    /// <summary>All that has been read.</summary>
    public ReadOnlySpan<byte> Behind => text.AsSpan(0, position);

    /// <summary>Whether a further word stands on this line, before any semicolon.</summary>
    public bool HasItem => Next == ' ' && !text.AsSpan(position).StartsWith(" ;"u8);

    private int Next => position < text.Length ? text[position] : throw Refusal("The proof is cut off.");

    public InvalidProofException Refusal(string cause) => new($"line {line}: {cause}");

    public void Require(bool condition, string cause)
    {
        if (!condition)
            throw Refusal(cause);
    }

    /// <summary>Passes over these characters if they come next.</summary>
    public bool Takes(ReadOnlySpan<byte> word)
    {
        var isNext = text.AsSpan(position).StartsWith(word);
        position += isNext ? word.Length : 0;
        return isNext;
    }

    /// <summary>Passes over the space before a word, and over the letter if the word starts with it.</summary>
    public char Letter(string letters)
    {
        Require(Next == ' ', "The line ends too early.");
        position++;
        return letters.Contains((char)Next) ? (char)text[position++] : ' ';
    }

    /// <summary>A whole number from 0 to below the count, with no space before it.</summary>
    public int Index(int count, string kind)
    {
        if (!Utf8Parser.TryParse(text.AsSpan(position), out int index, out var length) || index < 0 || index >= count)
            throw Refusal($"Expected the number of {kind}.");
        position += length;
        return index;
    }

    /// <summary>A finite number, after a space.</summary>
    public double Number()
    {
        Letter("");
        if (!Utf8Parser.TryParse(text.AsSpan(position), out double number, out var length) || !double.IsFinite(number))
            throw Refusal("Expected a finite number.");
        position += length;
        return number;
    }

    public bool TakesChecksum(ulong checksum) =>
        Takes(System.Text.Encoding.ASCII.GetBytes(" " + checksum.ToString("x16", CultureInfo.InvariantCulture)));

    public void EndLine(string cause = "Expected the end of the line.")
    {
        Require(Next == '\n', cause);
        position++;
        line++;
    }
}
