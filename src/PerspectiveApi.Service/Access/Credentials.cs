using System.Buffers.Text;
using System.Text;
using PerspectiveApi.Service.Http;

namespace PerspectiveApi.Service.Access;

/// <summary>The only place where what a request offers is compared with the keys, so every wrong guess meets <see cref="WrongKeys"/>.</summary>
internal sealed class Credentials(ServiceSettings settings, WrongKeys wrong)
{
    public const string Header = "Authorization";

    private readonly ApiKeys keys = settings.Access.ApiKeys;

    /// <summary>
    /// A browser cannot send a bearer key, so the dashboard also takes one as a password. The API does not: the browser would go on
    /// sending it, for any page that asks.
    /// </summary>
    /// <exception cref="ApiException">The key is missing or unknown.</exception>
    public async Task<(string Key, string Owner)> RequireKeyAsync(HttpContext context, bool isDashboard)
    {
        var header = context.Request.Headers.Authorization.ToString().Split(' ', 2, StringSplitOptions.TrimEntries);
        var key = (header[0].ToUpperInvariant(), header) switch
        {
            ("BEARER", [_, var bearer]) => bearer,
            ("BASIC", [_, var basic]) when isDashboard && Base64.IsValid(basic) =>
                Encoding.UTF8.GetString(Convert.FromBase64String(basic)).Split(':', 2)[^1],
            _ => null,
        };
        if (key is null)
            throw Refusal("This service needs a key. Send it as 'Authorization: Bearer <key>'.", isDashboard);
        if (keys.OwnerOf(key) is { } owner)
            return (key, owner);
        await wrong.HoldBackAsync(context, "key");
        throw Refusal("This key is not known.", isDashboard);
    }

    /// <summary>Null if there is no cookie, or it has expired, or its key is not known. A forged cookie is a guess at a key too.</summary>
    public async Task<string?> OwnerOfCookieAsync(HttpContext context)
    {
        if (SessionCookie.Read(context.Request) is not var (expiry, signature))
            return null;
        var owner = keys.SignerOf(expiry, signature);
        if (owner is null)
            await wrong.HoldBackAsync(context, "cookie");
        return owner;
    }

    private static ApiException Refusal(string cause, bool isDashboard) =>
        new(401, "unauthorized", cause, Header) { Header = ("WWW-Authenticate", isDashboard ? "Basic realm=\"perspective\"" : "Bearer") };
}
