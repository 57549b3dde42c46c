using System.Security.Cryptography;
using System.Text;

namespace PerspectiveApi.Service.Tests;

public sealed class FullDiskTests
{
    [Fact]
    public async Task A_disk_that_the_service_fills_is_reported_and_a_delete_makes_it_ready_again()
    {
        await using var store = new Store(StoreKind.Sqlite);
        using var disk = new SmallDisk(store, megabytes: 24);
        await using var service = await ServiceProcess.ServeAsync(store);
        var api = service.Api;

        // It would fit once, but not in both the log and the database.
        (await UploadAsync(api, megabytes: 12)).ExpectError(503, "storage-full", "request");
        List<string> stored = [];
        Reply reply;
        while ((reply = await UploadAsync(api, megabytes: 1)).Status == HttpStatusCode.Created)
            stored.Add(reply.Json.Text("id"));

        reply.ExpectError(503, "storage-full", "request");
        (await api.GetAsync("/health/ready")).ExpectError(503, "storage-full", "request");
        Assert.Equal(stored.Count, (await api.ReadAllPagesAsync("/v1/problems?limit=100")).Count);
        foreach (var id in stored[..3])
            (await api.DeleteAsync($"/v1/problems/{id}")).Expect(HttpStatusCode.NoContent);
        await AssertWorksAsync(api);
    }

    [Fact]
    public async Task On_a_disk_that_another_program_has_filled_the_service_starts_and_a_delete_gives_room_back()
    {
        await using var store = new Store(StoreKind.Sqlite);
        using var disk = new SmallDisk(store, megabytes: 32);
        string first, second;
        await using (var before = await ServiceProcess.ServeAsync(store, workers: 0))
        {
            first = (await UploadAsync(before.Api, megabytes: 6)).Expect(HttpStatusCode.Created).Text("id");
            second = (await UploadAsync(before.Api, megabytes: 1)).Expect(HttpStatusCode.Created).Text("id");
            await before.ShutDownAsync();
        }

        disk.Fill();
        await using var service = await ServiceProcess.ServeAsync(store);
        var api = service.Api;

        (await api.GetAsync("/health/ready")).ExpectError(503, "storage-full", "request");
        (await api.PostAsync("/v1/jobs", Samples.Job(Samples.TwoUnits()))).ExpectError(503, "storage-full", "request");
        (await api.DeleteAsync($"/v1/problems/{first}")).Expect(HttpStatusCode.NoContent);
        Assert.InRange(disk.FreeBytes, 5 << 20, 8 << 20);
        (await api.GetAsync($"/v1/problems/{second}")).Expect(HttpStatusCode.OK);
        await AssertWorksAsync(api);
        Assert.Equal("ok", await store.QueryAsync("PRAGMA integrity_check"));
    }

    [Fact]
    public async Task On_PostgreSQL_the_reserve_is_taken_at_the_start_and_again_by_the_next_delete()
    {
        await using var store = new Store(StoreKind.Postgres);
        await using var service = await ServiceProcess.ServeAsync(store, workers: 0);
        var problem = await service.Api.StoreProblemAsync(Samples.TwoUnits());
        await store.QueryAsync("TRUNCATE disk_reserve");

        (await service.Api.DeleteAsync($"/v1/problems/{problem}")).Expect(HttpStatusCode.NoContent);

        Assert.InRange((long)(await store.QueryAsync("SELECT pg_relation_size('disk_reserve')"))!, 8_000_000, 10_000_000);
    }

    private static async Task AssertWorksAsync(Api api)
    {
        Assert.Equal("ready", (await api.ReadAsync("/health/ready")).Text("status"));
        Assert.Equal("optimal", (await api.SolveAsync(Samples.Job(Samples.TwoUnits()))).Text("result.status"));
    }

    /// <summary>A model whose random comments keep this size when they are compressed.</summary>
    private static Task<Reply> UploadAsync(Api api, int megabytes)
    {
        var comments = Convert.ToBase64String(RandomNumberGenerator.GetBytes(megabytes << 20), Base64FormattingOptions.InsertLineBreaks);
        var model = $"\\ {comments.Replace("\r\n", "\n\\ ", StringComparison.Ordinal)}\nMinimize\n x\nSubject To\n least: x >= 1\nEnd\n";
        return api.PostAsync("/v1/problems?format=lp", Encoding.ASCII.GetBytes(model), "text/plain");
    }
}
