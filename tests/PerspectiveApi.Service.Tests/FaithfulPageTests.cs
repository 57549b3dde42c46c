using Microsoft.Playwright;

namespace PerspectiveApi.Service.Tests;

/// <summary>The pages keep what was typed or given, show names as they are, and say what a status is the status of.</summary>
public sealed class FaithfulPageTests(SharedServices services, Browser browser)
{
    private static string Example(string file) => File.ReadAllText(Repository.PathOf($"examples/{file}"));

    [Fact]
    public async Task A_job_is_solved_again_with_its_start_and_its_held_values_after_their_job_has_gone()
    {
        var api = await services.ApiAsync();
        var problem = await api.StoreProblemAsync(JsonNode.Parse(Example("two-units.json"))!);
        var source = (await api.SolveAsync(Samples.JobOn(problem))).Text("id");
        Assert.Empty((await api.ReadAsync($"/v1/jobs/{source}/inputs")).Keys());
        var id = (await api.SolveAsync(Samples.JobOn(problem, $$"""
            {"options": {"start": {"values": {"pB": 90} }, "fix": {"jobId": "{{source}}", "prefix": "on", "values": {"pA": 70} } } }
            """))).Text("id");
        (await api.DeleteAsync($"/v1/jobs/{source}")).Expect(HttpStatusCode.NoContent);
        await using var tab = await browser.OpenAsync(api, $"#/jobs/{id}/change");

        await tab.ExpectAsync("options.start.values", "pB: 90");
        await tab.ExpectAsync("options.fix.values", "onA: 1\npA: 70");
        await tab.UnfoldAsync("demand");
        await tab.SetAsync("constraints.demand.expression", "pA + pB == 170");
        await tab.FollowAsync("Problems");
        await tab.SeeAsync("h1", "Problems");
        await tab.Page.GoBackAsync();
        await tab.LookAsync("held");
        await tab.PressAsync("Solve");

        // 100 + 10·70 + 0.05·70² for A, and 12·100 + 0.02·100² for B.
        await tab.SeeAsync(".tiles dd", "2,445");
        await tab.SeeAsync(".heading .badge", "Values held");
        var inputs = await api.ReadAsync($"/v1/jobs/{tab.JobId}/inputs");
        Assert.Equal("""{"start":{"pB":90},"fix":{"onA":1,"pA":70}}""", inputs.ToJsonString());
        await tab.FollowAsync("Beside the earlier job");
        await tab.SeeAsync(".pair a", $"Problem {problem[^6..]}");
        Assert.DoesNotContain("Fix", await tab.SeeAsync(".pair"), StringComparison.Ordinal);
        var other = await api.SolveAsync(Samples.JobOn(problem, """{"options": {"fix": {"values": {"onA": 1, "pA": 80}}}}"""));
        await tab.GoAsync($"#/jobs/{id}/diff/{other.Text("id")}");
        await tab.SeeAsync(".pair td", "2 values, not as in A");
        await tab.LookAsync("beside");

        await tab.GoAsync($"#/jobs/{id}/change");
        await tab.UnfoldAsync("demand");
        await tab.ExpectAsync("constraints.demand.expression", "pA + pB == 160");
        Assert.Empty(tab.Faults);
    }

