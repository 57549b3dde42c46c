using System.Data;
using System.Data.Common;
using System.Text.Json;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Storage;

/// <summary>The tables, which are the same on both stores, and the few operations that are not.</summary>
internal abstract class Database(DbContextOptions options) : DbContext(options)
{
    public const string DefaultOwner = "default";

    /// <summary>Whose rows <see cref="Problems"/> and <see cref="Jobs"/> hold. Until a request's key has been checked, nobody's.</summary>
    public string Owner { get; set; } = "";

    public DbSet<BlobRecord> Blobs => Set<BlobRecord>();

    public DbSet<ProblemRecord> Problems => Set<ProblemRecord>();

    public DbSet<JobRecord> Jobs => Set<JobRecord>();

    /// <summary>Of every owner, for workers and housekeeping. One of these in a query lifts the filter from all of it.</summary>
    public IQueryable<ProblemRecord> AllProblems => Problems.IgnoreQueryFilters();

    /// <inheritdoc cref="AllProblems"/>
    public IQueryable<JobRecord> AllJobs => Jobs.IgnoreQueryFilters();

    public DbSet<IdempotencyRecord> IdempotencyKeys => Set<IdempotencyRecord>();

    public DbSet<BatchRecord> Batches => Set<BatchRecord>();

    public DbSet<ComparisonRecord> Comparisons => Set<ComparisonRecord>();

    public DbSet<StateChangeRecord> StateChanges => Set<StateChangeRecord>();

    // The tables from here on have no owner. A route reads them only for a job, problem, batch or comparison that it has found above.
    public DbSet<ChangeRecord> Changes => Set<ChangeRecord>();

    public DbSet<BatchItemRecord> BatchItems => Set<BatchItemRecord>();

    public DbSet<ComparisonRunRecord> ComparisonRuns => Set<ComparisonRunRecord>();

    public DbSet<DerivationRecord> Derivations => Set<DerivationRecord>();

    public DbSet<AttemptRecord> Attempts => Set<AttemptRecord>();

    public DbSet<IncumbentRecord> Incumbents => Set<IncumbentRecord>();

    public DbSet<StartRecord> Starts => Set<StartRecord>();

    public DbSet<FixRecord> Fixes => Set<FixRecord>();

    public DbSet<MultipliersRecord> Multipliers => Set<MultipliersRecord>();

    public DbSet<TagRecord> Tags => Set<TagRecord>();

    public DbSet<LogRecord> LogLines => Set<LogRecord>();

    public DbSet<ResultRecord> Results => Set<ResultRecord>();

    public DbSet<DualRecord> Duals => Set<DualRecord>();

    public DbSet<AlternativeRecord> Alternatives => Set<AlternativeRecord>();

    public DbSet<ProofRecord> Proofs => Set<ProofRecord>();

    public DbSet<PartRecord> Parts => Set<PartRecord>();

    public DbSet<HelperRecord> Helpers => Set<HelperRecord>();

    /// <summary>The time to the microsecond, which both stores keep exactly.</summary>
    public static DateTime Now()
    {
        var now = DateTime.UtcNow;
        return now.AddTicks(-(now.Ticks % TimeSpan.TicksPerMicrosecond));
    }

    /// <summary>Inserts rows and keeps no track of them, so that a failed write is not repeated by the next.</summary>
    public async Task InsertAsync(IEnumerable<object> records)
    {
        try
        {
            AddRange(records);
            await SaveChangesAsync();
        }
        finally
        {
            ChangeTracker.Clear();
        }
    }

    /// <summary>Commits all of <paramref name="write"/> or none of it.</summary>
    public async Task<T> InTransactionAsync<T>(Func<Task<T>> write)
    {
        await using var transaction = await Database.BeginTransactionAsync();
        try
        {
            var written = await write();
            await transaction.CommitAsync();
            return written;
        }
        catch (InvalidOperationException exception) when (Database.GetDbConnection().State != ConnectionState.Open)
        {
            // Npgsql may keep a break to itself, as at the end of a bulk copy. The next command then finds its transaction gone.
            throw new BrokenConnectionException(exception);
        }
    }

