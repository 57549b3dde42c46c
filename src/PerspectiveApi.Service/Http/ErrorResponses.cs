using Microsoft.AspNetCore.WebUtilities;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Http;

/// <summary>Gives every failure the shape of <see cref="ApiError"/>, whether a handler threw it or the router set a bare status.</summary>
internal sealed partial class ErrorResponses(RequestDelegate next, ILogger<ErrorResponses> logger)
{
    private const int LongestText = 2000;

    public async Task InvokeAsync(HttpContext context)
    {
        ApiError error;
        try
        {
            await next(context);
            if (context.Response.HasStarted || context.Response.StatusCode < StatusCodes.Status400BadRequest)
                return;
            error = DescribeStatus(context);
        }
        catch (Exception) when (context.RequestAborted.IsCancellationRequested)
        {
            return;
        }
        catch (Exception exception) when (!context.Response.HasStarted)
        {
            context.Response.Clear();
            error = Describe(exception);
            if (exception is ApiException { Header: var (name, value) })
                context.Response.Headers[name] = value;
        }

        context.Response.StatusCode = error.Status;
        if (error.Status == StatusCodes.Status503ServiceUnavailable)
            context.Response.Headers.RetryAfter = "5";
        await context.Response.WriteAsJsonAsync(error, options: null, ApiError.MediaType);
    }

    private static ApiError DescribeStatus(HttpContext context) => context.Response.StatusCode switch
    {
        404 => Error(404, "not-found", "There is no such route. /swagger lists the routes."),
        405 => Error(405, "method-not-allowed", $"This route takes {context.Response.Headers.Allow}, not {context.Request.Method}."),
        415 => Error(415, "unsupported-media-type", "The Content-Type header is malformed.", "Content-Type"),
        var status => Error(status, "bad-request", "The request cannot be served."),
    };

    private ApiError Describe(Exception exception)
    {
        switch (exception)
        {
            case ApiException refusal:
                return Error(refusal.Status, refusal.Code, refusal.Message, refusal.Place);
            case UnsupportedException unsupported:
                return Error(422, unsupported.Code, unsupported.Message, unsupported.Place);
            case InvalidInputException invalid:
                return Error(400, "invalid-input", invalid.Message) with
                {
                    Errors = invalid.Errors
                        .GroupBy(error => Shorten(error.Place), error => Shorten(error.Cause))
                        .ToDictionary(causes => causes.Key, causes => causes.ToArray()),
                };
            case BadHttpRequestException bad:
                return Error(bad.StatusCode, "bad-request", bad.Message);
            case OutOfMemoryException:
                return Error(413, "body-too-large", "The service has too little memory for a problem or result of this size.");
        }

        if (StorageSetup.IsOutage(exception))
        {
            LogOutage(StorageSetup.FindDatabaseFailure(exception)!.Message);
            return StorageSetup.IsFull(exception)
                ? Describe(FullDisk.Refusal())
                : Error(503, "storage-unavailable", "The database is not available. Try again shortly.");
        }

        LogFailure(exception);
        return Error(500, "internal-error", "The service failed. Its log has the details.");
    }

    private static ApiError Error(int status, string code, string message, string? place = null) => new(
        "about:blank",
        ReasonPhrases.GetReasonPhrase(status),
        status,
        Shorten(message),
        code,
        new Dictionary<string, string[]> { [Shorten(place ?? "request")] = [Shorten(message)] });

    /// <summary>Messages quote the input, in which one name may be megabytes long.</summary>
    private static string Shorten(string text) =>
        text.Length <= LongestText ? text : $"{text.AsSpan(0, LongestText / 2)}…{text.AsSpan(text.Length - (LongestText / 2))}";

    [LoggerMessage(LogLevel.Warning, "The database is not available: {Cause}")]
    private partial void LogOutage(string cause);

    [LoggerMessage(LogLevel.Error, "A request failed.")]
    private partial void LogFailure(Exception exception);
}
