using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Http;

/// <summary>On a full disk, refuses new work before its body is read, and sees that a delete goes through.</summary>
internal sealed class FullDisk(RequestDelegate next)
{
    public static ApiException Refusal() => new(
        StatusCodes.Status503ServiceUnavailable, "storage-full", "The database's disk is full. Delete jobs or problems, or give it more room.");

    public async Task InvokeAsync(HttpContext context, IDiskSpace space)
    {
        var creates = context.GetEndpoint()?.Metadata.GetMetadata<TakesIdempotencyKey>() is not null;
        if (creates && await space.IsKnownFullAsync(context.RequestAborted))
            throw Refusal();
        if (HttpMethods.IsDelete(context.Request.Method) && context.Request.Path.StartsWithSegments("/v1"))
            await space.MakeRoomForAsync(() => next(context));
        else
            await next(context);
    }
}
