using System.Security.Cryptography;
using Npgsql;

namespace PerspectiveApi.Drill;

/// <param name="LeaseSeconds">It is the queue's invisibility timeout too.</param>
internal sealed record Plan(int Jobs, int Rounds, int LeaseSeconds, int Bursts);

/// <summary>Two API processes and two workers on one PostgreSQL.</summary>
internal sealed class Site : IDisposable
{
    public Site(PostgresCluster postgres, string executable, Plan plan)
    {
        var key = RandomNumberGenerator.GetHexString(32);
        ServiceNode Node(string command, int workers) => new(
            executable,
            command,
            ("ConnectionStrings__Postgres", postgres.ConnectionString),
            ("Perspective__ApiKeys__drill", key),
            ("Perspective__LeaseSeconds", $"{plan.LeaseSeconds}"),
            ("Perspective__Workers", $"{workers}"),
            ("Perspective__Cores", "2"));
        (Postgres, Apis, Workers) = (postgres, [Node("serve", 0), Node("serve", 0)], [Node("worker", 2), Node("worker", 2)]);
        Array.ForEach(Apis, api => api.Http.DefaultRequestHeaders.Authorization = new("Bearer", key));
    }

    public PostgresCluster Postgres { get; }

    public ServiceNode[] Apis { get; }

    public ServiceNode[] Workers { get; }

    public IEnumerable<ServiceNode> Nodes => Apis.Concat(Workers);

    /// <summary>All at once, on an empty database, so that they race to migrate it.</summary>
    public Task StartAsync() => Task.WhenAll(Nodes.Select(node => node.StartAsync()));

    /// <summary>The first column of each row.</summary>
    public async Task<List<T>> QueryAsync<T>(string sql)
    {
        await using var connection = new NpgsqlConnection($"{Postgres.ConnectionString};Pooling=false");
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        await using var reader = await command.ExecuteReaderAsync();
        List<T> values = [];
        while (await reader.ReadAsync())
            values.Add(reader.GetFieldValue<T>(0));
        return values;
    }

    public async Task<long> CountAsync(string rows) => (await QueryAsync<long>($"SELECT count(*) FROM {rows}"))[0];

    public void Dispose()
    {
        foreach (var node in Nodes)
            node.Dispose();
    }
}
