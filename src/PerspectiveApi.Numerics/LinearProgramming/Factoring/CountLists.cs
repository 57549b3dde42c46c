using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>Rows or columns in doubly linked lists, one for each number of entries.</summary>
internal sealed class CountLists
{
    public const int None = -1;

    private int[] first = [];
    private int[] next = [];

    /// <summary>The line before, or ~count for the first of its list.</summary>
    private int[] previous = [];

    public void Reset(int lineCount, int mostEntries)
    {
        Arrays.Reserve(ref first, mostEntries + 1);
        Arrays.Reserve(ref next, lineCount);
        Arrays.Reserve(ref previous, lineCount);
        first.AsSpan(0, mostEntries + 1).Fill(None);
    }

    public int First(int count) => first[count];

    public int Next(int line) => next[line];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int line, int count)
    {
        var head = first.At(count);
        next.At(line) = head;
        previous.At(line) = ~count;
        first.At(count) = line;
        if (head != None)
            previous.At(head) = line;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(int line)
    {
        var before = previous.At(line);
        var after = next.At(line);
        if (before < 0)
            first.At(~before) = after;
        else
            next.At(before) = after;
        if (after != None)
            previous.At(after) = before;
    }
}
