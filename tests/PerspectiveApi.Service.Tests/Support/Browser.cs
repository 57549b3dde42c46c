using System.Collections.Concurrent;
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
        var driver = await Playwright.CreateAsync();
        return (driver, await driver.Chromium.LaunchAsync(new() { ExecutablePath = FindChromium(), Args = OfflineFlags }));
    });

    /// <summary>A tab with cookies of its own. Skips the test if there is no Chromium.</summary>
    internal async Task<Tab> OpenAsync(Api api, string address = "", BrowserNewPageOptions? options = null)
    {
        Assert.SkipWhen(FindChromium() is null, "Neither PERSPECTIVE_CHROMIUM nor the PATH has a chromium.");
        var page = await (await started.Value).Chromium.NewPageAsync(options);
        page.SetDefaultTimeout((float)ServiceProcess.Patience.TotalMilliseconds);
        var tab = new Tab(page, api.Http.BaseAddress!.ToString());
        await tab.GoAsync(address);
        return tab;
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

/// <summary>A page that notes each console error, uncaught exception and request to another origin as a fault.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private readonly string root;

    public Tab(IPage page, string root)
    {
        (Page, this.root) = (page, root);
        page.Console += (_, message) => Note(message.Type == "error", message.Text);
        page.PageError += (_, error) => Note(true, error);
        page.Request += (_, request) => Note(!request.Url.Contains(root, StringComparison.Ordinal), request.Url);
    }

    public IPage Page { get; }

    public ConcurrentQueue<string> Faults { get; } = new();

    public Task GoAsync(string address) => Page.GotoAsync(root + address);

    public Task PressAsync(string button) => Page.GetByRole(AriaRole.Button, new() { Name = button }).ClickAsync();

    public Task FollowAsync(string link) => Page.GetByRole(AriaRole.Link, new() { Name = link }).First.ClickAsync();

    /// <summary>Waits for an element, and gives its text.</summary>
    public Task<string?> SeeAsync(string selector, string? text = null) => Page.Locator(selector, new() { HasText = text }).First.TextContentAsync();

    public Task<bool> FitsAsync() => Page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth");

    public async ValueTask DisposeAsync() => await Page.CloseAsync();

    private void Note(bool isFault, string text)
    {
        if (isFault)
            Faults.Enqueue(text);
    }
}
