using Microsoft.Playwright;

namespace PerspectiveApi.Service.Tests;

/// <summary>What the pages show when a solver hangs, the service goes away, or another owner signs in.</summary>
public sealed class TroublePageTests(Browser browser)
{
    private const string Time = ".tiles div:has(dt:text-is('Time')) dd";

    [Fact]
    public async Task A_job_page_follows_an_outage_a_step_with_no_reports_and_a_solver_that_has_to_be_ended()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var first = await ServiceProcess.ServeAsync(store);
        var id = await first.Api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio()));
        await first.Api.AwaitIncumbentAsync(id);
        await using var tab = await browser.OpenAsync(first.Api, $"#/jobs/{id}");
        await tab.SeeAsync(".heading .badge", "Running");
        await tab.SeeAsync(".story li", "Detection found");

        await first.KillAsync();
        await tab.SeeAsync(".heading .badge", "Not known");
        await tab.PressAsync("Cancel");
        await tab.SeeAsync("main .notice", "cannot be reached");
        await tab.LookAsync("outage");
        (string, string)[] settings = [store.Setting, ("Perspective__Workers", "1"), ("Perspective__Cores", "1")];
        await using var second = await new ServiceProcess(["serve", "--urls", $"{first.Api.Http.BaseAddress}"], settings).StartedAsync();
        await tab.MissAsync("#outage");
        await tab.SeeAsync("main .notice", "it does now");
        await second.Api.PollAsync(id, job => job.Number("attempts") == 2 && job["progress"]?["objective"] is not null);
        await tab.SeeAsync(".heading .badge", "Running");

        await second.Api.AwaitSolvingAsync(id, attempt: 2);
        await Posix.SignalAsync("STOP", await Posix.ChildrenAsync(second.Id));
        HashSet<string?> readings = [];
        await Eventually.HoldsAsync(async () => readings.Add(await tab.SeeAsync(Time)) && readings.Count == 5);

        async Task<float> PlaceOfAsync(string button) => (await tab.Button(button).BoundingBoxAsync())!.X;
        var places = (await PlaceOfAsync("Cancel"), await PlaceOfAsync("Delete"));
        await tab.PressAsync("Cancel");
        await tab.SeeAsync(".heading .badge", "Cancelled");
        await tab.SeeAsync(".notice", (await second.Api.ReadAsync($"/v1/jobs/{id}")).List("result.warnings")[^1].Text("message"));
        await tab.SeeAsync(".bars .label");
        await Assertions.Expect(tab.Button("Cancel")).ToBeDisabledAsync();
        Assert.Equal(places, (await PlaceOfAsync("Cancel"), await PlaceOfAsync("Delete")));
        await tab.LookAsync("ended");

        await tab.FollowAsync("Problems");
        await tab.SeeAsync("td", "portfolio");
        await tab.LookAsync("problems");
        await tab.PressAsync("Delete Problem");
        await tab.PressAsync("Delete the problem and its jobs");
        await tab.SeeAsync(".empty", "No problem is stored.");
        Assert.Empty(tab.FaultsButRefusals);
    }

    /// <summary>A cookie belongs to a host, whatever the port. Tabs on two ports cannot tell each other of a change, so the service must.</summary>
    [Fact]
    public async Task Two_API_processes_share_a_sign_in_and_no_tab_keeps_one_owners_name_over_anothers_data()
    {
        (string, string)[] keys = [("Perspective__ApiKeys__alice", "a-long-key-of-alice"), ("Perspective__ApiKeys__bob", "a-long-key-of-bob")];
        await using var store = new Store(StoreKind.Postgres);
        await using var one = await ServiceProcess.ServeAsync(store, workers: 0, keys);
        await using var other = await ServiceProcess.ServeAsync(store, workers: 0, keys);
        using var alice = one.As(keys[0].Item2);
        var id = await alice.SubmitAsync(Samples.Job(Samples.TwoUnits(), """{"name": "of alice"}"""));
        await using var tab = await browser.OpenAsync(one.Api);
        async Task SignInAsync(int owner)
        {
            await tab.Page.GetByLabel("API key").FillAsync(keys[owner].Item2);
            await tab.PressAsync("Sign in");
            await tab.SeeAsync("h1", "Solve a problem");
        }

        await SignInAsync(0);
        var neighbour = await Tab.OpenAsync(tab.Page.Context, one.Api, $"#/jobs/{id}");
        await neighbour.SeeAsync("h1", "of alice");
        var stranger = await Tab.OpenAsync(tab.Page.Context, other.Api);
        await stranger.SeeAsync("td", "of alice");
        await stranger.Page.Locator("input[type=file]").SetInputFilesAsync(Repository.PathOf("examples/prices.csv"));
        await stranger.SeeAsync(".reading", "4 assets");

        await tab.PressAsync("Sign out");
        await neighbour.SeeAsync("h1", "Sign in");
        await SignInAsync(1);
        await stranger.PressAsync("Solve");

        foreach (var stale in (Tab[])[neighbour, stranger])
        {
            await stale.SeeAsync("#account .tag", "bob");
            await stale.SeeAsync(".notice", "Another tab has signed in as bob");
            await stale.SeeAsync(".empty", "No jobs yet");
            Assert.Empty(stale.FaultsButRefusals);
        }

        await stranger.LookAsync("owner");
        await stranger.GoAsync("#/setup");
        await stranger.SeeAsync(".empty", "no table");
        Assert.Equal((1, 1), (await store.CountAsync("jobs"), await store.CountAsync("problems")));
    }
}
