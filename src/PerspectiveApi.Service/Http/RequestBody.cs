using Microsoft.AspNetCore.Http.Features;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Service.Http;

/// <summary>Reads a body whatever its content type, unpacks it, and holds it to the size limit.</summary>
internal sealed class RequestBody(LargeRequest large, ServiceSettings settings)
{
    private const string Place = "body";

    // Content-Length is only a claim, so no more than this is set aside before the bytes arrive.
    private const int LargestFirstBuffer = 64 << 20;

    public async Task<ReadOnlyMemory<byte>> ReadAsync(HttpRequest request)
    {
        var encoded = request.Headers.ContentEncoding.ToString().ToUpperInvariant() switch
        {
            "" or "IDENTITY" => false,
            "GZIP" or "X-GZIP" => true,
            _ => throw new ApiException(415, "unsupported-encoding", "A body is sent plain or as gzip.", "Content-Encoding"),
        };

        HeapRoom.Make();
        var body = await ReceiveAsync(request);
        if (encoded && !IsGzip(body))
            throw new InvalidInputException(Place, "Content-Encoding says gzip, but the body is not.");
        if (encoded)
            body = await UnpackAsync(body);

        // The file itself may be a .gz, inside the transport's gzip or without it.
        body = await UnpackAsync(body);
        return IsGzip(body) ? throw new InvalidInputException(Place, "The body is gzipped more than once.") : body;
    }

    private async Task<ReadOnlyMemory<byte>> ReceiveAsync(HttpRequest request)
    {
        // Past a limit of its own, Kestrel drops the connection, and a client that is still sending never sees the 413.
        request.HttpContext.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        if (request.ContentLength > settings.MaxBodyBytes)
            throw TooLarge();
        await large.AdmitAsync(request.ContentLength ?? 0);

        using var body = new MemoryStream((int)Math.Min(request.ContentLength ?? 0, LargestFirstBuffer));
        var chunk = new byte[32 << 10];
        for (int count; (count = await request.Body.ReadAsync(chunk, request.HttpContext.RequestAborted)) > 0;)
        {
            if (body.Length + count > settings.MaxBodyBytes)
                throw TooLarge();
            await large.AdmitAsync(body.Length + count);
            body.Write(chunk, 0, count);
        }

        return body.GetBuffer().AsMemory(0, (int)body.Length);
    }

    /// <summary>Only unpacking shows whether a body is large.</summary>
    private async Task<ReadOnlyMemory<byte>> UnpackAsync(ReadOnlyMemory<byte> body)
    {
        if (TryUnpack(body, Math.Min(settings.MaxBodyBytes, LargeRequest.LargestWithoutTurn)) is { } small)
            return small;
        await large.AdmitAsync(settings.MaxBodyBytes);
        return TryUnpack(body, settings.MaxBodyBytes) ?? throw TooLarge();
    }

    private static ReadOnlyMemory<byte>? TryUnpack(ReadOnlyMemory<byte> body, int limit)
    {
        try
        {
            return Unpacker.Unpack(body, Place, limit);
        }
        catch (InvalidInputException exception) when (exception.Errors.SequenceEqual(Unpacker.TooLarge(Place, limit).Errors))
        {
            return null;
        }
    }

    private static bool IsGzip(ReadOnlyMemory<byte> bytes) => bytes.Span is [0x1f, 0x8b, ..];

    private ApiException TooLarge() => new(
        413,
        "body-too-large",
        $"The body is past {ApiException.Limit(settings.MaxBodyBytes, "bytes unpacked", nameof(settings.MaxBodyBytes))}.",
        Place);
}
