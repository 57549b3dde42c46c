using Npgsql;

namespace PerspectiveApi.Service.Storage.Postgres;

/// <summary>Passes on what other processes announce about jobs and the queue. All who wait also poll, so a loss costs only time.</summary>
internal sealed partial class AnnouncementListener(
    ServiceSettings settings, JobSignals signals, FetchingQueue queue, ILogger<AnnouncementListener> logger) : BackgroundService
{
    private static readonly TimeSpan PauseBeforeReconnecting = TimeSpan.FromSeconds(2);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            try
            {
                await ListenAsync(stoppingToken);
            }
            catch (Exception exception) when (!stoppingToken.IsCancellationRequested)
            {
                LogDisconnected(exception.Message);
                await Task.Delay(PauseBeforeReconnecting, stoppingToken);
            }
        }
    }

    private async Task ListenAsync(CancellationToken stopping)
    {
        var dedicated = new NpgsqlConnectionStringBuilder(settings.Postgres) { Pooling = false, KeepAlive = 30 };
        await using var connection = new NpgsqlConnection(dedicated.ConnectionString);
        connection.Notification += PassOn;
        await connection.OpenAsync(stopping);
        await using (var listen = new NpgsqlCommand($"LISTEN {PostgresDatabase.Channel}; LISTEN {FetchingQueue.Channel}", connection))
            await listen.ExecuteNonQueryAsync(stopping);
        while (true)
            await connection.WaitAsync(stopping);
    }

    private void PassOn(object sender, NpgsqlNotificationEventArgs notification)
    {
        if (notification.Channel == FetchingQueue.Channel)
            queue.Wake();
        else
            signals.Raise(notification.Payload);
    }

    [LoggerMessage(LogLevel.Warning, "Not listening to PostgreSQL for now: {Cause}")]
    private partial void LogDisconnected(string cause);
}
