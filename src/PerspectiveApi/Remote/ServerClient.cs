using System.Diagnostics;
using System.IO.Compression;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Remote;

/// <summary>Requests to a running service. A refusal becomes the exception that the same input would have raised in this process.</summary>
internal sealed class ServerClient : IDisposable
{
    public const string Flag = "--server";

    /// <summary>The key is no flag, because other users of a machine can read a command line.</summary>
    public const string KeyVariable = "PERSPECTIVE_API_KEY";

    private const string OptionsPath = "$.options.";

    /// <summary>How long a server that has answered before may stay away or busy.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly HttpClient http;
    private bool hasAnswered;

    /// <exception cref="InvalidInputException">The address or the key cannot be used.</exception>
    public ServerClient(string address, TextWriter error)
    {
        if (!Uri.TryCreate($"{address.TrimEnd('/')}/", UriKind.Absolute, out var root) || root.Scheme is not ("http" or "https")
            || root.Query.Length + root.Fragment.Length + root.UserInfo.Length > 0)
            throw new InvalidInputException(Flag, $"Expected an address such as {ServiceHost.DefaultUrl}, but found {Wording.Quote(address)}.");
        var key = Environment.GetEnvironmentVariable(KeyVariable)?.Trim() ?? "";
        if (key.Any(character => character is < ' ' or > '~'))
            throw new InvalidInputException(KeyVariable, "A key has only printable ASCII characters.");
        var handler = new SocketsHttpHandler
        {
            UseProxy = !root.IsLoopback,
            AllowAutoRedirect = false,
            AutomaticDecompression = DecompressionMethods.GZip,
            ConnectTimeout = TimeSpan.FromSeconds(15),
        };
        (http, Error) = (new HttpClient(handler) { BaseAddress = root, Timeout = TimeSpan.FromMinutes(10) }, error);
        if (key.Length > 0)
            http.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", $"Bearer {key}");
    }

    /// <summary>Where notes for the person go.</summary>
    public TextWriter Error { get; }

    public byte[] GetBytes(string route, CancellationToken cancellation = default) => Send(HttpMethod.Get, route, null, cancellation);

    public JsonObject Get(string route, CancellationToken cancellation = default) => AsObject(GetBytes(route, cancellation));

    public JsonObject Post(string route) => AsObject(Send(HttpMethod.Post, route, null, CancellationToken.None));

    /// <summary>It cannot be interrupted, or something could be created that nobody is told of.</summary>
    public JsonObject Create(string route, JsonObject body) => Create(route, JsonSerializer.SerializeToUtf8Bytes(body), CancellationToken.None);

    public JsonObject Create(string route, ReadOnlyMemory<byte> body, CancellationToken cancellation) =>
        AsObject(Send(HttpMethod.Post, route, Pack(body.Span), cancellation));

    public void Dispose() => http.Dispose();

    private static byte[] Pack(ReadOnlySpan<byte> bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(bytes);
        return packed.ToArray();
    }

    private static JsonObject? TryParse(byte[] bytes)
    {
        try
        {
            return JsonNode.Parse(bytes) as JsonObject;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>An option is called by its flag.</summary>
    private static string Place(string key) => key.StartsWith(OptionsPath, StringComparison.Ordinal)
        ? $"--{PublicNames.KebabCase(key[OptionsPath.Length..].Split('.')[0])}"
        : key == "after" ? StateFlags.AfterFlag : key;

    private JsonObject AsObject(byte[] bytes) =>
        TryParse(bytes) ?? throw new ServerFailure($"The answer from {http.BaseAddress} is not JSON. Is that the address of the service?");

    /// <summary>Every try carries the same idempotency key, so a request is never carried out twice.</summary>
    private byte[] Send(HttpMethod method, string route, byte[]? body, CancellationToken cancellation)
    {
        var (key, clock) = (Guid.NewGuid().ToString("N"), Stopwatch.StartNew());
        for (var tries = 0; ; tries++)
        {
            using var request = new HttpRequestMessage(method, route);
            if (body is not null)
            {
                request.Content = new ByteArrayContent(body) { Headers = { ContentEncoding = { "gzip" } } };
                request.Headers.Add("Idempotency-Key", key);
            }

            var (trouble, pause) = ((Exception?)null, TimeSpan.FromSeconds(Math.Min(0.25 * Math.Pow(2, tries), 5)));
            try
            {
                using var response = http.Send(request, cancellation);
                var bytes = response.Content.ReadAsByteArrayAsync(cancellation).GetAwaiter().GetResult();
                hasAnswered = true;
                if (response.IsSuccessStatusCode)
                    return bytes;
                (trouble, pause) = (Refusal(response, TryParse(bytes)), response.Headers.RetryAfter?.Delta ?? pause);
                if ((int)response.StatusCode is not (429 or 502 or 503 or 504))
                    throw trouble;
            }
            catch (Exception broken) when (broken is HttpRequestException or TaskCanceledException && !cancellation.IsCancellationRequested)
            {
                trouble = new ServerFailure($"The server {http.BaseAddress} cannot be reached. {broken.GetBaseException().Message}");
            }

            if (!hasAnswered || clock.Elapsed + pause > Patience)
                throw trouble;
            if (tries == 0)
                Error.WriteLine(TerminalText.Safe($"Trying again: {trouble.Message}"));
            Task.Delay(pause, cancellation).GetAwaiter().GetResult();
        }
    }

    private Exception Refusal(HttpResponseMessage response, JsonObject? details)
    {
        var status = (int)response.StatusCode;
        if (details?["code"] is not JsonValue code)
        {
            var hint = response.Headers.Location is { } target ? $"It points to {target}." : "Is that the address of the service?";
            return new ServerFailure($"{http.BaseAddress} answered {status} {response.ReasonPhrase}. {hint}");
        }

        var detail = $"{details["detail"]}";
        List<InputError> errors =
        [
            .. (details["errors"] as JsonObject ?? [])
                .SelectMany(place => (place.Value as JsonArray ?? []).Select(cause => new InputError(Place(place.Key), $"{cause}"))),
        ];
        var first = errors.FirstOrDefault() ?? new InputError(Flag, detail);
        return status switch
        {
            401 => new InvalidInputException(KeyVariable, "The server needs a key that it knows. Put yours in this environment variable."),
            409 when $"{code}" == "no-state" => new InvalidInputException(StateFlags.Flag, detail),
            422 => new UnsupportedException($"{code}", first.Cause, first.Place),
            400 or 403 or 404 or 413 => new InvalidInputException(errors.Count > 0 ? errors : [first]),
            _ => new ServerFailure($"{first.Cause} [{code}]"),
        };
    }
}
