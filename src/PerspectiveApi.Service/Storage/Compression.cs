using System.Buffers.Binary;
using System.IO.Compression;

namespace PerspectiveApi.Service.Storage;

/// <summary>The form of every stored blob: its unpacked length in four little-endian bytes, then Brotli.</summary>
internal static class Compression
{
    // Digits gain little from a harder search, and a submission waits for this.
    private const int Quality = 1;
    private const int WindowBits = 22;

    public static byte[] Pack(ReadOnlySpan<byte> content)
    {
        using var packed = new MemoryStream();
        Span<byte> chunk = stackalloc byte[16 << 10];
        BinaryPrimitives.WriteInt32LittleEndian(chunk, content.Length);
        packed.Write(chunk[..sizeof(int)]);

        using var encoder = new BrotliEncoder(Quality, WindowBits);
        while (true)
        {
            var status = encoder.Compress(content, chunk, out var consumed, out var written, isFinalBlock: true);
            packed.Write(chunk[..written]);
            content = content[consumed..];
            if (status == System.Buffers.OperationStatus.Done)
                return packed.ToArray();
            if (status != System.Buffers.OperationStatus.DestinationTooSmall)
                throw new InvalidOperationException($"Compression stopped with {status}.");
        }
    }

    public static int UnpackedLength(ReadOnlySpan<byte> packed) => BinaryPrimitives.ReadInt32LittleEndian(packed);

    /// <summary>Unpacks as it is read.</summary>
    public static Stream Open(byte[] packed) =>
        new BrotliStream(new MemoryStream(packed, sizeof(int), packed.Length - sizeof(int)), CompressionMode.Decompress);

    public static byte[] Unpack(ReadOnlySpan<byte> packed)
    {
        var content = GC.AllocateUninitializedArray<byte>(UnpackedLength(packed));
        return BrotliDecoder.TryDecompress(packed[sizeof(int)..], content, out var written) && written == content.Length
            ? content
            : throw new InvalidDataException("A stored blob is damaged.");
    }
}
