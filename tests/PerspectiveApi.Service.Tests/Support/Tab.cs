using System.Collections.Concurrent;
using System.Text;
using Microsoft.Playwright;

namespace PerspectiveApi.Service.Tests.Support;

/// <summary>A page that notes each console error, uncaught exception and request to another origin as a fault.</summary>
internal sealed class Tab : IAsyncDisposable
{
    public const int Desktop = 1280;
    public const int Phone = 360;

    private const int Height = 800;

    private readonly string root;

    private Tab(IPage page, string root)
    {
        (Page, this.root) = (page, root);
        page.Console += (_, message) => Note(message.Type == "error", message.Text);
        page.PageError += (_, error) => Note(true, error);
        page.Request += (_, request) => Note(!request.Url.Contains(root, StringComparison.Ordinal), request.Url);
    }

    public IPage Page { get; }

    /// <summary>The id of the job whose page is open.</summary>
    public string JobId => Page.Url.Split("jobs/")[1].Split('?')[0];

    public ConcurrentQueue<string> Faults { get; } = new();

    /// <summary>For a test that has requests refused, each of which the browser logs as an error.</summary>
    public IEnumerable<string> FaultsButRefusals => Faults.Where(fault => !fault.StartsWith("Failed to load resource", StringComparison.Ordinal));

    public static BrowserNewContextOptions Wide(int width) => new() { ViewportSize = new() { Width = width, Height = Height } };

    public static FilePayload FileOf(string name, string text) =>
        new() { Name = name, MimeType = "text/plain", Buffer = Encoding.UTF8.GetBytes(text) };

    /// <summary>Tabs of one context share their cookies, and close together.</summary>
    public static async Task<Tab> OpenAsync(IBrowserContext context, Api api, string address = "")
    {
        var tab = new Tab(await context.NewPageAsync(), api.Http.BaseAddress!.ToString());
        await tab.GoAsync(address);
        return tab;
    }

    public Task GoAsync(string address) => Page.GotoAsync(root + address);

    public Task PressAsync(string button) => Page.GetByRole(AriaRole.Button, new() { Name = button }).ClickAsync();

    public ILocator Button(string exactName) => Page.GetByRole(AriaRole.Button, new() { Name = exactName, Exact = true });

    public Task FollowAsync(string link) => Page.GetByRole(AriaRole.Link, new() { Name = link }).First.ClickAsync();

    public Task DropAsync(params FilePayload[] files) => Page.Locator("input[type=file]").SetInputFilesAsync(files);

    /// <summary>Types into the field that messages call by this name, and leaves it.</summary>
    public async Task SetAsync(string field, string text)
    {
        await Page.Locator($"[name='{field}']").FillAsync(text);
        await Page.Locator($"[name='{field}']").BlurAsync();
    }

    public Task ExpectAsync(string field, string text) => Assertions.Expect(Page.Locator($"[name='{field}']")).ToHaveValueAsync(text);

    public Task ChooseAsync(string field, string choice) => Page.Locator($"[name='{field}']").SelectOptionAsync(choice);

    public Task UnfoldAsync(string summary) => Page.Locator("summary").GetByText(summary, new() { Exact = true }).ClickAsync();

    /// <summary>Waits for an element, and gives its text.</summary>
    public Task<string?> SeeAsync(string selector, string? text = null) => Page.Locator(selector, new() { HasText = text }).First.TextContentAsync();

    public Task MissAsync(string selector, string? text = null) =>
        Page.Locator(selector, new() { HasText = text }).First.WaitForAsync(new() { State = WaitForSelectorState.Hidden });

    public Task<IReadOnlyList<string>> TextsAsync(string selector) => Page.Locator(selector).AllTextContentsAsync();

    public Task<bool> FitsAsync() => Page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth");

    /// <summary>Asserts that the page fits both widths. If PERSPECTIVE_SCREENSHOTS names a folder, that gets a picture of each.</summary>
    public async Task LookAsync(string name)
    {
        var own = Page.ViewportSize!.Width;
        foreach (var width in (int[])[own == Phone ? Desktop : Phone, own])
        {
            await Page.SetViewportSizeAsync(width, Height);
            await Eventually.HoldsAsync(async () => await Page.EvaluateAsync<int>("document.documentElement.scrollWidth") == width);
            if (Environment.GetEnvironmentVariable("PERSPECTIVE_SCREENSHOTS") is { Length: > 0 } folder)
                await Page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}-{width}.png"), FullPage = true });
        }
    }

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();

    private void Note(bool isFault, string text)
    {
        if (isFault)
            Faults.Enqueue(text);
    }
}