    /// <summary>Brings the schema up to date.</summary>
    public abstract Task MigrateAsync(CancellationToken cancellation);

    /// <summary>Writes many duals quickly, inside the current transaction.</summary>
    public abstract Task InsertDualsAsync(IEnumerable<DualRecord> duals);

    /// <summary>
    /// Runs <paramref name="write"/> in a transaction and, if it returns true, <paramref name="enqueue"/>. A crash loses both or neither.
    /// </summary>
    public abstract Task<bool> WriteAndEnqueueAsync(Func<Task<bool>> write, Action enqueue);

    /// <summary>Tells the other processes on this store that a job has ended or been asked to stop.</summary>
    public abstract Task AnnounceAsync(string jobId);

    /// <summary>Makes the current transaction wait for every other that has called this for the same <see cref="Owner"/>.</summary>
    public abstract Task LockOwnerAsync();

    /// <summary>Gives a queue entry its place back when the worker that fetched it has been silent for this long.</summary>
    public abstract Task RestoreAbandonedEntriesAsync(TimeSpan silence);

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        configurationBuilder.Properties<JobState>().HaveConversion<StateName>();
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<BlobRecord>().ToTable("blobs").HasKey(blob => blob.Hash);

        var problems = modelBuilder.Entity<ProblemRecord>().ToTable("problems").HasQueryFilter(problem => problem.Owner == Owner);
        problems.HasOne<BlobRecord>().WithMany().HasForeignKey(problem => problem.SourceHash).OnDelete(DeleteBehavior.Restrict);
        problems.HasIndex(problem => new { problem.Owner, problem.Id });
        problems.HasIndex(problem => problem.BaseId);

        var changes = modelBuilder.Entity<ChangeRecord>().ToTable("changes");
        changes.HasKey(change => new { change.ProblemId, change.Position });
        changes.HasOne<ProblemRecord>().WithMany().HasForeignKey(change => change.ProblemId);
        changes.HasOne<BlobRecord>().WithMany().HasForeignKey(change => change.Hash).OnDelete(DeleteBehavior.Restrict);

        var derivations = modelBuilder.Entity<DerivationRecord>().ToTable("derivations");
        derivations.HasKey(derivation => new { derivation.ProblemId, derivation.Key });
        derivations.HasOne<ProblemRecord>().WithMany().HasForeignKey(derivation => derivation.ProblemId);

        var jobs = modelBuilder.Entity<JobRecord>().ToTable("jobs").HasQueryFilter(job => job.Owner == Owner);
        jobs.HasOne<ProblemRecord>().WithMany().HasForeignKey(job => job.ProblemId);
        jobs.HasMany(job => job.Tags).WithOne().HasForeignKey(tag => tag.JobId);
        jobs.HasIndex(job => new { job.Owner, job.Id });
        jobs.HasIndex(job => new { job.State, job.Owner, job.Id });
        jobs.HasIndex(job => new { job.ProblemId, job.Owner, job.Id });
        jobs.HasIndex(job => job.FinishedAt);

        var states = modelBuilder.Entity<StateChangeRecord>().ToTable("state_changes").HasQueryFilter(change => change.Owner == Owner);
        states.HasOne<JobRecord>().WithMany().HasForeignKey(change => change.JobId);
        states.HasIndex(change => new { change.Owner, change.Round, change.Id });

        var batches = modelBuilder.Entity<BatchRecord>().ToTable("batches").HasQueryFilter(batch => batch.Owner == Owner);
        batches.HasIndex(batch => new { batch.Owner, batch.Id });

        var items = modelBuilder.Entity<BatchItemRecord>().ToTable("batch_items");
        items.HasKey(item => new { item.BatchId, item.Position });
        items.HasOne<BatchRecord>().WithMany().HasForeignKey(item => item.BatchId);
        items.HasOne<JobRecord>().WithMany().HasForeignKey(item => item.JobId).OnDelete(DeleteBehavior.SetNull);

