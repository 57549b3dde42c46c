using System.Collections.Concurrent;
using System.Text.Json;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Formats.Json.Changes;

/// <summary>A problem or a set of changes, parsed once, with what readers have worked out from its fields. Threads may share it.</summary>
public sealed class SourceLayer
{
    /// <summary>The parser's record of a value, and the number that a reader makes of it.</summary>
    private const int BytesForEachValue = 12 + sizeof(double);

    private readonly ConcurrentDictionary<(string Field, Type Kind), (string Context, object Value)> remembered = new();

    /// <exception cref="Modeling.Input.InvalidInputException">The text is not JSON.</exception>
    public SourceLayer(ReadOnlyMemory<byte> json) =>
        (Root, Bytes) = (JsonSource.Parse(json).RootElement, json.Length + (long)BytesForEachValue * json.Span.Count((byte)','));

    /// <summary>About the memory that it holds.</summary>
    public long Bytes { get; }

    /// <summary>What the reader said of the file that this was made from.</summary>
    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    public JsonInput Input => new(Root, "$");

    internal JsonElement Root { get; }

    /// <summary>Only the latest value of each kind is kept for a field, which bounds the memory.</summary>
    internal T Remember<T>(string field, string context, Func<T> compute)
        where T : class
    {
        if (!remembered.TryGetValue((field, typeof(T)), out var known) || known.Context != context)
            remembered[(field, typeof(T))] = known = (context, compute());
        return (T)known.Value;
    }
}
