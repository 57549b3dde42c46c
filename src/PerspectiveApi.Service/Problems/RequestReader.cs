using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Problems;

/// <summary>Reads for one request: within the operator's <see cref="ModelLimits"/>, and only for as long as the client waits.</summary>
internal sealed class RequestReader(ServiceSettings settings, IHttpContextAccessor http)
{
    private readonly ModelLimits limits = ModelLimits.Of(settings);

    public CancellationToken HangUp { get; } = http.HttpContext?.RequestAborted ?? default;

    /// <inheritdoc cref="ModelLimits.Hold"/>
    public T Hold<T>(string place, Func<T> read) => limits.Hold(place, read, HangUp);

    /// <inheritdoc cref="ModelLimits.Read"/>
    public Problem Read(string place, Func<int, Problem> read) => limits.Read(place, read, HangUp);

    /// <inheritdoc cref="ModelLimits.Apply"/>
    public (ChangedDocument Document, Problem Problem) Apply(ChangedDocument basis, byte[] changes, string path) =>
        limits.Apply(basis, Hold(path, () => new SourceLayer(changes)), path, HangUp);
}