        var comparisons = modelBuilder.Entity<ComparisonRecord>().ToTable("comparisons").HasQueryFilter(comparison => comparison.Owner == Owner);
        comparisons.HasIndex(comparison => new { comparison.Owner, comparison.Id });

        var runs = modelBuilder.Entity<ComparisonRunRecord>().ToTable("comparison_runs");
        runs.HasKey(run => new { run.ComparisonId, run.Position });
        runs.HasOne<ComparisonRecord>().WithMany().HasForeignKey(run => run.ComparisonId);
        runs.HasOne<JobRecord>().WithMany().HasForeignKey(run => run.JobId).OnDelete(DeleteBehavior.SetNull);

        var keys = modelBuilder.Entity<IdempotencyRecord>().ToTable("idempotency_keys").HasQueryFilter(key => key.Owner == Owner);
        keys.HasKey(key => new { key.Owner, key.Route, key.Key });
        keys.HasOne<JobRecord>().WithMany().HasForeignKey(key => key.JobId).OnDelete(DeleteBehavior.Cascade);
        keys.HasOne<ProblemRecord>().WithMany().HasForeignKey(key => key.ProblemId).OnDelete(DeleteBehavior.Cascade);
        keys.HasOne<BatchRecord>().WithMany().HasForeignKey(key => key.BatchId).OnDelete(DeleteBehavior.Cascade);
        keys.HasOne<ComparisonRecord>().WithMany().HasForeignKey(key => key.ComparisonId).OnDelete(DeleteBehavior.Cascade);

        var tags = modelBuilder.Entity<TagRecord>().ToTable("tags");
        tags.HasKey(tag => new { tag.JobId, tag.Key });
        tags.HasIndex(tag => new { tag.Key, tag.Value, tag.JobId });

        PartOfJob<LogRecord>(modelBuilder, "log_lines", nameof(LogRecord.Number));
        PartOfJob<AttemptRecord>(modelBuilder, "attempts", nameof(AttemptRecord.Number));
        PartOfJob<StartRecord>(modelBuilder, "starts");
        PartOfJob<FixRecord>(modelBuilder, "fixes");
        PartOfJob<MultipliersRecord>(modelBuilder, "multipliers");
        PartOfJob<IncumbentRecord>(modelBuilder, "incumbents");
        PartOfJob<ResultRecord>(modelBuilder, "results");
        PartOfJob<AlternativeRecord>(modelBuilder, "alternatives", nameof(AlternativeRecord.Position));
        PartOfJob<ProofRecord>(modelBuilder, "proofs");
        PartOfJob<PartRecord>(modelBuilder, "parts", nameof(PartRecord.Id));
        PartOfJob<HelperRecord>(modelBuilder, "helpers", nameof(HelperRecord.Number));
        modelBuilder.Entity<HelperRecord>().HasIndex(helper => helper.State);

        var duals = modelBuilder.Entity<DualRecord>().ToTable("duals");
        duals.HasKey(dual => new { dual.JobId, dual.Position });
        duals.HasOne<ResultRecord>().WithMany().HasForeignKey(dual => dual.JobId);

        foreach (var property in modelBuilder.Model.GetEntityTypes().SelectMany(entity => entity.GetProperties()))
            property.SetColumnName(JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name));
    }

    /// <summary>A table whose key begins with a job's id, and whose rows are deleted with that job.</summary>
    private static void PartOfJob<TRecord>(ModelBuilder modelBuilder, string table, params string[] restOfKey)
        where TRecord : class
    {
        const string JobId = nameof(ResultRecord.JobId);
        var part = modelBuilder.Entity<TRecord>().ToTable(table);
        part.HasKey([JobId, .. restOfKey]);
        part.HasOne<JobRecord>().WithMany().HasForeignKey(JobId);
    }

    private sealed class BrokenConnectionException(Exception cause) : DbException("The connection broke during a transaction.", cause)
    {
        public override bool IsTransient => true;
    }

    private sealed class StateName() : ValueConverter<JobState, string>(
        state => state.ToString().ToLowerInvariant(), name => Enum.Parse<JobState>(name, true));
}
