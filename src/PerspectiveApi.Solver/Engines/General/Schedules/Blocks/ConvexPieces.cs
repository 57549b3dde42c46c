using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// A convex function on an interval, with the derivative Slope + Bend·x on each piece. No step interpolates, so two functions that have
/// come to differ by a constant have the very same pieces.
/// </summary>
internal sealed class ConvexPieces
{
    private Piece[] pieces = new Piece[8];
    private int count;
    private double start;

    /// <summary>At the start of the interval; +∞ when that is empty.</summary>
    public double FirstValue { get; private set; }

    public bool IsEmpty => FirstValue == double.PositiveInfinity;

    private double End => count == 0 ? start : pieces[count - 1].End;

    /// <summary>Makes it a function on one point.</summary>
    public void Begin(double at, double value)
    {
        start = at;
        FirstValue = value;
        count = 0;
    }

    /// <summary>Adds a piece on the right, unless that has no length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Extend(double end, double slope, double bend)
    {
        if (!(end > End))
            return;
        if (count > 0 && pieces[count - 1].Slope == slope && pieces[count - 1].Bend == bend)
            count--;
        else if (count == pieces.Length)
            Array.Resize(ref pieces, 2 * count);
        pieces[count++] = new Piece(end, slope, bend);
    }

    public bool HasShapeOf(ConvexPieces other)
    {
        var isSame = start == other.start && count == other.count;
        for (var k = 0; isSame && k < count; k++)
            isSame = pieces[k].End == other.pieces[k].End && pieces[k].Slope == other.pieces[k].Slope && pieces[k].Bend == other.pieces[k].Bend;
        return isSame;
    }

    /// <summary>The least value, and the first point that has it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Value, double At) Minimum()
    {
        var (value, from) = (FirstValue, start);
        foreach (ref readonly var piece in pieces.AsSpan(0, count))
        {
            if (piece.Slope + piece.Bend * from >= 0)
                break;
            var to = piece.Slope + piece.Bend * piece.End <= 0 ? piece.End : -piece.Slope / piece.Bend;
            value += piece.Rise(from, to);
            from = to;
            if (to < piece.End)
                break;
        }

        return (value, from);
    }

    /// <summary>Becomes f + g, where both are defined. Intervals that miss each other by rounding meet in a point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetSum(ConvexPieces f, ConvexPieces g)
    {
        var (from, to) = (double.MaxNative(f.start, g.start), double.MinNative(f.End, g.End));
        if (from - to > Surroundings.Tolerance * (1 + Math.Abs(to)))
        {
            Begin(from, double.PositiveInfinity);
            return;
        }

        Begin(from, f.ValueAt(from, out var i) + g.ValueAt(from, out var j));
        while (i < f.count && j < g.count)
        {
            var (left, right) = (f.pieces[i], g.pieces[j]);
            var end = double.MinNative(left.End, right.End);
            Extend(end, left.Slope + right.Slope, left.Bend + right.Bend);
            i += left.End == end ? 1 : 0;
            j += right.End == end ? 1 : 0;
        }
    }

    /// <summary>Becomes x ↦ min f(y) over x − y in a finite interval, given the point where f is least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetReach(ConvexPieces f, double least, Interval change)
    {
        Begin(f.start + change.Lower, f.FirstValue);
        var k = 0;
        for (; k < f.count && f.pieces[k] is var piece; k++)
        {
            Extend(double.MinNative(piece.End, least) + change.Lower, piece.Slope - piece.Bend * change.Lower, piece.Bend);
            if (piece.End > least)
                break;
        }

        Extend(least + change.Upper, 0, 0);
        for (; k < f.count && f.pieces[k] is var piece; k++)
            Extend(piece.End + change.Upper, piece.Slope - piece.Bend * change.Upper, piece.Bend);
    }

    /// <param name="next">The first piece that ends after the point.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ValueAt(double point, out int next)
    {
        var (value, from) = (FirstValue, start);
        for (next = 0; next < count && pieces[next].End <= point; from = pieces[next++].End)
            value += pieces[next].Rise(from, pieces[next].End);
        return next < count ? value + pieces[next].Rise(from, point) : value;
    }

    private readonly record struct Piece(double End, double Slope, double Bend)
    {
        public double Rise(double from, double to) => (to - from) * (Slope + Bend * (from + to) / 2);
    }
}
