using System.Buffers.Binary;
using System.IO.Compression;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Text;

/// <summary>Unpacks gzip, and holds any input to the size limit.</summary>
public static class Unpacker
{
    /// <summary>Deflate cannot pack anything smaller than by this factor.</summary>
    private const long BestRatio = 1032;

    /// <summary>
    /// <see cref="GZipStream"/> takes a stream that is cut short for a whole one. This text is appended as one more
    /// gzip member, and comes out only if everything before it was complete.
    /// </summary>
    private static ReadOnlySpan<byte> EndMark => "\0end of the packed input\0"u8;

    /// <summary>The bytes themselves, or their content when they start as gzip does.</summary>
    /// <param name="place">What an error is keyed by.</param>
    public static ReadOnlyMemory<byte> Unpack(ReadOnlyMemory<byte> bytes, string place, int limit = InputLimits.Bytes)
    {
        if (bytes.Length > limit)
            throw TooLarge(place, limit);
        if (bytes.Span is not [0x1f, 0x8b, ..])
            return bytes;

        var content = new MemoryStream(ExpectedLength(bytes.Span, limit) + EndMark.Length);
        try
        {
            using var gzip = new GZipStream(WithEndMark(bytes.Span), CompressionMode.Decompress);
            var buffer = new byte[1 << 16];
            for (int count; (count = gzip.Read(buffer)) > 0;)
            {
                if (content.Length + count - EndMark.Length > limit)
                    throw TooLarge(place, limit);
                if (content.Length + count > content.Capacity)
                    content.Capacity = (int)Math.Min(2 * (content.Length + count), (long)limit + EndMark.Length);
                content.Write(buffer, 0, count);
            }
        }
        catch (InvalidDataException)
        {
            throw Damaged(place);
        }

        var unpacked = content.GetBuffer().AsMemory(0, (int)content.Length);
        return unpacked.Span.EndsWith(EndMark) ? unpacked[..^EndMark.Length] : throw Damaged(place);
    }

    public static InvalidInputException TooLarge(string place, int limit = InputLimits.Bytes) =>
        new(place, $"The input is larger than the limit of {limit / (1024.0 * 1024):G4} MB unpacked.");

    /// <summary>The length in the trailer, as far as the packed size makes it believable.</summary>
    private static int ExpectedLength(ReadOnlySpan<byte> packed, int limit) =>
        packed.Length < sizeof(uint)
            ? 0
            : (int)Math.Min(BinaryPrimitives.ReadUInt32LittleEndian(packed[^4..]), Math.Min(limit, BestRatio * packed.Length));

    private static MemoryStream WithEndMark(ReadOnlySpan<byte> packed)
    {
        var stream = new MemoryStream(packed.Length + 128);
        stream.Write(packed);
        using (var member = new GZipStream(stream, CompressionLevel.NoCompression, leaveOpen: true))
            member.Write(EndMark);
        stream.Position = 0;
        return stream;
    }

    private static InvalidInputException Damaged(string place) => new(place, "The gzip data is damaged or cut short.");
}
