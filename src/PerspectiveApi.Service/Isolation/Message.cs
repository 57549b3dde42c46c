using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Text.Json.Serialization;
using PerspectiveApi.Formats;
using PerspectiveApi.Service.Batches;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Workers;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Isolation;

/// <summary>
/// What a worker and its solver process say to each other. The worker sends a <see cref="SolverRequest"/>, and perhaps news
/// for it and <see cref="Stop"/>.
/// The process sends <see cref="Taken"/>, <see cref="Parsed"/>, whatever the request reports, and one <see cref="Reply"/>.
/// On the pipe a message is two little-endian lengths, its JSON, and its payload. Both ends are the same build.
/// </summary>
[JsonDerivedType(typeof(SolveRequest), nameof(SolveRequest))]
[JsonDerivedType(typeof(AnalysisRequest), nameof(AnalysisRequest))]
[JsonDerivedType(typeof(ExportRequest), nameof(ExportRequest))]
[JsonDerivedType(typeof(MethodRequest), nameof(MethodRequest))]
[JsonDerivedType(typeof(Stop), nameof(Stop))]
[JsonDerivedType(typeof(Taken), nameof(Taken))]
[JsonDerivedType(typeof(Parsed), nameof(Parsed))]
[JsonDerivedType(typeof(ItemChecked), nameof(ItemChecked))]
[JsonDerivedType(typeof(Progressed), nameof(Progressed))]
[JsonDerivedType(typeof(Improved), nameof(Improved))]
[JsonDerivedType(typeof(TreeSaved), nameof(TreeSaved))]
[JsonDerivedType(typeof(TreeEnded), nameof(TreeEnded))]
[JsonDerivedType(typeof(TreeNews), nameof(TreeNews))]
[JsonDerivedType(typeof(Solved), nameof(Solved))]
[JsonDerivedType(typeof(Derived), nameof(Derived))]
[JsonDerivedType(typeof(NoObjection), nameof(NoObjection))]
[JsonDerivedType(typeof(Abandoned), nameof(Abandoned))]
[JsonDerivedType(typeof(Refused), nameof(Refused))]
internal abstract record Message
{
    private const int PrefixBytes = 2 * sizeof(int);

    /// <summary>The part that is too large for JSON, compressed as it is in the store.</summary>
    [JsonIgnore]
    public byte[] Payload { get; init; } = [];

    /// <summary>Null once the other end has gone.</summary>
    public static async Task<Message?> ReadAsync(Stream pipe)
    {
        try
        {
            var prefix = await ReadAsync(pipe, PrefixBytes);
            var message = ServiceJson.Read<Message>(await ReadAsync(pipe, BinaryPrimitives.ReadInt32LittleEndian(prefix)));
            return message with { Payload = await ReadAsync(pipe, BinaryPrimitives.ReadInt32LittleEndian(prefix.AsSpan(sizeof(int)))) };
        }
        catch (IOException)
        {
            return null;
        }
    }

    /// <summary>All that comes before the payload.</summary>
    public byte[] Head()
    {
        byte[] head = [.. new byte[PrefixBytes], .. ServiceJson.WriteBytes(this)];
        BinaryPrimitives.WriteInt32LittleEndian(head, head.Length - PrefixBytes);
        BinaryPrimitives.WriteInt32LittleEndian(head.AsSpan(sizeof(int)), Payload.Length);
        return head;
    }

    private static async Task<byte[]> ReadAsync(Stream pipe, int length)
    {
        var bytes = GC.AllocateUninitializedArray<byte>(length);
        await pipe.ReadExactlyAsync(bytes);
        return bytes;
    }
}

/// <summary>Work on one problem, whose source is the payload. A new kind needs a subclass, and its line on <see cref="Message"/>.</summary>
internal abstract record SolverRequest : Message
{
    public string Format { get; init; } = ProblemSource.Json;

    public bool Inline { get; init; }

    public string Hash { get; init; } = "";

    public IReadOnlyList<BlobRecord> Changes { get; init; } = [];

    /// <summary>What the process may keep for later requests.</summary>
    public long ReuseBytes { get; init; }

    /// <summary>In the solver process: what the worker has sent since the request.</summary>
    [JsonIgnore]
    public BlockingCollection<Message> Inbox { get; } = [];

    public SolverRequest On(PackedSource source) =>
        this with { Format = source.Format, Inline = source.Inline, Hash = source.Blob.Hash, Changes = source.Changes, Payload = source.Blob.Data };

    public PackedSource Source() => new(new BlobRecord { Hash = Hash, Data = Payload }, Format, Inline, Changes);

    /// <summary>Runs in the solver process. The API has held the problem to the operator's limits, which may be others by now.</summary>
    /// <param name="report">Sends a message at once.</param>
    public virtual Problem Read(SourceCache cache, Action<Message> report, CancellationToken stop) =>
        Source().Read(cache, LimitErrors.DeepestExpression);

    /// <summary>Runs in the solver process.</summary>
    /// <param name="report">Sends a message at once.</param>
    public abstract Reply Answer(Problem problem, Action<Message> report, CancellationToken stop);
}

internal sealed record Stop : Message;

/// <summary>From here on, a crash is the request's doing.</summary>
internal sealed record Taken : Message;

/// <summary>The problem has been read, so the time limit runs.</summary>
internal sealed record Parsed : Message;

/// <summary>The last message about a request.</summary>
internal abstract record Reply : Message
{
    /// <summary>Whether the process has left a thread behind, which would take a core and memory from its next job.</summary>
    public bool HasStrayThread { get; init; }
}

/// <summary>The work was stopped on request, and has nothing to show.</summary>
internal sealed record Abandoned : Reply;

/// <summary>The problem or its options cannot be used, and never will be.</summary>
/// <param name="Place">The option at fault, or the path in a batch's item, if there is one.</param>
internal sealed record Refused(string Code, string Cause, string? Place = null) : Reply;
