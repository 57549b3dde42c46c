using System.Threading.RateLimiting;
using PerspectiveApi.Service.Telemetry;

namespace PerspectiveApi.Service.Access;

/// <summary>
/// Logs a wrong key and holds its answer back. A right key never comes here, so nobody is locked out, even behind a guesser's own address.
/// </summary>
internal sealed partial class WrongKeys(ILogger<WrongKeys> logger) : IDisposable
{
    /// <summary>From one address in a minute. Further ones wait longer, and are counted but not logged, so that they cannot fill a disk.</summary>
    private const int MostSlips = 10;

    private static readonly TimeSpan PauseAfterSlip = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan PauseAfterGuess = TimeSpan.FromSeconds(2);

    private readonly PartitionedRateLimiter<string> slips = PartitionedRateLimiter.Create<string, string>(
        address => RateLimitPartition.GetFixedWindowLimiter(
            address, _ => new FixedWindowRateLimiterOptions { PermitLimit = MostSlips, Window = TimeSpan.FromMinutes(1) }));

    /// <param name="credential">What was wrong: <c>key</c> or <c>cookie</c>. Nothing that the caller wrote is logged.</param>
    public async Task HoldBackAsync(HttpContext context, string credential)
    {
        var address = context.Connection.RemoteIpAddress?.ToString() ?? "a local socket";
        Instruments.WrongKeys.Add(1);
        using var slip = slips.AttemptAcquire(address);
        if (slip.IsAcquired)
            LogWrong(credential, address);
        await Task.Delay(slip.IsAcquired ? PauseAfterSlip : PauseAfterGuess, context.RequestAborted);
    }

    public void Dispose() => slips.Dispose();

    [LoggerMessage(LogLevel.Warning, "Refused a wrong {Credential} from {Address}.")]
    private partial void LogWrong(string credential, string address);
}
