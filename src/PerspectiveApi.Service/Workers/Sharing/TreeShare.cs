using System.Threading.Channels;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Workers;

/// <summary>
/// One worker's share of a job's tree, between its solver process and the store. A save replaces the parts that it covers in one transaction,
/// so a worker that is lost at any moment leaves parts that cover its share, once.
/// </summary>
/// <param name="token">That of the job's attempt, or of a helper.</param>
internal sealed class TreeShare(string jobId, string token, bool isHelper)
{
    /// <summary>The job's own attempt takes a free part after this long, even while it is busy, so that the bound does not stall.</summary>
    private static readonly TimeSpan Neglect = TimeSpan.FromSeconds(3);

    private readonly Lock gate = new();
    private readonly List<TreeSaved> unsaved = [];
    private readonly Channel<Message> outbox = Channel.CreateUnbounded<Message>();

    /// <summary>The ids of the parts that the solver has been sent, in order.</summary>
    private readonly List<string> delivered = [];

    private Dictionary<string, DateTime> freeSince = [];
    private double bestCost = double.PositiveInfinity;
    private long countedNodes;
    private volatile bool hasEnded;

    public ChannelReader<Message> News => outbox.Reader;

    /// <summary>The last save that has been committed.</summary>
    public TreeSaved? Saved { get; private set; }

    /// <summary>Whether the solver's tree has ended, and no other has begun.</summary>
    public bool HasEnded => hasEnded;

    /// <summary>Whether helpers have been queued for the tree.</summary>
    public bool HasHelpers { get; private set; }

    /// <summary>Whether the message is worth storing at once.</summary>
    public bool Receive(Message message)
    {
        lock (gate)
        {
            if (message is Improved { Incumbent.Cost: var cost })
                bestCost = Math.Min(bestCost, cost);
            if (message is TreeSaved or TreeEnded)
                hasEnded = message is TreeEnded;
            if (message is not TreeSaved save)
                return false;

            // While the store is away, each save takes the place of the one before.
            if (unsaved is [.., { Given: null } last])
                unsaved[^1] = save with { IsWhole = save.IsWhole || last.IsWhole };
            else
                unsaved.Add(save);
            return true;
        }
    }

    public TreeSaved[] Unsaved()
    {
        lock (gate)
            return [.. unsaved];
    }

    /// <summary>Call it in a transaction that has locked the job's row and checked the token. It may be repeated.</summary>
    public async Task WriteAsync(Database database, TreeSaved[] saves)
    {
        var parts = database.Parts.Where(part => part.JobId == jobId);
        var ids = Array.ConvertAll(saves, save => save.Kept.Id);
        var stored = saves is [] ? null : await parts.Where(part => ids.Contains(part.Id)).Select(part => part.Id).FirstOrDefaultAsync();
        foreach (var save in saves.Skip(Array.IndexOf(ids, stored) + 1))
        {
            var unread = delivered[save.Received..];
            if (save.IsWhole)
                await database.DismissHelpersAsync(jobId);
            await (save.IsWhole ? parts : parts.Where(part => part.Holder == token && !unread.Contains(part.Id))).ExecuteDeleteAsync();
            await database.InsertAsync(new[] { save.Kept with { Holder = token }, save.Given }.OfType<PartRecord>());
        }
    }

    /// <summary>After the commit. True if other workers should hear of it at once: there are nodes for them, or this one wants some.</summary>
    public bool MarkSaved(TreeSaved[] saves)
    {
        if (saves is not [.., var last])
            return false;
        lock (gate)
            unsaved.RemoveAll(save => save.Number <= last.Number);
        Saved = last;
        HasHelpers &= !saves.Any(save => save.IsWhole);
        return last.Kept.Count == 0 || saves.Any(save => save.Given is not null);
    }

    /// <summary>The job has new helpers, whose counts of nodes begin at 0, or it has none any more.</summary>
    public void MarkHelpers(bool hasHelpers) => (HasHelpers, countedNodes) = (hasHelpers, 0);

    /// <summary>Reads what the others have done, takes a free part if that is due, and tells the solver.</summary>
    /// <param name="attemptToken">That of the job's attempt.</param>
    public async Task ExchangeAsync(Database database, string attemptToken)
    {
        // In this order: a holder has its token before it has a part, and a solution is stored with the parts that it has closed.
        var ofJob = database.Parts.Where(part => part.JobId == jobId);
        var parts = await ofJob.Select(part => new PartSummary(part.Id, part.Holder, part.Count, part.Bound)).ToListAsync();
        var helpers = await database.Helpers.Where(helper => helper.JobId == jobId)
            .Select(helper => new { helper.Token, helper.Nodes }).ToListAsync();
        var toBeat = PartBounds.Write(Volatile.Read(ref bestCost));
        var better = await database.Incumbents.Where(best => best.JobId == jobId && best.Cost < toBeat)
            .Select(best => new { best.Cost, best.Solution }).SingleOrDefaultAsync();

        var holdings = new Holdings(parts, helpers.Select(helper => helper.Token).OfType<string>().Append(attemptToken).ToHashSet());
        if (Wanted(holdings) is { } free)
        {
            await ofJob.Where(part => part.Id == free.Id && part.Holder == free.Holder)
                .ExecuteUpdateAsync(set => set.SetProperty(part => part.Holder, token));
            parts.Add(free with { Holder = token });
        }

        // At the end, the others' parts hold only the bounds of what they have closed.
        var isOver = holdings.IsOver && !isHelper;
        var due = parts.Where(part => isOver || part.Holder == token).Select(part => part.Id).Except([.. delivered, Saved!.Kept.Id]).ToList();
        var arrived = due is [] ? [] : await ofJob.Where(part => due.Contains(part.Id) && (isOver || part.Holder == token)).ToArrayAsync();
        delivered.AddRange(arrived.Select(part => part.Id));
        var elsewhere = parts.Where(part => part.Id != Saved.Kept.Id && !delivered.Contains(part.Id));
        var nodes = isHelper ? 0 : helpers.Sum(helper => helper.Nodes);
        outbox.Writer.TryWrite(new TreeNews(Saved.Number, arrived, elsewhere.Select(part => part.Bound).Append(PartBounds.None).Min())
        {
            Solution = better?.Solution,
            Nodes = Math.Max(nodes - countedNodes, 0),
            WantsSplit = holdings.ShouldSplit(token),
            IsOver = isOver && arrived.Length == due.Count,
        });
        countedNodes = Math.Max(nodes, countedNodes);
        lock (gate)
            bestCost = Math.Min(bestCost, better?.Cost ?? bestCost);
    }

    /// <summary>Idle workers choose at random, so that they seldom reach for the same part.</summary>
    private PartSummary? Wanted(Holdings holdings)
    {
        var now = DateTime.UtcNow;
        freeSince = holdings.Free.ToDictionary(part => part.Id, part => freeSince.GetValueOrDefault(part.Id, now));
        return holdings.IsIdle(token) && holdings.Free.Count > 0 ? holdings.Free[Random.Shared.Next(holdings.Free.Count)]
            : isHelper ? null : holdings.Free.Find(part => now - freeSince[part.Id] > Neglect);
    }
}
