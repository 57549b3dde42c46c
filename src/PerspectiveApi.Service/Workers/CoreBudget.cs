namespace PerspectiveApi.Service.Workers;

/// <summary>
/// Shares a worker's cores among its slots. One slot at a time has the turn: it alone fetches a job, and only while a core is free,
/// and it keeps the turn until that job has all its cores. So a full worker leaves the queue to others, and a job with many threads
/// is not overtaken for ever by jobs with one.
/// </summary>
internal sealed class CoreBudget(int cores) : IDisposable
{
    private readonly SemaphoreSlim turn = new(1);
    private readonly SemaphoreSlim free = new(cores);

    public int Cores => cores;

    /// <summary>Waits for the turn and one core.</summary>
    public Share TakeTurn(CancellationToken stopping)
    {
        turn.Wait(stopping);
        try
        {
            free.Wait(stopping);
            return new Share(this);
        }
        catch (OperationCanceledException)
        {
            turn.Release();
            throw;
        }
    }

    public void Dispose()
    {
        turn.Dispose();
        free.Dispose();
    }

    internal sealed class Share(CoreBudget budget) : IDisposable
    {
        private int held = 1;
        private bool hasTurn = true;

        /// <summary>Gathers cores, and passes the turn on once it has them. False if the next did not come within the time.</summary>
        public async Task<bool> TryGrowAsync(int threads, TimeSpan patience)
        {
            for (; held < threads; held++)
            {
                if (!await budget.free.WaitAsync(patience))
                    return false;
            }

            EndTurn();
            return true;
        }

        /// <summary>Takes the cores that are free, up to so many in all, and passes the turn on. Returns how many it has.</summary>
        public async Task<int> GrowAtOnceAsync(int threads)
        {
            await TryGrowAsync(threads, TimeSpan.Zero);
            EndTurn();
            return held;
        }

        public void Dispose()
        {
            budget.free.Release(held);
            EndTurn();
        }

        private void EndTurn()
        {
            if (hasTurn)
                budget.turn.Release();
            hasTurn = false;
        }
    }
}
