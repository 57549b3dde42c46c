using System.Buffers.Text;
using System.Text;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Pages;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Access;

/// <summary>Finds out whose request this is, holds it to that owner's rate, and confines the database to that owner's rows.</summary>
internal sealed class KeyCheck(RequestDelegate next, ServiceSettings settings, RequestRate rate)
{
    private const string Header = "Authorization";

    /// <summary>These hold nobody's data. Every other path needs a key.</summary>
    private static readonly PathString[] PublicPaths = ["/health", "/metrics", "/openapi", "/swagger", PageRoutes.Root];

    private readonly AccessSettings access = settings.Access;

    public Task InvokeAsync(HttpContext context)
    {
        var path = context.Request.Path;
        if (path == "/" || Array.Exists(PublicPaths, path.StartsWithSegments))
            return next(context);

        var isDashboard = path.StartsWithSegments(AccessSetup.DashboardPath);
        var owner = access.ApiKeys.AreRequired ? Authenticate(context.Request, isDashboard) : Database.DefaultOwner;
        if (isDashboard && !access.Admins.Contains(owner))
            throw new ApiException(403, "admin-only", "The dashboard needs the key of an owner whom Perspective__Admins lists.", Header);
        rate.Count(owner);
        context.RequestServices.GetRequiredService<Database>().Owner = owner;
        return next(context);
    }

    /// <summary>
    /// A browser cannot send a bearer key, so the dashboard also takes one as a password. The API does not: the browser would go on
    /// sending it, for any page that asks.
    /// </summary>
    /// <exception cref="ApiException">The key is missing or unknown.</exception>
    public static (string Key, string Owner) RequireKey(HttpRequest request, ApiKeys keys, bool isDashboard)
    {
        var header = request.Headers.Authorization.ToString().Split(' ', 2, StringSplitOptions.TrimEntries);
        var key = (header[0].ToUpperInvariant(), header) switch
        {
            ("BEARER", [_, var bearer]) => bearer,
            ("BASIC", [_, var basic]) when isDashboard && Base64.IsValid(basic) =>
                Encoding.UTF8.GetString(Convert.FromBase64String(basic)).Split(':', 2)[^1],
            _ => null,
        };
        if (key is not null && keys.OwnerOf(key) is { } owner)
            return (key, owner);
        var cause = key is null ? "This service needs a key. Send it as 'Authorization: Bearer <key>'." : "This key is not known.";
        var challenge = isDashboard ? "Basic realm=\"perspective\"" : "Bearer";
        throw new ApiException(401, "unauthorized", cause, Header) { Header = ("WWW-Authenticate", challenge) };
    }

    /// <summary>A key overrules a cookie.</summary>
    private string Authenticate(HttpRequest request, bool isDashboard)
    {
        if (isDashboard || request.Headers.ContainsKey(Header) || SessionCookie.OwnerOf(request, access.ApiKeys) is not { } owner)
            return RequireKey(request, access.ApiKeys, isDashboard).Owner;
        SessionCookie.RequireOwnPage(request);

        // A shared cache knows to keep its hands off the answer to a key, but not to a cookie.
        request.HttpContext.Response.Headers.CacheControl = "no-store";
        return owner;
    }
}
