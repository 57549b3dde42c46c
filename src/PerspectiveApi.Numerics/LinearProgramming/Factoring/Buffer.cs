using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics.LinearProgramming.Factoring;

/// <summary>A list that keeps its memory, and lets a loop write straight into it.</summary>
internal sealed class Buffer<T>
    where T : struct
{
    private T[] items = [];

    public int Count { get; set; }

    public Span<T> Span => items.AsSpan(0, Count);

    public ref T this[int index] => ref items[index];

    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        if (Count == items.Length)
            Arrays.Grow(ref items, Count + 1);
        items[Count++] = item;
    }

    /// <summary>The storage, with room for so many items. The caller fills it and sets <see cref="Count"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T[] Reserve(int capacity)
    {
        Arrays.Reserve(ref items, capacity);
        return items;
    }
}
