using System.Globalization;
using System.Text;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Formats.Writing;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Nl;

/// <summary>Reads a text file, and the header of a binary one. A record is a line, and # starts a comment.</summary>
internal sealed class NlTextScanner : NlScanner
{
    private readonly ReadOnlyMemory<byte> text;
    private int line = 1;

    public NlTextScanner(ReadOnlyMemory<byte> text) => (this.text, Position) = (text, 1);

    public int Offset { get; private set; }

    public override bool AtEnd
    {
        get
        {
            while (!HasField && Offset < text.Length)
                SkipLine();
            return Offset == text.Length;
        }
    }

    /// <summary>Whether this line has more than a comment left.</summary>
    public bool HasField
    {
        get
        {
            var bytes = text.Span;
            while (Offset < bytes.Length && IsSpace(bytes[Offset]))
                Offset++;
            return Offset < bytes.Length && !EndsFields(bytes[Offset]);
        }
    }

    public override string PlaceOf(int position) => $"line {position}";

    public override char ReadKey(string what)
    {
        var atEnd = AtEnd;
        Position = line;
        return atEnd ? throw CutShort(what) : (char)text.Span[Offset++];
    }

    public override int ReadInteger(string what)
    {
        var field = ReadField(what);
        return int.TryParse(field, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var value) ? value : throw Expected(what, field);
    }

    public override int ReadShortInteger(string what) => ReadInteger(what);

    public override double ReadLimit(string what)
    {
        var field = ReadField(what);
        if (double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && !double.IsNaN(value))
            return value;
        if (Ascii.EqualsIgnoreCase(field[(field[0] is (byte)'-' or (byte)'+' ? 1 : 0)..], "inf"u8))
            return field[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        throw Expected(what, field);
    }

    public override string ReadName(string what) => Encoding.UTF8.GetString(ReadField(what));

    /// <summary>Even the last line needs its line break: without it, a number that is cut short would pass for a whole one.</summary>
    public override void EndRecord()
    {
        const string What = "the end of the line";
        if (HasField)
            throw Expected(What, ReadField(What));
        if (!SkipLine())
            throw CutShort(What);
    }

    public override string? PeekName()
    {
        var rest = HasField ? default : text.Span[Offset..];
        return rest.StartsWith("# \""u8) && rest.IndexOf((byte)'\n') is > 0 and <= InputLimits.RecordBytes and var end
            ? Comments.Unquoted(Encoding.UTF8.GetString(rest[1..end]))
            : null;
    }

    /// <summary>Ends the record, whatever is left of it, and returns that.</summary>
    public string ReadRestOfLine()
    {
        var start = Offset;
        return SkipLine() ? Encoding.UTF8.GetString(text.Span[start..Offset]) : throw CutShort("the end of the line");
    }

    private static bool IsSpace(byte character) => character is (byte)' ' or (byte)'\t' or (byte)'\r';

    private static bool EndsFields(byte character) => character is (byte)'\n' or (byte)'#';

    private bool SkipLine()
    {
        var length = text.Span[Offset..].IndexOf((byte)'\n');
        RequireShort(length < 0 ? text.Length - Offset : length);
        (Offset, line) = length < 0 ? (text.Length, line) : (Offset + length + 1, line + 1);
        return length >= 0;
    }

    private ReadOnlySpan<byte> ReadField(string what)
    {
        Position = line;
        if (!HasField)
            throw Offset == text.Length ? CutShort(what) : Error($"Expected {what}, but the line ends.");
        var bytes = text.Span;
        var start = Offset;
        while (Offset < bytes.Length && !IsSpace(bytes[Offset]) && !EndsFields(bytes[Offset]))
            Offset++;
        RequireShort(Offset - start);
        return Offset < bytes.Length ? bytes[start..Offset] : throw CutShort("the end of the line");
    }

    private void RequireShort(int bytes)
    {
        Reading.ThrowIfCancelled();
        if (bytes > InputLimits.RecordBytes)
            throw TextLimits.TooLong(PlaceOf(line), "line", InputLimits.RecordBytes);
    }

    private InvalidInputException Expected(string what, ReadOnlySpan<byte> field) =>
        Error($"Expected {what}, but found {Wording.Quote(Encoding.UTF8.GetString(field))}.");
}
