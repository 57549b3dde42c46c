using System.Globalization;
using PerspectiveApi.Service.Http;

namespace PerspectiveApi.Service.Access;

/// <summary>
/// What a browser holds in place of a key: a time of expiry, signed with that key. So every API process can check it with no shared state,
/// it does not reveal the key, and it dies with the key.
/// </summary>
internal static class SessionCookie
{
    public const string Name = "perspective-session";

    /// <summary>A form cannot send a header, and a script of another origin may not send one together with a cookie.</summary>
    public const string PageHeader = "X-Requested-With";

    /// <summary>The owner whom a page shows, escaped as in a URL. All tabs share the cookie, so another may have changed it since.</summary>
    public const string OwnerHeader = "Perspective-Owner";

    private const string SiteHeader = "Sec-Fetch-Site";

    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(12);

    public static void Give(HttpContext context, string key) =>
        context.Response.Cookies.Append(Name, Issue(key, DateTimeOffset.UtcNow), OptionsFor(context.Request));

    public static void Remove(HttpContext context) => context.Response.Cookies.Delete(Name, OptionsFor(context.Request));

    public static string Issue(string key, DateTimeOffset now)
    {
        var expiry = (now + Lifetime).ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        return $"{expiry}.{ApiKeys.Sign(key, expiry)}";
    }

    /// <summary>Null if there is no cookie, or it has expired.</summary>
    public static (string Expiry, string Signature)? Read(HttpRequest request) =>
        request.Cookies[Name]?.Split('.') is [var expiry, var signature]
        && long.TryParse(expiry, NumberStyles.None, CultureInfo.InvariantCulture, out var seconds)
        && seconds > DateTimeOffset.UtcNow.ToUnixTimeSeconds()
            ? (expiry, signature)
            : null;

    /// <summary>SameSite alone would trust a neighbouring host name or port.</summary>
    /// <exception cref="ApiException">Another page may have made the browser send this request.</exception>
    public static void RequireOwnPage(HttpRequest request)
    {
        if (request.Headers[SiteHeader] is [_, ..] and not ["same-origin" or "none"])
            throw new ApiException(403, "forbidden-origin", "Only this service's own pages may use its cookie.", SiteHeader);
        if (!HttpMethods.IsGet(request.Method) && !request.Headers.ContainsKey(PageHeader))
            throw new ApiException(403, "forbidden-origin", "Only this service's own pages may write with its cookie. Send a key.", PageHeader);
    }

    /// <exception cref="ApiException">The page that sent this request shows another owner than the cookie's.</exception>
    public static void RequireShownOwner(HttpRequest request, string owner)
    {
        if (request.Headers[OwnerHeader] is [{ } shown] && Uri.UnescapeDataString(shown) != owner)
            throw new ApiException(401, "unauthorized", "This browser has signed in as another owner since.", OwnerHeader);
    }

    /// <summary>Behind a proxy that ends TLS, only the origin shows that the browser uses it.</summary>
    private static CookieOptions OptionsFor(HttpRequest request) => new()
    {
        HttpOnly = true,
        SameSite = SameSiteMode.Strict,
        Secure = request.IsHttps || request.Headers.Origin.ToString().StartsWith("https:", StringComparison.Ordinal),
        MaxAge = Lifetime,
    };
}
