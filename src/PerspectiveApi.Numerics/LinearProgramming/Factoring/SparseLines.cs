using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>The rows, or the columns, of a sparse matrix in one pool. A line that outgrows its place moves to the pool's end.</summary>
internal sealed class SparseLines
{
    private Line[] lines = [];
    private Entry[] pool = new Entry[16];
    private int end;

    public int Count { get; private set; }

    public Span<Entry> this[int line]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ref var own = ref lines.At(line);
            Debug.Assert(line < Count && own.Start + own.Length <= end, "A line lies within the pool.");
            return MemoryMarshal.CreateSpan(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(pool), (uint)own.Start), own.Length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int LengthOf(int line) => lines.At(line).Length;

    /// <summary>Leaves so many empty lines, which have no place yet.</summary>
    public void Reset(int count)
    {
        Arrays.Reserve(ref lines, count);
        lines.AsSpan(0, count).Clear();
        Count = count;
        end = 0;
    }

    /// <summary>Adds an empty line with room for so many entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddLine(int capacity)
    {
        Arrays.Reserve(ref lines, Count + 1);
        Open(Count++, capacity);
    }

    public void AddLine(ReadOnlySpan<Entry> entries)
    {
        AddLine(entries.Length);
        lines[Count - 1].Length = entries.Length;
        entries.CopyTo(this[Count - 1]);
    }

    public void RemoveLastLine()
    {
        var last = lines[--Count];
        if (last.Start + last.Capacity == end)
            end = last.Start;
    }

    /// <summary>Empties a line, and gives it room for so many entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Open(int line, int capacity)
    {
        Arrays.Reserve(ref pool, end + capacity);
        lines[line] = new Line { Start = end, Capacity = capacity };
        end += capacity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(int line, int index, double value)
    {
        ref var own = ref lines.At(line);
        if (own.Length == own.Capacity)
            Widen(ref own);
        ref var entry = ref pool.At(own.Start + own.Length++);
        entry.Index = index;
        entry.Value = value;
    }

    public void RemoveLast(int line) => lines[line].Length--;

    /// <summary>Removes the entry with an index, which must be there, and returns its value. The line's last entry takes its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Remove(int line, int index)
    {
        var entries = this[line];
        var position = 0;
        while (entries[position].Index != index)
            position++;
        var value = entries[position].Value;
        entries[position] = entries[^1];
        lines.At(line).Length--;
        return value;
    }

    /// <summary>Keeps the lines whose mask is 0, in their order. They must lie in the pool in that order too.</summary>
    public void DeleteLines(ReadOnlySpan<int> mask)
    {
        var kept = 0;
        var filled = 0;
        for (var line = 0; line < Count; line++)
        {
            if (mask[line] != 0)
                continue;
            var entries = this[line];
            Debug.Assert(entries.IsEmpty || lines[line].Start >= filled, "No line has moved.");
            entries.CopyTo(pool.AsSpan(filled));
            lines[kept++] = new Line { Start = filled, Length = entries.Length, Capacity = entries.Length };
            filled += entries.Length;
        }

        Count = kept;
        end = filled;
    }

    /// <summary>Becomes the transpose of another matrix, with room for some more entries in each of its lines.</summary>
    public void Transpose(SparseLines source, int count, int spare)
    {
        Reset(count);
        var own = lines;
        for (var line = 0; line < source.Count; line++)
        {
            foreach (ref var entry in source[line])
                own.At(entry.Index).Capacity++;
        }

        var filled = 0;
        foreach (ref var line in own.AsSpan(0, count))
        {
            line.Start = filled;
            line.Capacity += spare;
            filled += line.Capacity;
        }

        end = filled;
        Arrays.Reserve(ref pool, filled);
        var entries = pool;
        for (var line = 0; line < source.Count; line++)
        {
            foreach (ref var entry in source[line])
            {
                ref var target = ref own.At(entry.Index);
                entries.At(target.Start + target.Length++) = new Entry(line, entry.Value);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Widen(ref Line line)
    {
        line.Capacity = 2 * line.Length + 4;
        Arrays.Reserve(ref pool, end + line.Capacity);
        pool.AsSpan(line.Start, line.Length).CopyTo(pool.AsSpan(end));
        line.Start = end;
        end += line.Capacity;
    }

    private struct Line
    {
        public int Start;
        public int Length;
        public int Capacity;
    }
}
