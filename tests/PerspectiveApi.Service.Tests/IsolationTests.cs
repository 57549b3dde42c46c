namespace PerspectiveApi.Service.Tests;

public sealed class IsolationTests
{
    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task A_crashed_solver_starts_again_from_its_incumbent_and_the_third_crash_fails_only_that_job(StoreKind kind)
    {
        await using var store = new Store(kind);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 2, StartupHook.Settings(store));
        var api = service.Api;
        var problem = await api.StoreProblemAsync(Samples.EndlessPortfolio());

        // Processes that die while they are idle count against no job.
        await Posix.SignalAsync("KILL", await service.SolversAsync(2));
        string[] ids = [await api.SubmitAsync(Samples.JobOn(problem)), await api.SubmitAsync(Samples.JobOn(problem))];
        await Task.WhenAll(ids.Select(id => api.AwaitIncumbentAsync(id)));
        var first = await service.SolversAsync(2);
        StartupHook.Order(store, first[0], "abort");
        await Eventually.HoldsAsync(async () => await store.CountAsync("jobs WHERE attempts = 2") == 1);
        var victim = (string)(await store.QueryAsync("SELECT id FROM jobs WHERE attempts = 2"))!;
        for (var attempt = 2; attempt <= 3; attempt++)
        {
            await api.AwaitSolvingAsync(victim, attempt);
            await Posix.SignalAsync("KILL", (await service.SolversAsync(2)).Single(solver => solver != first[1]));
        }

        var failed = await api.AwaitEndAsync(victim);
        Assert.Equal(("failed", "solver-crashed", 3), (failed.Text("state"), failed.Text("error.code"), failed.Number("attempts")));
        Assert.Equal(["crashed", "crashed", "crashed"], await api.ReadOutcomesAsync(victim));
        Assert.Equal(failed.Number("progress.objective"), (await api.ReadAsync($"/v1/jobs/{victim}/incumbent")).Number("objective"), 1e-6);
        var log = await api.ReadLogAsync(victim);
        Assert.Equal(2, log.Count(line => line.StartsWith("Starting from the saved solution", StringComparison.Ordinal)));
        Assert.Contains("The solver's process was ended by signal 6. The job goes back to the queue.", log);

