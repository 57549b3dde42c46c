using Microsoft.AspNetCore.Http.HttpResults;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Access;

/// <summary>How the web pages exchange a key for a cookie. These routes are no part of the API.</summary>
internal static class SessionRoutes
{
    public static void MapSession(this RouteGroupBuilder pages)
    {
        pages.MapGet("/session", Describe);
        pages.MapPost("/session", SignIn);
        pages.MapDelete("/session", SignOut);
    }

    private static Ok<Session> Describe(HttpRequest request, ServiceSettings settings)
    {
        var keys = settings.Access.ApiKeys;
        return TypedResults.Ok(new Session(keys.AreRequired, keys.AreRequired ? SessionCookie.OwnerOf(request, keys) : Database.DefaultOwner));
    }

    private static Ok<Session> SignIn(HttpContext context, ServiceSettings settings)
    {
        SessionCookie.RequireOwnPage(context.Request);
        var (key, owner) = KeyCheck.RequireKey(context.Request, settings.Access.ApiKeys, isDashboard: false);
        SessionCookie.Give(context, key);
        return TypedResults.Ok(new Session(NeedsKey: true, owner));
    }

    private static NoContent SignOut(HttpContext context)
    {
        SessionCookie.RequireOwnPage(context.Request);
        SessionCookie.Remove(context);
        return TypedResults.NoContent();
    }

    /// <param name="Owner">Null until the browser has signed in.</param>
    private sealed record Session(bool NeedsKey, string? Owner);
}
