using System.Buffers.Binary;
using System.Text;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Nl;

/// <summary>Reads what follows the header of a binary file: keys of one byte, integers of four and numbers of eight.</summary>
internal sealed class NlBinaryScanner(ReadOnlyMemory<byte> bytes, int offset, bool isBigEndian) : NlScanner
{
    public override bool AtEnd => offset == bytes.Length;

    public override string PlaceOf(int position) => $"offset {position}";

    public override char ReadKey(string what) => (char)Take(1, what)[0];

    public override int ReadInteger(string what)
    {
        var field = Take(sizeof(int), what);
        return isBigEndian ? BinaryPrimitives.ReadInt32BigEndian(field) : BinaryPrimitives.ReadInt32LittleEndian(field);
    }

    public override int ReadShortInteger(string what)
    {
        var field = Take(sizeof(short), what);
        return isBigEndian ? BinaryPrimitives.ReadInt16BigEndian(field) : BinaryPrimitives.ReadInt16LittleEndian(field);
    }

    public override double ReadLimit(string what)
    {
        var field = Take(sizeof(double), what);
        var value = isBigEndian ? BinaryPrimitives.ReadDoubleBigEndian(field) : BinaryPrimitives.ReadDoubleLittleEndian(field);
        return double.IsNaN(value) ? throw Error($"Expected {what}, but found NaN.") : value;
    }

    public override string ReadName(string what) => Take(ReadCount("the length of a name"), what) is { Length: <= InputLimits.RecordBytes } name
        ? Encoding.UTF8.GetString(name)
        : throw TextLimits.TooLong(PlaceOf(Position), "name", InputLimits.RecordBytes);

    /// <summary>Nothing stands between binary records.</summary>
    public override void EndRecord()
    {
    }

    private ReadOnlySpan<byte> Take(int length, string what)
    {
        Position = offset;
        if (length > bytes.Length - offset)
            throw CutShort(what);
        offset += length;
        return bytes.Span.Slice(Position, length);
    }
}
