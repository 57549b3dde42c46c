using System.Text;
using Microsoft.Playwright;

namespace PerspectiveApi.Service.Tests;

public sealed class PageTests(SharedServices services, Browser browser)
{
    private const string Hostile = "<img src=x onerror=alert(1)>";

    [Fact]
    public async Task An_example_leads_to_a_live_solve_and_on_to_a_comparison()
    {
        await using var tab = await browser.OpenAsync(await services.ApiAsync());

        await tab.PressAsync("A hard portfolio");
        await tab.SeeAsync(".heading .badge", "Running");
        await tab.SeeAsync(".canvas .band");
        await tab.PressAsync("Cancel");
        await tab.SeeAsync(".notice", "Cancelling stopped the search");
        await tab.SeeAsync(".bars .label");

        await tab.FollowAsync("Jobs");
        await tab.PressAsync("A general model");
        await tab.SeeAsync(".tiles dd", "2,580");
        await tab.SeeAsync(".story li", "Detection found 2 on/off switches");
        await tab.Page.GetByText("Why the method auto takes no faster engine").ClickAsync();
        await tab.SeeAsync(".declined li", "Not frontier or dinkelbach: The objective is not a ratio.");
        await tab.Page.GetByText("Where the time went").ClickAsync();
        await tab.SeeAsync(".phases td", "root");
        await tab.FollowAsync("Compare methods");
        await tab.Page.GetByLabel("Seeds").FillAsync("1");
        await tab.PressAsync("Run the comparison");
        await tab.SeeAsync(".heading .badge", "Completed");
        await tab.SeeAsync(".canvas .curve");
        Assert.Equal(["plain", "auto", "cuts"], await tab.Page.Locator(".legend span").AllTextContentsAsync());
        await tab.SeeAsync(".bars .label", "plain");
        await tab.SeeAsync(".best", "%");
        await tab.FollowAsync("Side by side");
        await tab.SeeAsync("h2", "Switches that differ");

        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task A_job_page_lists_the_alternatives_by_what_they_switch()
    {
        var api = await services.ApiAsync();
        var problem = JsonNode.Parse("""{"type": "portfolio", "covariance": [[1, 0], [0, 2]], "assets": ["A", "B"], "maxAssets": 1}""")!;
        var job = await api.SolveAsync(Samples.Job(problem, """{"options": {"solutions": 3}}"""));
        await using var tab = await browser.OpenAsync(api);

        await tab.GoAsync($"#/jobs/{job.Text("id")}");

        await tab.SeeAsync("td", "weight[B], held[B]");
    }

    [Fact]
    public async Task A_job_that_stopped_at_a_limit_is_continued_from_its_page()
    {
        var api = await services.ApiAsync();
        var problem = JsonNode.Parse("""{"type": "portfolio", "covariance": [[1, 0, 0], [0, 2, 0], [0, 0, 3]], "maxAssets": 1}""")!;
        var job = await api.SolveAsync(Samples.Job(problem, """{"options": {"method": "plain", "nodeLimit": 1}}"""));
        await using var tab = await browser.OpenAsync(api);
        await tab.GoAsync($"#/jobs/{job.Text("id")}");

        await tab.PressAsync("Continue");
        await tab.ExpectAsync("nodeLimit", "1");
        await tab.SetAsync("nodeLimit", "1000");
        await tab.PressAsync("Go on");

        await tab.SeeAsync("a", "Beside the earlier job");
        await tab.SeeAsync("[role=status]", "optimal");
        Assert.Equal("nodes", job.Text("result.limit"));
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task Each_template_has_its_picture_on_a_narrow_dark_screen_and_the_keyboard_reads_a_plot()
    {
        var phone = new BrowserNewContextOptions { ViewportSize = new() { Width = 360, Height = 700 }, ColorScheme = ColorScheme.Dark };
        await using var tab = await browser.OpenAsync(await services.ApiAsync(), "", phone);
        (string Example, string Picture)[] examples =
        [
            ("Network design", "path.link"), ("Facility location", "path.link"), ("Sensor placement", ".bars"),
            ("Efficient frontier", "svg[aria-label='The efficient frontier'] .curve"), ("Radio subcarriers", ".grid i.on"),
            ("Unit commitment", ".grid i.on"),
        ];

        foreach (var (example, picture) in examples)
        {
            await tab.GoAsync("#/");
            await tab.Page.GetByRole(AriaRole.Button, new() { Name = example }).PressAsync("Enter");
            await tab.SeeAsync(picture);
            Assert.True(await tab.FitsAsync(), example);
        }

        await tab.SeeAsync("svg[aria-label='The energy that is stored']");
        await tab.SeeAsync("path.column");
        await tab.Page.Locator(".canvas:has(path.column)").PressAsync("ArrowRight");
        Assert.EndsWith("Demand640 MW", await tab.SeeAsync(".tip", "Period 1"), StringComparison.Ordinal);
        const string Background = "getComputedStyle(document.body).backgroundColor";
        Assert.Equal("rgb(14, 18, 24)", await tab.Page.EvaluateAsync<string>(Background));
        await tab.PressAsync("Light theme");
        Assert.Equal("rgb(245, 246, 249)", await tab.Page.EvaluateAsync<string>(Background));
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task Each_scenario_of_a_power_system_has_its_pictures()
    {
        await using var tab = await browser.OpenAsync(await services.ApiAsync());

        await tab.Page.Locator("input[type=file]").SetInputFilesAsync(Repository.PathOf("examples/wind-scenarios.json"));

        await tab.SeeAsync("h2", "Output: calm");
        await tab.SeeAsync("h2", "Storage: gale");
        await tab.SeeAsync(".grid i.on");
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task A_full_line_has_its_price_drawn()
    {
        await using var tab = await browser.OpenAsync(await services.ApiAsync());

        await tab.Page.Locator("input[type=file]").SetInputFilesAsync(Repository.PathOf("examples/three-buses.json"));

        await tab.SeeAsync("svg[aria-label='The price of congestion on each line']");
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task Names_stay_text_from_a_dropped_file_to_a_history()
    {
        var api = await services.ApiAsync();
        var problem =
            JsonNode.Parse($$"""{"type": "portfolio", "name": "{{Hostile}}", "assets": ["{{Hostile}}", "=1+1"], "covariance": [[1, 0], [0, 3]]}""")!;
        await using var tab = await browser.OpenAsync(api);

        await tab.Page.Locator("input[type=file]").SetInputFilesAsync(
            new FilePayload
            {
                Name = $"{Hostile}.json.gz",
                MimeType = "application/gzip",
                Buffer = Samples.Gzip(Encoding.UTF8.GetBytes($"{problem}"))
            });
        await tab.SeeAsync("h1", Hostile);
        Assert.Equal($"{Hostile}75.00%=1+125.00%", await tab.SeeAsync(".bars"));

        var job = await api.SolveAsync(Samples.Job(problem, $$"""{"tags": {"{{Samples.Unique()}}": "{{Hostile}}"} }"""));
        await tab.GoAsync($"#/jobs/{job.Text("id")}");
        await tab.FollowAsync($"weight[{Hostile}]");
        await tab.SeeAsync(".canvas .dot");
        await tab.SeeAsync("td.number", "0.75");
        Assert.Equal(0, await tab.Page.Locator("main img").CountAsync());
        Assert.Empty(tab.Faults);

        await tab.GoAsync("#/");
        await tab.Page.Locator("input[type=file]")
            .SetInputFilesAsync(new FilePayload { Name = "bad.lp", MimeType = "text/plain", Buffer = "Minimize\n x +\nEnd"u8.ToArray() });
        await tab.SeeAsync("[role=alert]", "line ");
    }

    [Fact]
    public async Task A_job_shows_the_rules_that_clash_and_the_problems_own_constraints()
    {
        var api = await services.ApiAsync();
        Task<JsonNode> SolveAsync(string fields) => api.SolveAsync(Samples.Job(JsonNode.Parse($$"""
            {"type": "portfolio", "assets": ["A", "B", "C"], "covariance": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], {{fields}} }
            """)!));
        var once = await SolveAsync(""" "maxWeight": [0.25, 0.5, 0.5], "maxAssets": 1 """);
        var twice = await SolveAsync("""
            "rules": {"a": {"weights": {"A": 1}, "lower": 0.5}, "b": {"weights": {"B": 1}, "lower": 0.4}},
            "groups": {"a": {"assets": ["A"], "maxWeight": 0.3}, "b": {"assets": ["B"], "maxWeight": 0.2}}
            """);
        var solved = await SolveAsync(""" "constraints": [{"name": "tilt", "expression": "weight[A] >= 0.5"}] """);
        await using var tab = await browser.OpenAsync(api);
        async Task<IReadOnlyList<string>> CellsAsync(JsonNode job, string name, string? list = null)
        {
            await tab.GoAsync($"#/jobs/{job.Text("id")}");
            if (list is not null)
                await tab.Page.Locator("summary", new() { HasText = list }).ClickAsync();
            await tab.SeeAsync(list is null ? "td" : "details td", name);
            return await tab.Page.Locator($"table:has(td:text-is('{name}'))").First.Locator("th, td").AllTextContentsAsync();
        }

        Assert.Equal(
            ["Rule", "Limit", "Needed", "maxAssets", "1", "2", "maxWeight", "", "1", "maxCash", "0", "0.5"], await CellsAsync(once, "maxAssets"));
        Assert.Equal(
            ["groups.b.maxWeight", "0.2", "0.4, and more must give", "rules.b.lower", "0.4", "0.2, and more must give"],
            (await CellsAsync(twice, "rules.b.lower")).Skip(3));
        Assert.Equal(
            ["Constraint", "Activity", "Dual", "Relaxation dual", "tilt", "0.5", "0.5", "0.5"], await CellsAsync(solved, "tilt", "Own constraints"));
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task A_dropped_workbook_gives_its_portfolio()
    {
        await using var tab = await browser.OpenAsync(await services.ApiAsync());

        await tab.Page.Locator("input[type=file]").SetInputFilesAsync(Repository.PathOf("tests/files/tables/workbook.xlsx"));
        await tab.SeeAsync(".cells td", "Water");
        await tab.PressAsync("Solve");

        await tab.SeeAsync(".bars", "Water");
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task The_page_of_100000_variables_fetches_a_few_of_them_and_finds_any()
    {
        var api = await services.ApiAsync();
        var variables = string.Join(',', Enumerable.Range(0, 100_000).Select(index => $$"""{"name":"x{{index}}","lower":1,"upper":1}"""));
        var body = $$"""{"problem": {"variables": [{{variables}}], "objective": {"expression": "x0"} } }""";
        var id = (await api.PostAsync("/v1/jobs?wait=120&view=summary", body)).Expect(HttpStatusCode.Accepted).Text("id");
        await using var tab = await browser.OpenAsync(api, $"#/jobs/{id}");

        await tab.SeeAsync("td", "x9");
        await tab.PressAsync("Next");
        await tab.SeeAsync(".pager", "Rows 11 to 20");
        await tab.Page.GetByLabel("Search the values").FillAsync("X99999");
        await tab.SeeAsync("td", "x99999");

        const string Fetched =
            "performance.getEntriesByType('resource').filter(entry => entry.name.includes('/v1/')).map(entry => entry.decodedBodySize)";
        Assert.InRange((await tab.Page.EvaluateAsync<int[]>(Fetched)).Sum(), 1000, 20_000);
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task A_key_is_exchanged_for_a_cookie_that_serves_only_its_owner_and_only_these_pages()
    {
        const string Key = "a-long-key-of-alice";
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, 0, ("Perspective__ApiKeys__alice", Key),
            ("Perspective__ApiKeys__bob", "a-long-key-of-bob"));
        using var alice = service.As(Key);
        using var bob = service.As("a-long-key-of-bob");
        await alice.SubmitAsync(Samples.Job(Samples.TwoUnits(), """{"name": "of alice"}"""));
        var foreign = await bob.SubmitAsync(Samples.Job(Samples.TwoUnits(), """{"name": "of bob", "tags": {"a": "b"}}"""));
        var assembly = new JsonObject { ["jobIds"] = new JsonArray(foreign) };
        var comparison = (await bob.PostAsync("/v1/comparisons", assembly)).Expect(HttpStatusCode.Accepted).Text("id");
        (await alice.GetAsync($"/v1/comparisons/{comparison}")).ExpectError(404, "not-found", "id");
        (await alice.PostAsync("/v1/comparisons", assembly)).ExpectError(404, "not-found", "$.jobIds[0]");

        Task<Reply> SendAsync(HttpMethod method, string cookie, params (string, string)[] headers) => service.Api.SendAsync(
            new HttpRequestMessage(method, method == HttpMethod.Get ? "/v1/jobs" : $"/v1/jobs/{foreign}/cancel"),
            [("Cookie", $"{Access.SessionCookie.Name}={cookie}"), .. headers]);
        var valid = Access.SessionCookie.Issue(Key, DateTimeOffset.UtcNow);
        Assert.Equal("of alice", (await SendAsync(HttpMethod.Get, valid)).Json.List("items").Single().Text("name"));
        (await SendAsync(HttpMethod.Post, valid)).ExpectError(403, "forbidden-origin", "X-Requested-With");
        (await SendAsync(HttpMethod.Post, valid, ("X-Requested-With", "pages"))).ExpectError(404, "not-found", "id");
        (await SendAsync(HttpMethod.Get, valid, ("Sec-Fetch-Site", "same-site"))).ExpectError(403, "forbidden-origin", "Sec-Fetch-Site");
        string[] stale = [$"9{valid}", Access.SessionCookie.Issue(Key, DateTimeOffset.UtcNow.AddHours(-13)),
            Access.SessionCookie.Issue("old", DateTimeOffset.UtcNow)];
        foreach (var cookie in stale)
            (await SendAsync(HttpMethod.Get, cookie)).ExpectError(401, "unauthorized", "Authorization");
        using var home = await service.Api.Http.GetAsync("/", TestContext.Current.CancellationToken);
        Assert.StartsWith("default-src 'none'; script-src 'self';", home.Headers.GetValues("Content-Security-Policy").Single(),
            StringComparison.Ordinal);

        await using var tab = await browser.OpenAsync(service.Api);
        await tab.Page.GetByLabel("API key").FillAsync(Key);
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.FollowAsync("of alice");
        await tab.PressAsync("Cancel");
        await tab.SeeAsync(".badge", "Cancelled");
        var kept = Assert.Single(await tab.Page.Context.CookiesAsync());
        Assert.Equal((true, SameSiteAttribute.Strict, false), (kept.HttpOnly, kept.SameSite, kept.Value.Contains(Key, StringComparison.Ordinal)));
        await tab.PressAsync("Sign out");
        await tab.SeeAsync("h1", "Sign in");
        Assert.Empty(await tab.Page.Context.CookiesAsync());
        Assert.Empty(tab.Faults);
    }
}