    [Fact]
    public async Task Names_stay_text_in_every_form_and_question_and_unreadable_text_is_never_passed_over()
    {
        const string Markup = "<b>`a` & $&</b>";
        var (api, file) = (await services.ApiAsync(), $"{Markup}{Samples.Unique()[..6]}.csv");
        var prices = string.Join('\n', Example("prices.csv").Split('\n').Skip(1).Prepend($"Date,{Markup},\"Chips, Inc\",Oil,constructor"));
        await using var tab = await browser.OpenAsync(api);
        async Task SeeTextAsync(string selector)
        {
            await tab.SeeAsync(selector, Markup);
            Assert.Empty(await tab.TextsAsync("main b"));
        }

        await tab.DropAsync(Tab.FileOf(file, prices));
        await tab.SetAsync("assets", $"{Markup}\nChips, Inc\nconstructor");
        await SeeTextAsync(".reading:has-text('3 assets')");
        await tab.SetAsync("tags", $"constructor: x\n{Markup}: {Markup}");
        await tab.SetAsync("holdings", $"{Markup}: 0.5\nconstructor: 0.5");
        await tab.UnfoldAsync("More fields");
        await tab.SetAsync("groups", Markup);
        await tab.PressAsync("Add to the groups");
        await tab.SeeAsync(".reading", "'assets' is required");
        Assert.Equal([$"Set groups.{Markup}.assets"], await tab.TextsAsync(".reading button"));
        await tab.SetAsync($"groups.{Markup}.assets", "constructor");

        // The first key alone is a number, and the search takes the control off the page.
        await tab.Page.Locator($"[name='groups.{Markup}.maxWeight']").PressSequentiallyAsync("0,2");
        await tab.SetAsync("groups", "another");
        await tab.PressAsync("Solve");
        await SeeTextAsync("form [role=alert]:has-text('is not a number')");
        await tab.SetAsync("groups", "");
        await tab.UnfoldAsync(Markup);
        await tab.ExpectAsync($"groups.{Markup}.maxWeight", "0,2");
        await tab.SetAsync($"groups.{Markup}.maxWeight", "0.2");
        await tab.PressAsync("Solve");
        await tab.SeeAsync(".bars", "constructor20.00%");

        await tab.PressAsync("Name and tags");
        await tab.SetAsync("tags", $"{Markup}: {Markup}");
        await tab.PressAsync("Save");
        await tab.MissAsync(".heading .tag", "constructor");
        await SeeTextAsync(".heading .tag");
        await tab.FollowAsync("Change and solve again");
        await SeeTextAsync(".cells td");
        await tab.SetAsync("holdings", $"{Markup}: 1");
        await tab.PressAsync("Solve");
        await tab.SeeAsync("h2", "Trades");
        var problem = (await api.ReadAsync($"/v1/jobs/{tab.JobId}")).Text("problemId");
        Assert.Equal([Markup], (await api.ReadAsync($"/v1/problems/{problem}/source")).At("holdings").Keys());

        await tab.Button("Delete").ClickAsync();
        await SeeTextAsync("dialog p");
        await tab.GoAsync($"#/problems/{problem}");
        await SeeTextAsync("h1:has-text('Set up')");
        await tab.Button("Delete").ClickAsync();
        await SeeTextAsync("dialog li");
        Assert.Empty(tab.FaultsButRefusals);
    }

    [Fact]
    public async Task A_relaxation_is_marked_a_refusal_names_its_jobs_and_a_list_outlives_its_last_page()
    {
        var api = await services.ApiAsync();
        var (desk, problem) = (Samples.Unique(), await api.StoreProblemAsync(Samples.TwoUnits()));
        var batch = (await api.PostAsync("/v1/batches?wait=120", $$"""
            {"problemId": "{{problem}}", "tags": {"desk": "{{desk}}"}, "options": {"relax": true},
             "items": [{{string.Join(", ", Enumerable.Range(10, 16).Select(day => $$"""{"name": "Day {{day}}"}"""))}}]}
            """)).Json;
        await using var tab = await browser.OpenAsync(api, $"#/history?tag=desk:{desk}&value=xA");
        await tab.SeeAsync(".notice", "16 relaxations");
        await tab.SeeAsync("td .badge", "Relaxation");

        await tab.GoAsync($"#/?tag=desk:{desk}");
        await tab.SeeAsync("[aria-label=Jobs] .badge", "Relaxation");
        await tab.Page.GetByLabel("Select Day 20").CheckAsync();
        await tab.PressAsync("Next");
        await tab.Page.GetByLabel("Select Day 10").CheckAsync();
        await tab.PressAsync("Compare 2 jobs");
        await tab.SeeAsync("main [role=alert]:has-text('as Day 10.')", "Day 20: This job has the same problem");
        await tab.LookAsync("ticked");

        await tab.FollowAsync("Day 10");
        await tab.SeeAsync(".notice", "only the continuous relaxation");
        (await api.DeleteAsync($"/v1/jobs/{batch.List("items")[0].Text("jobId")}")).Expect(HttpStatusCode.NoContent);
        await tab.Page.GoBackAsync();
        await Assertions.Expect(tab.Page.GetByLabel("Select Day 20")).ToBeCheckedAsync();
        await tab.PressAsync("Untick all jobs");
        await Assertions.Expect(tab.Page.GetByLabel("Select Day 20")).Not.ToBeCheckedAsync();
        await Assertions.Expect(tab.Button("Compare")).ToBeDisabledAsync();
        Assert.Empty(tab.FaultsButRefusals);
    }

    /// <summary>A real loss of every attempt takes long, so the page is told of one. The download is the service's own.</summary>
    [Fact]
    public async Task A_job_that_failed_offers_the_solution_that_it_had_found()
    {
        var api = await services.ApiAsync();
        var job = await api.SolveAsync(Samples.Job(Samples.TwoUnits()));
        var (id, objective) = (job.Text("id"), job.Number("result.objective"));
        job.AsObject().Remove("result");
        job["state"] = "failed";
        job["progress"] = new JsonObject { ["objective"] = objective };
        await using var tab = await browser.OpenAsync(api, "#/history");
        await tab.Page.RouteAsync($"**/{id}?view=summary", route => route.FulfillAsync(new() { Body = job.ToJsonString() }));

        await tab.GoAsync($"#/jobs/{id}");
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.FollowAsync("Best solution as JSON"));

        Assert.Equal(objective, JsonNode.Parse(File.ReadAllText(await download.PathAsync()))!.Number("objective"));
    }
}
