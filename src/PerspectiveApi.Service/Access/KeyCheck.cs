using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Pages;
using PerspectiveApi.Service.Storage;

namespace PerspectiveApi.Service.Access;

/// <summary>Finds out whose request this is, holds it to that owner's rate, and confines the database to that owner's rows.</summary>
internal sealed class KeyCheck(RequestDelegate next, ServiceSettings settings, Credentials credentials, RequestRate rate)
{
    /// <summary>These hold nobody's data. Every other path needs a key.</summary>
    private static readonly PathString[] PublicPaths = ["/health", "/metrics", "/openapi", "/swagger", PageRoutes.Root];

    private readonly AccessSettings access = settings.Access;

    public async Task InvokeAsync(HttpContext context)
    {
        var path = context.Request.Path;
        if (path != "/" && !Array.Exists(PublicPaths, path.StartsWithSegments))
            await AdmitAsync(context);
        await next(context);
    }

    private async Task AdmitAsync(HttpContext context)
    {
        var isDashboard = context.Request.Path.StartsWithSegments(AccessSetup.DashboardPath);
        var owner = access.ApiKeys.AreRequired ? await AuthenticateAsync(context, isDashboard) : Database.DefaultOwner;
        if (isDashboard && !access.Admins.Contains(owner))
            throw new ApiException(403, "admin-only", "The dashboard needs the key of an owner whom Perspective__Admins lists.", Credentials.Header);
        rate.Count(owner);
        context.RequestServices.GetRequiredService<Database>().Owner = owner;
    }

    /// <summary>A key overrules a cookie.</summary>
    private async Task<string> AuthenticateAsync(HttpContext context, bool isDashboard)
    {
        if (isDashboard || context.Request.Headers.ContainsKey(Credentials.Header) || await credentials.OwnerOfCookieAsync(context) is not { } owner)
            return (await credentials.RequireKeyAsync(context, isDashboard)).Owner;
        SessionCookie.RequireOwnPage(context.Request);
        SessionCookie.RequireShownOwner(context.Request, owner);

        // A shared cache knows to keep its hands off the answer to a key, but not to a cookie.
        context.Response.Headers.CacheControl = "no-store";
        return owner;
    }
}
