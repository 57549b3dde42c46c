using System.Buffers;
using System.Buffers.Binary;

namespace PerspectiveApi.Solving.Core;

/// <summary>One side of a box: a decision is at least, or at most, a value.</summary>
/// <param name="Decision">Its place in <see cref="OpenTree.Decisions"/>.</param>
internal readonly record struct BoxSide(int Decision, bool IsUpper, double Value);

/// <summary>
/// A box's sides as bytes. Each is a number in groups of seven bits, which holds the decision and two flags, and then its value.
/// The usual sides, "at most 0" and "at least 1", need no value, and so take one to three bytes.
/// </summary>
internal static class PackedSides
{
    private const int Upper = 1;
    private const int HasValue = 2;
    private const int FlagBits = 2;
    private const int MoreFollows = 0x80;

    public static void Write(ArrayBufferWriter<byte> output, BoxSide side)
    {
        var isUsual = side.Value == (side.IsUpper ? 0 : 1);
        var head = (side.Decision << FlagBits) | (side.IsUpper ? Upper : 0) | (isUsual ? 0 : HasValue);
        var bytes = output.GetSpan(2 * sizeof(double));
        var length = 0;
        for (; head >= MoreFollows; head >>= 7)
            bytes[length++] = (byte)(head | MoreFollows);
        bytes[length++] = (byte)head;
        BinaryPrimitives.WriteDoubleLittleEndian(bytes[length..], side.Value);
        output.Advance(isUsual ? length : length + sizeof(double));
    }

    /// <summary>Reads the side at a position, and moves past it.</summary>
    public static BoxSide Read(byte[] sides, ref int position)
    {
        var head = 0;
        for (var (shift, next) = (0, MoreFollows); next >= MoreFollows; shift += 7)
            head |= ((next = sides[position++]) & ~MoreFollows) << shift;
        var side = new BoxSide(head >> FlagBits, (head & Upper) != 0, (head & Upper) != 0 ? 0 : 1);
        if ((head & HasValue) == 0)
            return side;
        position += sizeof(double);
        return side with { Value = BinaryPrimitives.ReadDoubleLittleEndian(sides.AsSpan(position - sizeof(double))) };
    }

    /// <summary>The first so many sides.</summary>
    public static byte[] Take(byte[] sides, int count)
    {
        var end = 0;
        for (; count > 0 && end < sides.Length; count--)
            Read(sides, ref end);
        return sides[..end];
    }
}
