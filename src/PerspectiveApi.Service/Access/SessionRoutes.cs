using Microsoft.AspNetCore.Http.HttpResults;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Access;

/// <summary>How the web pages exchange a key for a cookie. These routes are no part of the API.</summary>
internal static class SessionRoutes
{
    public static void MapSession(this RouteGroupBuilder pages)
    {
        pages.MapGet("/session", DescribeAsync);
        pages.MapPost("/session", SignInAsync);
        pages.MapDelete("/session", SignOut);
    }

    private static async Task<Ok<Session>> DescribeAsync(HttpContext context, ServiceSettings settings, Credentials credentials)
    {
        var needsKey = settings.Access.ApiKeys.AreRequired;
        return TypedResults.Ok(new Session(needsKey, needsKey ? await credentials.OwnerOfCookieAsync(context) : Database.DefaultOwner));
    }

    private static async Task<Ok<Session>> SignInAsync(HttpContext context, Credentials credentials)
    {
        SessionCookie.RequireOwnPage(context.Request);
        var (key, owner) = await credentials.RequireKeyAsync(context, isDashboard: false);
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
