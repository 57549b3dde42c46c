using System.Diagnostics;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Service.Jobs;

/// <summary>A response of server-sent events.</summary>
internal sealed class EventStream
{
    public const string MediaType = "text/event-stream";
    public const string ResumeHeader = "Last-Event-ID";

    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromSeconds(5);

    private readonly HttpResponse response;
    private readonly Stopwatch silence = Stopwatch.StartNew();

    public EventStream(HttpResponse response)
    {
        this.response = response;
        response.ContentType = MediaType;
        response.Headers.CacheControl = "no-cache";
        response.Headers["X-Accel-Buffering"] = "no";
    }

    /// <summary>How often the store is asked for news.</summary>
    public static TimeSpan PollInterval { get; } = TimeSpan.FromMilliseconds(250);

    public bool HasStarted => response.HasStarted;

    public static InvalidInputException UnknownId() => new(ResumeHeader, "This is not the id of an event of this stream.");

    /// <summary>JSON escapes line breaks, so nothing that a user wrote can start a field or an event.</summary>
    public Task SendAsync<T>(string id, string name, T data) => WriteAsync($"id: {id}\nevent: {name}\ndata: {ServiceJson.Write(data)}\n\n");

    /// <summary>Gives the client an id to resume from, and no event.</summary>
    public Task MarkAsync(string id) => WriteAsync($"id: {id}\n\n");

    public Task KeepAliveAsync() => silence.Elapsed > HeartbeatInterval ? WriteAsync(": heartbeat\n\n") : Task.CompletedTask;

    private Task WriteAsync(string text)
    {
        silence.Restart();
        return response.WriteAsync(text, response.HttpContext.RequestAborted);
    }
}
