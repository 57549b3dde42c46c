using Microsoft.Playwright;

[assembly: AssemblyFixture(typeof(Browser))]

namespace PerspectiveApi.Service.Tests.Support;

/// <summary>One Chromium for all tests, started when the first asks for it.</summary>
public sealed class Browser : IAsyncDisposable
{
    private static readonly string[] OfflineFlags =
        ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

    private readonly Lazy<Task<(IPlaywright Driver, IBrowser Chromium)>> started = new(async () =>
    {
        Assertions.SetDefaultExpectTimeout((float)ServiceProcess.Patience.TotalMilliseconds);
        var driver = await Playwright.CreateAsync();
        return (driver, await driver.Chromium.LaunchAsync(new() { ExecutablePath = FindChromium(), Args = OfflineFlags }));
    });

    /// <summary>A tab with cookies of its own. Skips the test if there is no Chromium.</summary>
    internal async Task<Tab> OpenAsync(Api api, string address = "", BrowserNewContextOptions? options = null)
    {
        Assert.SkipWhen(FindChromium() is null, "Neither PERSPECTIVE_CHROMIUM nor the PATH has a chromium.");
        var context = await (await started.Value).Chromium.NewContextAsync(options);
        context.SetDefaultTimeout((float)ServiceProcess.Patience.TotalMilliseconds);
        return await Tab.OpenAsync(context, api, address);
    }

    public async ValueTask DisposeAsync()
    {
        if (started is not { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
            return;
        var (driver, chromium) = await started.Value;
        await chromium.DisposeAsync();
        driver.Dispose();
    }

    private static string? FindChromium() =>
        Environment.GetEnvironmentVariable("PERSPECTIVE_CHROMIUM")
        ?? (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(folder => ((string[])["chromium", "chromium-browser", "google-chrome"]).Select(name => Path.Combine(folder, name)))
            .FirstOrDefault(File.Exists);
}
