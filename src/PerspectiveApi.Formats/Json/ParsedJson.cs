using System.Text.Json;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Json;

/// <summary>
/// A JSON document that leaves no large buffer behind. <see cref="JsonDocument"/> returns its buffers to the shared pool, which keeps one of
/// each size for each living thread, where no collection frees it. So a large text is parsed on a thread that then ends, and its last buffer
/// is never returned.
/// </summary>
public sealed class ParsedJson : IDisposable
{
    private const int LargestPooled = 1 << 20;

    private static readonly JsonDocumentOptions Options = new() { MaxDepth = InputLimits.JsonDepth };

    private readonly JsonDocument document;
    private readonly bool isPooled;

    /// <exception cref="JsonException">The text is not JSON.</exception>
    internal ParsedJson(ReadOnlyMemory<byte> text)
    {
        isPooled = text.Length <= LargestPooled;
        document = isPooled
            ? Parse()
            : Task.Factory.StartNew(Parse, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).GetAwaiter().GetResult();

        JsonDocument Parse() => JsonDocument.Parse(text, Options);
    }

    public JsonElement RootElement => document.RootElement;

    public void Dispose()
    {
        if (isPooled)
            document.Dispose();
    }
}
