using System.Data.Common;
using System.Text;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace PerspectiveApi.Service.Tests.Support;

public enum StoreKind
{
    Sqlite,
    Postgres,
}

/// <summary>An empty folder or database for one service or several, removed afterwards.</summary>
internal sealed class Store : IAsyncDisposable
{
    private readonly string? postgres;

    /// <summary>Skips the test if it asks for PostgreSQL and there is none.</summary>
    public Store(StoreKind kind)
    {
        if (kind == StoreKind.Postgres)
        {
            var database = $"perspective_test_{Guid.NewGuid():N}";
            postgres = new NpgsqlConnectionStringBuilder(RequireServer()) { Database = database }.ConnectionString;
        }
    }

    public string Folder { get; } = Path.Combine(Path.GetTempPath(), $"perspective-test-{Guid.NewGuid():N}");

    public (string Name, string Value) Setting =>
        postgres is null ? ("Perspective__DataDirectory", Folder) : ("ConnectionStrings__Postgres", postgres);

    public static bool HasServer => !string.IsNullOrEmpty(Server);

    private static string? Server => Environment.GetEnvironmentVariable("PERSPECTIVE_POSTGRES");

    public static string RequireServer()
    {
        Assert.SkipUnless(HasServer, "PERSPECTIVE_POSTGRES does not hold the connection string of a user who may create databases.");
        return Server!;
    }

    /// <summary>Runs SQL beside the service, and gives the first value of the answer.</summary>
    public async Task<object?> QueryAsync(string sql)
    {
        await using DbConnection connection = postgres is null
            ? new SqliteConnection($"Data Source={Path.Combine(Folder, "perspective.db")};Pooling=false")
            : new NpgsqlConnection($"{postgres};Pooling=false");
        return await RunAsync(connection, sql);
    }

    /// <summary>Fills it with a SQLite file, or with what a PostgreSQL script makes.</summary>
    public async Task RestoreAsync(byte[] backup)
    {
        if (postgres is null)
        {
            await File.WriteAllBytesAsync(Path.Combine(Directory.CreateDirectory(Folder).FullName, "perspective.db"), backup);
            return;
        }

        await CreateDatabaseAsync();
        await QueryAsync(Encoding.UTF8.GetString(backup));
    }

    public Task CreateDatabaseAsync(string options = "") => OnServerAsync($"CREATE DATABASE {DatabaseName} {options}");

    public async Task<long> CountAsync(string rows) => (long)(await QueryAsync($"SELECT count(*) FROM {rows}"))!;

    /// <summary>Opens or closes this PostgreSQL database to connections. Closing it also ends those that it has.</summary>
    public async Task SetReachableAsync(bool reachable)
    {
        await OnServerAsync($"ALTER DATABASE {DatabaseName} ALLOW_CONNECTIONS {reachable}");
        if (!reachable)
            await OnServerAsync($"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{DatabaseName}'");
    }

    public async ValueTask DisposeAsync()
    {
        if (postgres is not null)
            await OnServerAsync($"DROP DATABASE IF EXISTS {DatabaseName} WITH (FORCE)");
        if (Directory.Exists(Folder))
            Directory.Delete(Folder, recursive: true);
    }

    private string? DatabaseName => new NpgsqlConnectionStringBuilder(postgres).Database;

    private static async Task OnServerAsync(string sql)
    {
        await using var connection = new NpgsqlConnection(RequireServer());
        await RunAsync(connection, sql);
    }

    private static async Task<object?> RunAsync(DbConnection connection, string sql)
    {
        await connection.OpenAsync();
        await using var command = connection.CreateCommand();
        command.CommandText = sql;
        return await command.ExecuteScalarAsync();
    }
}
