using System.Diagnostics;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Batches;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Workers;

/// <summary>
/// One run of a job. It holds what the solver reports until that is saved, so that the solver never waits for the store.
/// </summary>
/// <param name="job">The row as it was before the claim.</param>
/// <param name="saved">What earlier attempts found.</param>
internal sealed class Attempt(JobRecord job, int threads, IncumbentRecord? saved)
{
    /// <summary>A solution that the solver has polished again may cost this much more, and still be the same one.</summary>
    public const double Rounding = 1e-7;

    /// <summary>Every attempt solves the root again, so even the last needs a moment in which to take up its start.</summary>
    private const double LeastSeconds = 1;

    private readonly Lock gate = new();
    private readonly List<NewLogLine> unsavedLines = [];
    private readonly Stopwatch solving = new();
    private readonly IncumbentRecord? earlier = saved;
    private IncumbentRecord? incumbent = saved;
    private IncumbentRecord? savedIncumbent = saved;
    private SolveProgress? progress = job.Progress is null ? null : ServiceJson.Read<SolveProgress>(job.Progress);

    /// <summary>Whether the solver has yet to match the earlier attempts, whose objective and bound then still stand.</summary>
    private bool isBehind = saved is not null;

    public JobRecord Job => job;

    public int Number => job.Attempts + 1;

    public int Threads => threads;

    /// <summary>Only the attempt that holds the job's token may write to the job.</summary>
    public string Token { get; } = Identifier.Next();

    /// <summary>Whether earlier attempts, or the job that this one continues, may have left open nodes.</summary>
    public bool GoesOn => job.Attempts > 0 || job.Progress is not null;

    public TreeShare Share => LazyInitializer.EnsureInitialized(ref field, () => new TreeShare(job.Id, Token, isHelper: false));

    public SolveOptions Options { get; } = ServiceJson.Read<SolveOptions>(job.Options);

    /// <summary>What the solver process found the problem of a batch's item to be.</summary>
    public ProblemFacts? Facts { get; private set; }

    /// <summary>The job's options with the time and the nodes that are left, and the threads that it was given.</summary>
    public SolveRequest Begin(byte[]? start, byte[]? multipliers, PartRecord[] parts)
    {
        Log($"Attempt {Number} started.");
        var before = (progress ?? new SolveProgress(null, null, null, 0, 0)) with { Seconds = job.SecondsSpent };
        var options = Options with { NodeLimit = Options.NodeLimit is { } most ? Math.Max(most - before.Nodes, 0) : null };
        if (options.TimeLimit is { } limit)
            options = options with { TimeLimit = Math.Max(limit - job.SecondsSpent, Math.Min(limit, LeastSeconds)) };
        if (options.Threads > threads)
            Log($"Using {threads} of the {options.Threads} threads asked for: this worker has no more cores for it.");
        if (earlier is not null)
            Log($"Starting from the saved solution, whose objective is {earlier.Objective}.");
        if (parts.Length > 0)
            Log($"Going on from {parts.Sum(part => (long)part.Count):N0} saved open nodes.");
        return new SolveRequest(job.Id, options with { Threads = threads }, earlier?.Solution ?? start, multipliers)
        {
            Earlier = GoesOn ? before : null,
            Tree = new TreeStart(parts),
        };
    }

    public void Receive(Message message)
    {
        lock (gate)
        {
            switch (message)
            {
                case ItemChecked { Facts: var facts }:
                    Facts = facts;
                    break;
                case Parsed:
                    solving.Start();
                    break;
                case Improved { Incumbent: var found } when !isBehind || Matches(found.Cost):
                    (incumbent, isBehind) = (found, false);
                    break;
                case Progressed { Progress: var latest }:
                    progress = isBehind && progress is not null
                        ? progress with { Nodes = latest.Nodes, Seconds = latest.Seconds }
                        : latest with { Message = null };
                    if (latest.Message is { } line)
                        unsavedLines.Add(new(Database.Now(), line, ServiceJson.Write(progress)));
                    break;
            }
        }
    }

    /// <summary>The solver's result, unless it ended unproved and short of what earlier attempts had found.</summary>
    public Outcome Conclude(Solved solved) =>
        earlier is not null && solved.Status is Status.Feasible or Status.NoSolution or Status.NumericalError && !Matches(solved.Cost)
            ? Outcome.Interrupted(solved.Limit, "The last attempt ended before it had matched an earlier one.")
            : Outcome.Of(solved);

    public void Log(string message)
    {
        lock (gate)
            unsavedLines.Add(new(Database.Now(), message));
    }

    public Standing Stand()
    {
        lock (gate)
        {
            var seconds = Math.Max(job.SecondsSpent + solving.Elapsed.TotalSeconds, progress?.Seconds ?? 0);
            return new Standing(progress, seconds, [.. unsavedLines], incumbent, savedIncumbent, Share.Unsaved());
        }
    }

    public void MarkSaved(Standing standing)
    {
        lock (gate)
        {
            unsavedLines.RemoveRange(0, standing.UnsavedLines.Length);
            savedIncumbent = standing.Incumbent;
        }
    }

    private bool Matches(double? cost) => cost <= earlier!.Cost + (Rounding * Math.Abs(earlier.Cost));
}

/// <summary>Where an attempt stands at one moment.</summary>
/// <param name="SecondsSpent">Over all attempts.</param>
internal sealed record Standing(
    SolveProgress? Progress,
    double SecondsSpent,
    NewLogLine[] UnsavedLines,
    IncumbentRecord? Incumbent,
    IncumbentRecord? SavedIncumbent,
    TreeSaved[] UnsavedTrees);
