using System.Runtime.CompilerServices;

namespace PerspectiveApi.Modeling;

/// <summary>Keeps what was used last, within a number of bytes. A key must stand for the content, so that no entry is ever stale.</summary>
internal sealed class RecentCache<T>(long budgetBytes)
    where T : class
{
    /// <summary>About what an entry takes besides its value.</summary>
    private const int Overhead = 300;

    private readonly Lock gate = new();
    private readonly Dictionary<string, LinkedListNode<(string Key, T Value, long Bytes)>> entries = [];
    private readonly LinkedList<(string Key, T Value, long Bytes)> byUse = [];
    private readonly ConditionalWeakTable<object, string> names = [];
    private long heldBytes;

    /// <summary>Whether it serves the solves of one request alone, which may then depend on each other.</summary>
    public bool IsSeries { get; init; }

    /// <summary>A name for one object, which can stand for its content if that never changes.</summary>
    public string NameOf(object source) => names.GetValue(source, _ => Guid.NewGuid().ToString());

    public T? Find(string key)
    {
        lock (gate)
        {
            if (!entries.TryGetValue(key, out var entry))
                return null;
            byUse.Remove(entry);
            byUse.AddLast(entry);
            return entry.Value.Value;
        }
    }

    /// <summary>Gives the value back. One that is larger than the whole budget is not kept, and displaces nothing.</summary>
    public T Keep(string key, T value, long bytes)
    {
        lock (gate)
        {
            if (bytes + Overhead > budgetBytes || entries.ContainsKey(key))
                return value;
            entries[key] = byUse.AddLast((key, value, bytes + Overhead));
            for (heldBytes += bytes + Overhead; heldBytes > budgetBytes; byUse.RemoveFirst())
            {
                heldBytes -= byUse.First!.Value.Bytes;
                entries.Remove(byUse.First.Value.Key);
            }

            return value;
        }
    }
}
