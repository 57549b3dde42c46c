using System.Collections.Frozen;
using System.Security.Cryptography;
using Microsoft.Net.Http.Headers;
using PerspectiveApi.Service.Access;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Pages;

/// <summary>Serves the web pages from inside the assembly. They are static, hold nobody's data, and read the same API as any client.</summary>
internal static class PageRoutes
{
    public const string Root = "/pages";

    private const string ResourcePrefix = "pages/";

    /// <summary>Nothing inline and nothing from elsewhere. Under trusted types, no script can turn a string into markup.</summary>
    private const string ContentPolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
        + "frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    private static readonly Lazy<FrozenDictionary<string, PageFile>> Files = new(() => typeof(PageRoutes).Assembly.GetManifestResourceNames()
        .Where(resource => resource.StartsWith(ResourcePrefix, StringComparison.Ordinal))
        .ToFrozenDictionary(resource => resource[ResourcePrefix.Length..], Load));

    public static void MapPages(this WebApplication app)
    {
        app.MapGet("/", (HttpResponse response) => Serve("index.html", response)).ExcludeFromDescription();
        var pages = app.MapGroup(Root).ExcludeFromDescription();
        pages.MapSession();
        pages.MapGet("/format", (string? file) => TypedResults.Ok(new { Format = ProblemReader.FormatOf(file ?? "") }));
        pages.MapGet("/{name}", Serve);
    }

    private static IResult Serve(string name, HttpResponse response)
    {
        if (!Files.Value.TryGetValue(name, out var file))
            return TypedResults.NotFound();
        var headers = response.Headers;
        (headers.ContentSecurityPolicy, headers.XContentTypeOptions, headers.CacheControl) = (ContentPolicy, "nosniff", "no-cache");
        headers["Referrer-Policy"] = "same-origin";
        return TypedResults.Bytes(file.Content, file.MediaType, entityTag: file.Version);
    }

    private static PageFile Load(string resource)
    {
        using var stream = typeof(PageRoutes).Assembly.GetManifestResourceStream(resource)!;
        var content = new byte[stream.Length];
        stream.ReadExactly(content);
        var mediaType = Path.GetExtension(resource) switch
        {
            ".html" => "text/html",
            ".css" => "text/css",
            ".js" => "text/javascript",
            ".svg" => "image/svg+xml",
            _ => "text/plain",
        };
        return new PageFile(content, $"{mediaType}; charset=utf-8", new($"\"{Convert.ToHexStringLower(SHA256.HashData(content), 0, 12)}\""));
    }

    private sealed record PageFile(byte[] Content, string MediaType, EntityTagHeaderValue Version);
}
