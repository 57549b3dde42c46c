namespace PerspectiveApi.Benchmarks.Families;

/// <summary>What sharing costs, in seconds.</summary>
/// <param name="Beat">The database's time for one heartbeat with its reads.</param>
/// <param name="Save">Its further time for one save of the open nodes.</param>
/// <param name="Pipe">From a worker's read to its solver's acting on it.</param>
/// <param name="Join">From the start of the search until a helper has solved its root.</param>
internal sealed record SharingCosts(double Beat, double Save, double Pipe, double Join);

/// <summary>
/// Plays recorded parts on simulated workers, by the service's rules: four heartbeats a second, a save every two seconds, a beat of every
/// worker whenever one runs dry or splits, and a split by those that hold most. The database does one thing at a time.
/// </summary>
/// <param name="stretch">The factor on each part's time.</param>
internal sealed class Replay(int count, double stretch, SharingCosts costs)
{
    private const double BetweenBeats = 0.25;
    private const double BetweenSaves = 2;

    /// <summary>A solver spends this share of its time on saving.</summary>
    private const double Saving = 1 / 50.0;

    private readonly PriorityQueue<Action, double> agenda = new();
    private readonly List<Worker> workers = [];
    private readonly Queue<List<RecordedPart>> free = new();
    private double databaseFreeAt;
    private int unfinished;

    public double Now { get; private set; }

    public double DatabaseSeconds { get; private set; }

    public int Splits { get; private set; }

    public Replay Play(RecordedPart root)
    {
        unfinished = root.Count;
        Join().Held.Add(root);
        Search(workers[0]);
        for (var helper = 1; helper < count; helper++)
            After(costs.Join, () => Search(Join()));
        while (unfinished > 0 && agenda.TryDequeue(out var act, out var time))
        {
            Now = time;
            act();
        }

        return this;
    }

    private void After(double seconds, Action act) => agenda.Enqueue(act, Now + seconds);

    private Worker Join()
    {
        workers.Add(new Worker());
        return workers[^1];
    }

    private void Search(Worker worker)
    {
        worker.IsSearching = worker.Held.Count > 0;
        if (worker.Held is not [.., var part])
        {
            Save(worker);
            return;
        }

        worker.Held.RemoveAt(worker.Held.Count - 1);
        SplitIfAsked(worker);
        if (Now >= worker.SavedAt + BetweenSaves)
            Save(worker);
        After(part.Seconds * stretch * (1 + Saving), () =>
        {
            unfinished--;
            worker.Held.AddRange(part.Halves);
            Search(worker);
        });
    }

    private void SplitIfAsked(Worker worker)
    {
        if (!worker.IsAsked || !worker.IsSearching || worker.Held.Count == 0)
            return;
        worker.Given.Add([.. worker.Held.Where((_, place) => place % 2 == 0)]);
        worker.Held = [.. worker.Held.Where((_, place) => place % 2 == 1)];
        Splits++;
        Save(worker);
    }

    private void Save(Worker worker)
    {
        worker.IsAsked = false;
        worker.SavedAt = Now;
        worker.Unsaved = worker.Held.Count + (worker.IsSearching ? 1 : 0);
        Wake(worker);
    }

    private void Wake(Worker worker)
    {
        worker.IsWoken = worker.IsBeating;
        if (worker.IsBeating)
            return;
        var (saved, given) = (worker.Unsaved, worker.Given);
        worker.Unsaved = null;
        worker.Given = [];
        worker.IsBeating = true;
        var seconds = costs.Beat + (saved is null ? 0 : costs.Save);
        DatabaseSeconds += seconds;
        databaseFreeAt = Math.Max(databaseFreeAt, Now) + seconds;
        After(databaseFreeAt - Now, () => EndBeat(worker, saved, given));
    }

    private void EndBeat(Worker worker, int? saved, List<List<RecordedPart>> given)
    {
        worker.Stored = saved ?? worker.Stored;
        given.ForEach(free.Enqueue);
        if (worker.Stored == 0 && free.TryDequeue(out var taken))
        {
            worker.Stored = taken.Count;
            After(costs.Pipe, () => Deliver(worker, taken));
        }

        var wanting = workers.Count(other => other.Stored == 0) - free.Count;
        var isAsked = workers.Where(other => other.Stored > 0).OrderByDescending(other => other.Stored).Take(wanting).Contains(worker);
        var (savedAt, beat) = (worker.SavedAt, ++worker.Beats);
        After(costs.Pipe, () =>
        {
            worker.IsAsked = isAsked && worker.Unsaved is null && worker.SavedAt == savedAt;
            SplitIfAsked(worker);
        });
        After(BetweenBeats, () => WakeUnlessBeaten(worker, beat));

        worker.IsBeating = false;
        if (saved == 0 || given.Count > 0)
            workers.ForEach(Wake);
        else if (worker.IsWoken)
            Wake(worker);
    }

    private void WakeUnlessBeaten(Worker worker, int beat)
    {
        if (worker.Beats == beat && !worker.IsBeating)
            Wake(worker);
    }

    private void Deliver(Worker worker, List<RecordedPart> parts)
    {
        worker.Held.AddRange(parts);
        if (!worker.IsSearching)
            Search(worker);
    }

    private sealed class Worker
    {
        public List<RecordedPart> Held { get; set; } = [];

        /// <summary>What it has split off, until that is committed.</summary>
        public List<List<RecordedPart>> Given { get; set; } = [];

        /// <summary>How many parts the database says that it has; null before its first save.</summary>
        public int? Stored { get; set; }

        /// <summary>The same by a save that waits for the next beat.</summary>
        public int? Unsaved { get; set; }

        public double SavedAt { get; set; }

        public int Beats { get; set; }

        public bool IsSearching { get; set; }

        public bool IsAsked { get; set; }

        public bool IsBeating { get; set; }

        /// <summary>Whether a signal came during the beat.</summary>
        public bool IsWoken { get; set; }
    }
}
