namespace PerspectiveApi.Service.Tests;

public sealed class AnalysisTests(SharedServices services)
{
    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task An_analysis_gives_the_blocks_and_the_engine_with_its_reason_and_goes_with_its_problem(StoreKind kind)
    {
        var (api, store) = (await services.ApiAsync(kind), await services.StoreAsync(kind));
        var (solvable, nonconvex) = (await api.StoreProblemAsync(Samples.TwoUnits()), await api.StoreProblemAsync(Samples.Nonconvex()));

        var analyses = await Task.WhenAll(
            ((string[])[solvable, solvable, nonconvex]).Select(id => api.ReadAsync($"/v1/problems/{id}/analysis?wait=120")));

        var job = await api.SolveAsync(Samples.JobOn(solvable));
        Assert.Equal((2, job.Text("result.statistics.engine")), (analyses[0].Number("blocks"), analyses[0].Text("engine")));
        Assert.Equal(analyses[0].ToJsonString(), analyses[1].ToJsonString());
        Assert.Equal("spatial", analyses[2].Text("engine"));
        Assert.NotEmpty(analyses[2].Text("reason"));
        Assert.Equal(1, await store.CountAsync($"derivations WHERE problem_id = '{nonconvex}'"));
        (await api.DeleteAsync($"/v1/problems/{nonconvex}")).Expect(HttpStatusCode.NoContent);
        Assert.Equal(0, await store.CountAsync($"derivations WHERE problem_id = '{nonconvex}'"));
    }

    [Fact]
    public async Task An_analysis_is_a_202_while_its_solver_process_works_and_survives_a_crash_of_that()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0);
        var api = service.Api;
        await api.ReadAsync($"/v1/problems/{await api.StoreProblemAsync(Samples.TwoUnits())}/analysis?wait=120");
        var (route, solver) = ($"/v1/problems/{await api.StoreProblemAsync(Samples.TwoUnits())}/analysis", await service.SolversAsync(1));

        await Posix.SignalAsync("STOP", solver);
        var early = await api.GetAsync($"{route}?wait=0.1");
        await Posix.SignalAsync("KILL", solver);

        Assert.Equal((HttpStatusCode.Accepted, TimeSpan.FromSeconds(1)), (early.Status, early.Headers.RetryAfter!.Delta));
        Assert.Equal(2, (await api.ReadAsync($"{route}?wait=120")).Number("blocks"));
    }
}
