using PerspectiveApi.Formats.Json;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Batches;

/// <summary>The checks of a batch's item that need its model. A solver process makes them as it reads the problem to solve it.</summary>
/// <param name="Path">Where the item stood in the request.</param>
/// <param name="IsFixExact">Whether every name in the option <c>fix</c> was given by hand, and so must be a variable.</param>
internal sealed record ItemCheck(string Path, ModelLimits Limits, bool IsFixExact)
{
    /// <summary>Null for a job of no batch.</summary>
    public static async Task<ItemCheck?> FindAsync(Database database, JobRecord job, ServiceSettings settings)
    {
        if (await database.BatchItems.Where(item => item.JobId == job.Id).Select(item => (int?)item.Position).SingleOrDefaultAsync() is not { } at)
            return null;
        var isFixExact = job.Fix is { } origin && ServiceJson.Read<JobStart>(origin) is { JobId: null, SkipUnknown: null, Shift: null or 0 };
        return new ItemCheck($"$.items[{at}]", ModelLimits.Of(settings), isFixExact);
    }

    /// <param name="source">One that has changes, the last of which are the item's.</param>
    /// <param name="fix">The option <c>fix</c>, as <see cref="PackedValues"/> writes it.</param>
    /// <exception cref="ItemRefusedException">The item has a fault.</exception>
    public Problem Read(PackedSource source, SourceCache cache, byte[]? fix, Action<Message> report, CancellationToken stop)
    {
        try
        {
            var basis = source.Merge(cache, source.Changes.SkipLast(1));
            var (document, problem) = Limits.Apply(basis, cache.Parse(source.Changes[^1], ProblemSource.Json, Path), $"{Path}.changes", stop);
            report(new ItemChecked(ProblemFacts.Of(problem, (int)document.Length)));
            if (fix is not null && PackedValues.UnpackByName(fix) is var held)
                new StartJson(JobId: null, held, Prefix: null, "fix") { SkipUnknown = !IsFixExact }.RequireVariables(problem.Model, held);
            return problem;
        }
        catch (Exception exception) when (BatchItemError.Of(exception) is { } error)
        {
            throw new ItemRefusedException(error);
        }
    }

    /// <summary>A fault in an option is placed at the item, whether the option was its own or the batch's.</summary>
    public BatchItemError Explain(Refused refused) => new(
        refused.Code, refused.Cause, refused.Place is { } place && place.StartsWith(Path, StringComparison.Ordinal) ? place : Path);
}

/// <summary>An item's changes have passed their checks.</summary>
internal sealed record ItemChecked(ProblemFacts Facts) : Message;

internal sealed class ItemRefusedException(BatchItemError error) : Exception(error.Message)
{
    public BatchItemError Error => error;
}
