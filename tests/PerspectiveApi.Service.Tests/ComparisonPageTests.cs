namespace PerspectiveApi.Service.Tests;

/// <summary>The pages of comparisons neither mislead nor lose anything without asking.</summary>
public sealed class ComparisonPageTests(SharedServices services, Browser browser)
{
    private const string Route = "/v1/comparisons";

    [Fact]
    public async Task Each_deletion_names_the_comparisons_that_it_touches_and_their_figures_stay()
    {
        var api = await services.ApiAsync();
        var problem = await api.StoreProblemAsync(Samples.TwoUnits());
        var first = (await api.PostAsync($"{Route}?wait=120", $$"""
            {"name": "Seeds", "problemIds": ["{{problem}}"], "seeds": 3, "variants": {"auto": {} } }
            """)).Json;
        var jobs = first.List("runs").ConvertAll(run => run.Text("jobId"));
        var second = (await api.PostAsync(Route, $$"""{"name": "For the board", "jobIds": ["{{string.Join("\", \"", jobs)}}"]}""")).Json;
        await using var tab = await browser.OpenAsync(api, $"#/jobs/{jobs[0]}");

        await tab.Button("Delete").ClickAsync();
        await tab.SeeAsync("dialog");
        Assert.Equal(["For the board", "Seeds"], await tab.TextsAsync("dialog .notice li"));
        await tab.LookAsync("delete-job");
        await tab.PressAsync("Delete the job");
        await tab.SeeAsync("h1", "Solve a problem");

        await tab.GoAsync($"#/problems/{problem}");
        await tab.Button("Delete").ClickAsync();
        await tab.SeeAsync("dialog .notice li", "For the board");
        await tab.PressAsync("Keep it");

        await tab.GoAsync($"#/comparisons/{first.Text("id")}");
        await tab.SeeAsync("h1", "Seeds");
        await tab.Button("Delete").ClickAsync();
        await tab.SeeAsync("dialog");
        Assert.Equal(["For the board"], await tab.TextsAsync("dialog .notice li"));
        await tab.PressAsync("Delete the comparison");
        await tab.SeeAsync("h1", "Comparisons");

        await tab.GoAsync($"#/comparisons/{second.Text("id")}");
        await tab.SeeAsync("[aria-label=Summary] td", "3 of 3");
        await tab.SeeAsync(".notice", "still count 3 runs");
        await tab.LookAsync("kept");
        Assert.Empty(tab.Faults);
    }

    /// <summary>The switches of two-blocks share a row, which p2r does not allow, and so that job fails.</summary>
    [Fact]
    public async Task No_variant_with_a_caveat_is_marked_as_best_and_a_failed_job_says_why()
    {
        var api = await services.ApiAsync();
        var sensors = await api.StoreProblemAsync(JsonNode.Parse(File.ReadAllText(Repository.PathOf("examples/sensor-placement.json")))!);
        var comparison = (await api.PostAsync($"{Route}?wait=120", $$"""
            {"problemIds": ["{{sensors}}", "{{await api.StoreProblemAsync(Samples.Case("two-blocks"))}}"],
             "variants": {"plain": {"method": "plain"}, "p2r": {"method": "p2r"}, "hasty": {"timeLimit": 1e-6} } }
            """)).Json;
        await using var tab = await browser.OpenAsync(api, $"#/comparisons/{comparison.Text("id")}");

        await tab.SeeAsync(".notice p", "p2r cannot be marked as best. It has a result on only 1 of 2 instances.");
        await tab.SeeAsync(".notice p", "hasty cannot be marked as best.");
        Assert.Empty(await tab.TextsAsync(".best"));
        await tab.LookAsync("caveats");

        await tab.GoAsync($"#/jobs/{comparison.List("runs")[4].Text("jobId")}");
        await tab.SeeAsync(".notice.bad", "p2r");
        await tab.LookAsync("failed");
        await tab.FollowAsync("Change and solve again");
        await tab.ChooseAsync("options.method", "auto");
        await tab.PressAsync("Solve");
        await tab.SeeAsync(".tiles dd", "136");
        Assert.Empty(await tab.TextsAsync(".heading .tag"));
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task Cancelling_a_comparison_of_ticked_jobs_asks_first_and_side_by_side_follows_them()
    {
        var api = await services.ApiAsync();
        var name = Samples.Unique();
        var done = await api.SolveAsync(Samples.Job(Samples.TwoUnits(), $$"""{"name": "{{name}} short"}"""));
        var endless = await api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio(), $$"""{"name": "{{name}} long"}"""));
        await api.AwaitIncumbentAsync(endless);
        await using var tab = await browser.OpenAsync(api, $"#/?name={name}");
        var pair = await Tab.OpenAsync(tab.Page.Context, api, $"#/jobs/{done.Text("id")}/diff/{endless}");
        await pair.SeeAsync(".pair .badge", "Running");

        await tab.Page.GetByLabel($"Select {name} short").CheckAsync();
        await tab.Page.GetByLabel($"Select {name} long").CheckAsync();
        await tab.PressAsync("Compare 2 jobs");
        await tab.PressAsync("Cancel");
        Assert.Equal($"{name} long", await tab.SeeAsync("dialog li"));
        await tab.PressAsync("Let them run");
        Assert.Equal("running", (await api.ReadAsync($"/v1/jobs/{endless}")).Text("state"));
        await tab.PressAsync("Cancel");
        await tab.PressAsync("Stop these jobs");

        await tab.SeeAsync(".notice", "leave out 1 cancelled run");
        await tab.SeeAsync("[aria-label=Summary] td", "1 of 1");
        await tab.SeeAsync("p", "Over 1 of 2 instances");
        await tab.LookAsync("cancelled");
        await pair.SeeAsync("h2", "Values that differ");
        await pair.LookAsync("pair");
        Assert.Empty(tab.Faults.Concat(pair.Faults));
    }
}
