using Microsoft.EntityFrameworkCore;
using PerspectiveApi.Service.Storage.Postgres;
using PerspectiveApi.Service.Storage.Sqlite;

namespace PerspectiveApi.Service.Tests;

public sealed class StartupTests(SharedServices services)
{
    [Theory]
    [InlineData("migrate", "Perspective__Worker", "2", "is not a setting")]
    [InlineData("serve", "ConnectionStrings__Postgres", "postgres://alice:secret@localhost/db", "is not of the form")]
    [InlineData("serve", "ConnectionStrings__Postgres", "Host=localhost;Password=a;secret=b;Databse=c", "Did you mean 'Database'?")]
    [InlineData("serve", "ConnectionStrings__Postgres", "", "is empty")]
    [InlineData("worker", "Perspective__Workers", "1", "Set ConnectionStrings__Postgres")]
    public async Task A_setting_that_cannot_be_honoured_stops_the_start(string command, string name, string value, string message)
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = new ServiceProcess([command], store.Setting, ("ASPNETCORE_URLS", "http://127.0.0.1:0"), (name, value));

        Assert.Equal(2, await service.ExitCodeAsync());
        Assert.Contains(message, service.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", service.Output, StringComparison.Ordinal);
    }

    [Theory, InlineData("LATIN1"), InlineData("SQL_ASCII")]
    public async Task A_database_that_is_not_UTF8_stops_the_start_and_is_left_empty(string encoding)
    {
        await using var store = new Store(StoreKind.Postgres);
        await store.CreateDatabaseAsync($"TEMPLATE template0 ENCODING '{encoding}' LOCALE 'C'");
        await using var service = new ServiceProcess(["migrate"], store.Setting);

        Assert.Equal(2, await service.ExitCodeAsync());
        Assert.Contains($"has the encoding {encoding}, and must have UTF8", service.Output, StringComparison.Ordinal);
        Assert.Equal(0, await store.CountAsync("pg_stat_user_tables"));
    }

    [Fact]
    public async Task A_data_directory_or_address_in_use_stops_the_start()
    {
        await using var unused = new Store(StoreKind.Sqlite);
        var (address, used) = ((await services.ApiAsync()).Http.BaseAddress!.ToString(), await services.StoreAsync(StoreKind.Sqlite));
        await using var sameFolder = new ServiceProcess(["serve", "--urls", "http://127.0.0.1:0"], used.Setting);
        await using var sameAddress = new ServiceProcess(["serve", "--urls", address], unused.Setting);

        Assert.Equal((2, 2), (await sameFolder.ExitCodeAsync(), await sameAddress.ExitCodeAsync()));
        Assert.Contains("a Perspective__DataDirectory of its own", sameFolder.Output, StringComparison.Ordinal);
        Assert.Contains("address already in use", sameAddress.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task With_no_command_it_serves_and_applies_its_settings()
    {
        await using var store = new Store(StoreKind.Sqlite);
        await using var service = await new ServiceProcess(
            [], store.Setting, ("ASPNETCORE_URLS", "http://127.0.0.1:0"), ("Perspective__DefaultTimeLimit", "7.5"),
                ("Perspective__Workers", "0")).StartedAsync();

        var job = (await service.Api.PostAsync("/v1/jobs?wait=0.2", Samples.Job(Samples.TwoUnits()))).Expect(HttpStatusCode.Accepted);

        Assert.Equal(("queued", 7.5), (job.Text("state"), job.Number("options.timeLimit")));
    }

    [Theory, InlineData(StoreKind.Sqlite), InlineData(StoreKind.Postgres)]
    public async Task The_service_describes_itself_and_its_health(StoreKind kind)
    {
        var api = await services.ApiAsync(kind);

        var info = await api.ReadAsync("/v1/info");

        Assert.Equal(kind == StoreKind.Sqlite ? "sqlite" : "postgresql", info.Text("store"));
        Assert.Equal((256 << 20, 600), (info.Number("limits.maxBodyBytes"), info.Number("limits.defaultTimeLimit")));
        Assert.Contains("auto", info.At("methods").AsArray().GetValues<string>());
        Assert.Equal("ready", (await api.ReadAsync("/health/ready")).Text("status"));
    }

    [Fact]
    public void The_migrations_of_both_stores_match_the_model()
    {
        using var sqlite = new SqliteDatabase.DesignTime().CreateDbContext([]);
        using var postgres = new PostgresDatabase.DesignTime().CreateDbContext([]);

        Assert.False(sqlite.Database.HasPendingModelChanges(), "Add a migration for SQLite, as docs/how-it-works/developing.md shows.");
        Assert.False(postgres.Database.HasPendingModelChanges(), "Add a migration for PostgreSQL, as docs/how-it-works/developing.md shows.");
    }
}