        var neighbour = await api.CancelAsync(ids.Single(id => id != victim));
        Assert.Equal(("feasible", 1), (neighbour.Text("result.status"), neighbour.Number("attempts")));
        var heir = await api.SolveAsync(Samples.JobOn(problem, $$"""{"options": {"nodeLimit": 1, "start": {"jobId": "{{victim}}"} } }"""));
        Assert.True(heir.Number("result.objective") <= failed.Number("progress.objective") * (1 + 1e-6));
    }

    [Fact]
    public async Task A_solver_that_hangs_is_ended_by_its_deadline_or_a_cancel_and_its_incumbent_is_the_result()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 2, ("Perspective__DeadlineGraceSeconds", "0.5"));
        var api = service.Api;
        var problem = await api.StoreProblemAsync(Samples.EndlessPortfolio());
        var endless = await api.SubmitAsync(Samples.JobOn(problem));
        await api.AwaitIncumbentAsync(endless);
        var limited = await api.SubmitAsync(Samples.JobOn(problem, """{"options": {"timeLimit": 10}}"""));
        await api.AwaitIncumbentAsync(limited);

        await Posix.SignalAsync("STOP", await service.SolversAsync(2));

        AssertSalvaged(await api.CancelAsync(endless), "cancelled", "cancelled");
        AssertSalvaged(await api.AwaitEndAsync(limited), "completed", "time");
        Assert.Equal(2580, (await api.SolveAsync(Samples.Job(Samples.TwoUnits()))).Number("result.objective"), 1e-6);
        Assert.Equal(0, await store.CountAsync("incumbents"));
    }

    [Fact]
    public async Task A_solver_past_its_memory_limit_completes_with_its_incumbent_whether_the_memory_is_native_or_managed()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(
            store, workers: 1, [("Perspective__SolverMemoryMegabytes", "300"), .. StartupHook.Settings(store)]);
        var problem = await service.Api.StoreProblemAsync(Samples.EndlessPortfolio());

        foreach (var kind in (string[])["native", "managed"])
        {
            var id = await service.Api.SubmitAsync(Samples.JobOn(problem));
            await service.Api.AwaitIncumbentAsync(id);
            StartupHook.Order(store, (await service.SolversAsync(1))[0], kind);

            var job = await service.Api.AwaitEndAsync(id);

            AssertSalvaged(job, "completed", "memory");
            Assert.Contains("300 MB (Perspective__SolverMemoryMegabytes)", job.List("result.warnings")[^1].Text("message"), StringComparison.Ordinal);
        }

        Assert.Contains("A native library prints this.", service.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_model_too_large_to_read_within_the_memory_limit_has_no_solution_and_no_analysis()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 1, ("Perspective__SolverMemoryMegabytes", "128"));
        var padded = Samples.Gzip(System.Text.Encoding.UTF8.GetBytes(Samples.TwoUnits().ToJsonString().PadRight(120 << 20)));
        var problem = (await service.Api.PostAsync("/v1/problems", padded)).Expect(HttpStatusCode.Created).Text("id");

        var job = await service.Api.SolveAsync(Samples.JobOn(problem));

        Assert.Equal(("no-solution", "memory", 1), (job.Text("result.status"), job.Text("result.limit"), job.Number("attempts")));
        (await service.Api.GetAsync($"/v1/problems/{problem}/analysis?wait=120")).ExpectError(422, "limit-exceeded", "id");
    }

    [Fact]
    public async Task A_process_that_has_left_a_thread_behind_is_replaced_and_any_other_is_kept()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 1, StartupHook.Settings(store));
        var first = (await service.SolversAsync(1))[0];
        await service.Api.SolveAsync(Samples.Job(Samples.TwoUnits()));
        Assert.Equal([first], await service.SolversAsync(1));

        StartupHook.Order(store, first, "abandon");
        await Eventually.HoldsAsync(() => Task.FromResult(service.Output.Contains(StartupHook.Abandoned, StringComparison.Ordinal)));
        var job = await service.Api.SolveAsync(Samples.Job(Samples.TwoUnits()));

        Assert.Equal(("optimal", 1), (job.Text("result.status"), job.Number("attempts")));
        await Eventually.HoldsAsync(async () => await Posix.ChildrenAsync(service.Id) is [var next] && next != first);
    }

    [Fact]
    public async Task A_solver_process_tells_whether_a_method_applies_however_the_problem_is_sent()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0);
        var (api, conic) = (service.Api, """{"options": {"method": "conic"}}""");
        var (convex, wavy) = (await api.StoreProblemAsync(Samples.TwoUnits()), await api.StoreProblemAsync(Samples.Nonconvex()));
        await api.SubmitAsync(Samples.JobOn(convex));
        Assert.Empty(await Posix.ChildrenAsync(service.Id));

        var bent = Samples.JobOn(convex, conic);
        bent["changes"] = JsonNode.Parse("""{"objective": {"expression": "sin(xA)"}}""");
        foreach (var job in new[] { Samples.Job(Samples.Nonconvex(), conic), Samples.JobOn(wavy, conic), bent })
            Assert.Contains("sin", (await api.PostAsync("/v1/jobs", job)).ExpectError(422, "unsupported-option", "$.options.method"));

        await api.SubmitAsync(Samples.JobOn(wavy));
        Assert.NotEmpty(await Posix.ChildrenAsync(service.Id));
    }

    [Fact]
    public async Task Solver_processes_hold_no_settings_and_die_with_their_worker()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 2);
        await service.Api.AwaitIncumbentAsync(await service.Api.SubmitAsync(Samples.Job(Samples.EndlessPortfolio())));
        var solvers = await service.SolversAsync(2);
        if (OperatingSystem.IsLinux())
            Assert.DoesNotContain("Perspective__", File.ReadAllText($"/proc/{solvers[0]}/environ"), StringComparison.Ordinal);

        await service.KillAsync();

        foreach (var solver in solvers)
            await Eventually.HoldsAsync(async () => !await Posix.IsAliveAsync(solver));
    }

    private static void AssertSalvaged(JsonNode job, string state, string limit)
    {
        var result = job.At("result");
        Assert.Equal((state, "feasible", limit, 1), (job.Text("state"), result.Text("status"), result.Text("limit"), job.Number("attempts")));
        Assert.Equal("solver-interrupted", result.List("warnings")[^1].Text("code"));
        Assert.Equal(1, result.Number("report.variance") / result.Number("objective"), 1e-9);
        Assert.Equal(1, result.List("report.holdings").Sum(holding => holding.Number("weight")), 1e-6);
        Assert.Equal(600, result.At("values").Keys().Count);
        Assert.InRange(result.Number("check.maxViolation"), 0, 1e-6);
        Assert.True(result.Number("bound") < result.Number("objective"));
    }
}
