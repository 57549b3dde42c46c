using System.CommandLine;
using PerspectiveApi.Service;

namespace PerspectiveApi;

/// <summary><c>perspective health</c>: a container's health check, for an image that has no other HTTP client.</summary>
internal sealed class HealthCommand : Command
{
    private const int NotReady = 1;

    private readonly Argument<string> url =
        new("url") { Description = "The address of a service or worker.", DefaultValueFactory = _ => ServiceHost.DefaultUrl };

    public HealthCommand()
        : base("health", "Exits with 0 if a running service is ready, and with 1 if not.")
    {
        Add(url);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (given, error) = (parsed.GetRequiredValue(url), parsed.InvocationConfiguration.Error);
        if (!Uri.TryCreate($"{given.TrimEnd('/')}/health/ready", UriKind.Absolute, out var route) || route.Scheme is not ("http" or "https"))
        {
            await error.WriteLineAsync(TerminalText.Safe($"error: Expected an address such as {ServiceHost.DefaultUrl}, but found '{given}'."));
            return CommandLine.BadInput;
        }

        try
        {
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(8) };
            using var answer = await client.GetAsync(route, cancellation);
            var body = TerminalText.Safe(await answer.Content.ReadAsStringAsync(cancellation));
            if (!answer.IsSuccessStatusCode)
                throw new HttpRequestException($"{(int)answer.StatusCode} {body}");
            await parsed.InvocationConfiguration.Output.WriteLineAsync(body);
            return 0;
        }
        catch (Exception exception) when (exception is HttpRequestException or TaskCanceledException)
        {
            await error.WriteLineAsync(TerminalText.Safe($"not ready: {exception.Message}"));
            return NotReady;
        }
    }
}
