using Microsoft.Playwright;

namespace PerspectiveApi.Service.Tests;

/// <summary>Setting a problem up in the browser, changing it, and finding its job again.</summary>
public sealed class SetupPageTests(SharedServices services, Browser browser)
{
    [Theory]
    [InlineData(Tab.Desktop)]
    [InlineData(Tab.Phone)]
    public async Task A_newcomer_gets_from_a_price_file_to_weights_changes_a_rule_and_deletes_the_file(int width)
    {
        var api = await services.ApiAsync();
        var (name, prices) = ($"prices-{Samples.Unique()[..6]}.csv", File.ReadAllText(Repository.PathOf("examples/prices.csv")));
        var problem = JsonNode.Parse("""{"type": "portfolio", "maxAssets": 2, "buyIn": 0.1, "data": {"periodsPerYear": 12}}""")!;
        problem["data"]!["csv"] = prices;
        var expected = (await api.SolveAsync(Samples.Job(problem))).At("result.report");
        await using var tab = await browser.OpenAsync(api, "", Tab.Wide(width));

        await tab.DropAsync(Tab.FileOf(name, prices));
        await tab.SeeAsync(".reading", "Read as the prices of 4 assets: Bank, Chips, Oil, Water.");
        await tab.SeeAsync(".reading", "per month");
        await tab.SetAsync("maxAssets", "2");
        await tab.SetAsync("buyIn", "0,1");
        await tab.PressAsync("Solve");
        await tab.SeeAsync("form [role=alert]", "buyIn: '0,1' is not a number");
        await tab.SetAsync("buyIn", "10%");
        await tab.SetAsync("data.periodsPerYear", "12");
        await tab.SeeAsync(".reading", "per year");
        await tab.LookAsync("setup");
        await tab.PressAsync("Solve");

        var bars = expected.List("holdings").Select(holding => $"{holding.Text("asset")}{100 * holding.Number("weight"):F2}%");
        Assert.Equal(string.Concat(bars), await tab.SeeAsync(".bars"));
        await tab.SeeAsync(".tiles dt", "Volatility per year");
        Assert.Equal("Holdings as CSV", await tab.SeeAsync(".files .button"));
        await tab.LookAsync("weights");
        await tab.Page.GoBackAsync();
        await Assertions.Expect(tab.Page.Locator("[name=maxAssets]")).ToHaveValueAsync("2");
        await tab.Page.GoForwardAsync();

        await tab.FollowAsync("Change and solve again");
        await Assertions.Expect(tab.Page.Locator("[name=buyIn]")).ToHaveValueAsync("0.1");
        await tab.SetAsync("maxAssets", "");
        await tab.SetAsync("holdings", "Bank\t0.5\nOil: 50%");
        await tab.PressAsync("Solve");
        await tab.SeeAsync("h2", "Trades");
        var changed = await ShownJobAsync(api, tab);
        var source = await api.ReadAsync($"/v1/problems/{changed.Text("problemId")}/source");
        Assert.Equal((null, 0.5, 0.1, name), (source["maxAssets"], source.Number("holdings.Oil"), source.Number("buyIn"), source.Text("name")));
        await tab.FollowAsync("Beside the earlier job");
        await tab.SeeAsync("h2", "Values that differ");

        foreach (var _ in Enumerable.Range(0, 2))
        {
            await tab.GoAsync($"#/?name={name}");
            await tab.Page.Locator("[aria-label=Jobs]").GetByRole(AriaRole.Link, new() { Name = name }).First.ClickAsync();
            await tab.Button("Delete").ClickAsync();
            await tab.SeeAsync("dialog", $"The problem {name} goes with it.");
            await tab.PressAsync("Delete the job");
            await tab.SeeAsync("h1", "Solve a problem");
        }

        Assert.DoesNotContain(await api.ReadAllPagesAsync("/v1/problems?limit=1000"), stored => (string?)stored["name"] == name);
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task A_message_leads_to_the_field_that_it_names_and_a_table_may_be_a_regression()
    {
        await using var tab = await browser.OpenAsync(await services.ApiAsync());
        const string Doubtful = "Date,A,B,C\n01/02/2024,10,20,\n02/02/2024,11,19,\n03/02/2024,12,21,5\n04/02/2024,11,22,6\n05/02/2024,12,20,5\n";

        await tab.DropAsync(Tab.FileOf("doubtful.csv", Doubtful));
        await tab.PressAsync("Set data.dateOrder");
        await Assertions.Expect(tab.Page.Locator("[name='data.dateOrder']")).ToBeFocusedAsync();
        await tab.LookAsync("asked");
        await tab.ChooseAsync("data.dateOrder", "day-first");
        await tab.PressAsync("Set data.gaps");
        await tab.ChooseAsync("data.gaps", "drop-assets");
        await tab.SeeAsync(".reading", "2 assets: A, B.");
        await tab.SetAsync("assets", "B");
        await tab.PressAsync("Solve");
        Assert.Equal("B100.00%", await tab.SeeAsync(".bars"));

        await tab.GoAsync("#/");
        await tab.Page.Locator("input[type=file]").SetInputFilesAsync(Repository.PathOf("examples/rents.csv"));
        await tab.Page.GetByLabel("for a regression").CheckAsync();
        await tab.PressAsync("Set maxFeatures");
        await tab.SetAsync("maxFeatures", "1");
        await tab.SetAsync("data.target", "rent");
        await tab.SeeAsync(".reading", "of 5 features");
        await tab.PressAsync("Solve");
        await tab.SeeAsync(".bars .label", "area");
        Assert.Empty(tab.FaultsButRefusals);
    }

    [Fact]
    public async Task A_model_file_is_named_changed_and_removed()
    {
        var api = await services.ApiAsync();
        var name = $"units-{Samples.Unique()[..6]}.lp";
        await using var tab = await browser.OpenAsync(api);

        await tab.Page.GetByLabel("Method").SelectOptionAsync("plain");
        await tab.DropAsync(Tab.FileOf(name, Samples.TwoUnitsLp));
        await tab.SeeAsync(".tiles dd", "2,580");
        await tab.FollowAsync("Change and solve again");
        await tab.UnfoldAsync("demand");
        await tab.SetAsync("constraints.demand.lower", "50");
        await tab.SetAsync("constraints.demand.upper", "50");
        await tab.ChooseAsync("options.method", "cuts");
        await tab.LookAsync("change");
        await tab.PressAsync("Solve");

        // Unit A alone: 100 + 10·50 + 0.05·50².
        await tab.SeeAsync(".tiles dd", "725");
        await tab.SeeAsync(".heading", "Method cuts");
        await tab.GoAsync($"#/problems/{(await ShownJobAsync(api, tab)).Text("problemId")}");
        await tab.SeeAsync("h1", $"Set up {name}");
        await tab.Button("Delete").ClickAsync();
        await tab.SeeAsync("dialog li", name);
        await tab.PressAsync("Delete the problem and its jobs");
        await tab.SeeAsync("h1", "Problems");
        await tab.GoAsync($"#/?name={name}");
        await tab.Page.Locator("[aria-label=Jobs]").GetByRole(AriaRole.Link, new() { Name = name }).ClickAsync();
        await tab.Button("Delete").ClickAsync();
        await tab.PressAsync("Delete the job and the problem");
        await tab.SeeAsync("h1", "Solve a problem");
        Assert.DoesNotContain(await api.ReadAllPagesAsync("/v1/problems?limit=1000"), stored => (string?)stored["name"] == name);
        Assert.Empty(tab.Faults);
    }

    [Theory]
    [InlineData("pglib-layout.json")]
    [InlineData("shipping.dmx")]
    public async Task An_imported_file_is_solved_again_with_what_it_has_to_change(string file)
    {
        await using var tab = await browser.OpenAsync(await services.ApiAsync());
        await tab.Page.Locator("input[type=file]").SetInputFilesAsync(Repository.PathOf($"examples/{file}"));
        var isPower = file.EndsWith(".json", StringComparison.Ordinal);
        await tab.SeeAsync(".files .primary", isPower ? "Schedule as CSV" : "Arcs as CSV");

        await tab.FollowAsync("Change and solve again");
        if (isPower)
        {
            await tab.Page.Locator(".entries summary").First.ClickAsync();
            await tab.Page.Locator("[name$='.noLoadCost']").FillAsync("12345");
            await tab.LookAsync("power");
        }

        await tab.PressAsync("Solve");
        await tab.SeeAsync(".heading .badge", "Optimal");
        await tab.FollowAsync("Beside the earlier job");

        Assert.Equal(isPower, (await tab.SeeAsync(".pair"))!.Contains("Objective (+", StringComparison.Ordinal));
        Assert.Empty(tab.FaultsButRefusals);
    }

    [Fact]
    public async Task An_nl_file_has_its_names_and_an_unnamed_row_of_a_conflict_has_its_expression()
    {
        await using var tab = await browser.OpenAsync(await services.ApiAsync());

        await tab.DropAsync(
            Tab.FileOf("blend.row", "demand\ncost\n"), Tab.FileOf("blend.nl", Samples.BlendNl), Tab.FileOf("blend.col", "coal\ngas\n"));
        await tab.SeeAsync("h1", "blend.nl");
        await tab.SeeAsync("[aria-label=Values] td", "coal");
        await tab.SeeAsync("[aria-label=Duals] td", "demand");

        await tab.GoAsync("#/");
        await tab.DropAsync(Tab.FileOf("clash.json", """
            {"variables": [{"name": "x"}, {"name": "y"}], "constraints": [{"expression": "x + 2*y >= 5"}, {"expression": "x + 2*y <= 3"}]}
            """));
        await tab.SeeAsync("[aria-label='The conflict']");
        Assert.Equal(["x + 2*y >= 5", "x + 2*y <= 3"], await tab.TextsAsync("[aria-label='The conflict'] code"));
        await tab.LookAsync("conflict");
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task Jobs_are_named_tagged_and_found_and_Back_keeps_the_filters_the_page_and_the_time_limit()
    {
        var api = await services.ApiAsync();
        var (desk, problem) = (Samples.Unique(), await api.StoreProblemAsync(Samples.TwoUnits()));
        Task<JsonNode> SolveAsync(int day) => api.SolveAsync(Samples.JobOn(problem, $$"""
            {"name": "Day {{day}}", "tags": {"desk": "{{desk}}", "run": "Northern region forecast {{day}} final"} }
            """));
        for (var day = 1; day <= 16; day++)
            await SolveAsync(day);
        await using var tab = await browser.OpenAsync(api);

        await tab.Page.GetByLabel("Time limit").FillAsync("7");
        await tab.Page.GetByLabel("State").SelectOptionAsync("completed");
        await tab.Page.RunAndWaitForResponseAsync(
            () => tab.Page.GetByLabel("Tag, as").FillAsync($"desk: {desk}"), response => response.Url.Contains(desk, StringComparison.Ordinal));
        await Assertions.Expect(tab.Page.Locator(".tag", new() { HasText = desk })).ToHaveCountAsync(15);
        await tab.PressAsync("Next");
        await tab.SeeAsync(".pager", "Rows 16 to 16");
        await tab.FollowAsync("Day 1");
        await tab.PressAsync("Name and tags");
        await tab.SetAsync("name", "First of May");
        await tab.SetAsync("tags", $"desk: {desk}\nchecked: yes");
        await tab.LookAsync("labels");
        await tab.PressAsync("Save");
        await tab.SeeAsync("h1", "First of May");
        Assert.Equal(["checked: yes", $"desk: {desk}"], await tab.TextsAsync(".heading .tag"));

        await tab.Page.GoBackAsync();
        await tab.SeeAsync(".pager", "Rows 16 to 16");
        await Assertions.Expect(tab.Page.GetByLabel("Time limit")).ToHaveValueAsync("7");
        await Assertions.Expect(tab.Page.GetByLabel("State")).ToHaveValueAsync("completed");
        await tab.Page.GetByLabel("Search by name").FillAsync("of may");
        await tab.MissAsync(".pager");
        Assert.Equal(["First of May"], await tab.TextsAsync("[aria-label=Jobs] td.text"));
        await tab.LookAsync("jobs");

        await tab.GoAsync("#/history");
        await tab.Page.GetByPlaceholder("key: value").FillAsync($"desk: {desk}");
        await tab.Page.GetByLabel("Exact name").FillAsync("demand");
        await tab.Page.GetByLabel("Label by").FillAsync("run");
        await tab.PressAsync("Show");
        await tab.SeeAsync(".card", "in 16 results");
        await SolveAsync(17);
        await tab.PressAsync("Show");
        await tab.SeeAsync(".card", "in 17 results");
        await tab.SeeAsync("svg text", "…11…");
        await tab.LookAsync("history");
        Assert.Empty(tab.Faults);
    }

    private static Task<JsonNode> ShownJobAsync(Api api, Tab tab) => api.ReadAsync($"/v1/jobs/{tab.JobId}");
}
