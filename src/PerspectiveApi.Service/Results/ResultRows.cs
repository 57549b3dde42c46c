using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Results;

/// <summary>Reads back what <see cref="ResultPacking"/> split.</summary>
internal static class ResultRows
{
    /// <summary>Null if the job has no result. Call it once the job is known to have ended.</summary>
    public static async Task<JobResult?> LoadResultAsync(this Database database, string jobId, bool summary)
    {
        var results = database.Results.Where(result => result.JobId == jobId);
        if (summary)
            return await results.Select(result => result.Summary).SingleOrDefaultAsync() is { } json ? ReadSummary(json) : null;

        // The duals are read first: if the job is deleted meanwhile, the result is absent rather than partial.
        var duals = await database.LoadDualsAsync(jobId);
        if (await results.SingleOrDefaultAsync() is not { } stored)
            return null;
        var result = ServiceJson.Read<JobResult>(stored.Summary);
        if (result.Alternatives is not null)
        {
            result = result with { Alternatives = await database.LoadAlternativesAsync(jobId, after: -1, OptionRanges.MaxSolutions) };
            if (!await results.AnyAsync())
                return null;
        }

        var fixedDuals = OfKind(duals, DualRecord.Fixed) ?? result.Duals?.Fixed;
        var relaxationDuals = OfKind(duals, DualRecord.Relaxation) ?? result.Duals?.Relaxation;
        return result with
        {
            Report = UnpackReport(stored.Report),
            Values = stored.Solution is null ? null : PackedValues.UnpackByName(stored.Solution),
            Activities = stored.Activities is null ? null : PackedValues.UnpackByName(stored.Activities),
            ReducedCosts = stored.ReducedCosts is null ? null : PackedValues.UnpackByName(stored.ReducedCosts),
            Duals = (fixedDuals ?? relaxationDuals) is null ? null : new Duals(fixedDuals, relaxationDuals),
        };
    }

    /// <summary>The best solution so far, or that of the result. Null if there is none: a relaxation's point is no solution.</summary>
    public static async Task<JobSolution?> LoadIncumbentAsync(this Database database, string jobId)
    {
        // In this order, since a result replaces the incumbent.
        if (await database.Incumbents.SingleOrDefaultAsync(best => best.JobId == jobId) is { } found)
            return SolutionOf(found.Objective, found.Solution, found.Report);
        return await database.Results.SingleOrDefaultAsync(result => result.JobId == jobId) is { Objective: { } objective, Solution: { } values } last
            && ReadSummary(last.Summary).Relaxed != true ? SolutionOf(objective, values, last.Report) : null;
    }

    public static JobResult ReadSummary(string json) => ServiceJson.Read<JobResult>(json) with { Duals = null, Alternatives = null };

    public static async Task<List<JobSolution>> LoadAlternativesAsync(this Database database, string jobId, int after, int most)
    {
        var rows = database.Alternatives.Where(other => other.JobId == jobId && other.Position > after).OrderBy(other => other.Position).Take(most);
        return (await rows.ToListAsync()).ConvertAll(other => SolutionOf(other.Objective, other.Solution, other.Report));
    }

    public static Task<List<DualValue>> LoadDualsAsync(this Database database, string jobId) => database.Duals
        .Where(dual => dual.JobId == jobId)
        .OrderBy(dual => dual.Position)
        .Select(dual => new DualValue(dual.Name, dual.Kind, dual.Value))
        .ToListAsync();

    /// <summary>None if the result has no solution.</summary>
    public static async Task<StoredValue[]> LoadValuesAsync(this Database database, string jobId) =>
        await database.Results.Where(result => result.JobId == jobId).Select(result => result.Solution).SingleOrDefaultAsync() is { } packed
            ? PackedValues.Unpack(packed)
            : [];

    /// <summary>Null if the result has no report.</summary>
    public static async Task<JsonObject?> LoadReportAsync(this Database database, string jobId) =>
        UnpackReport(await database.Results.Where(result => result.JobId == jobId).Select(result => result.Report).SingleOrDefaultAsync());

    /// <exception cref="ApiException">There is no such job, or it has no result, or that has no report.</exception>
    public static async Task<JsonObject> RequireReportAsync(this Database database, string jobId)
    {
        await database.RequireResultAsync(jobId);
        return await database.LoadReportAsync(jobId)
            ?? throw ApiException.Conflict("no-report", "Only a template's solution has a report, and not under the option 'relax'.");
    }

    /// <summary>The summary of a job's result.</summary>
    /// <exception cref="ApiException">There is no such job, or it has no result.</exception>
    public static async Task<JobResult> RequireResultAsync(this Database database, string jobId, string place = "id")
    {
        var state = await database.RequireJobAsync(jobId, place);
        if (state.IsFinal() && await database.LoadResultAsync(jobId, summary: true) is { } result)
            return result;
        var message = state.IsFinal()
            ? $"The job ended as {PublicNames.Of(state)}, without a result."
            : $"The job is {PublicNames.Of(state)}, and has no result yet.";
        throw new ApiException(StatusCodes.Status409Conflict, "no-result", message, place);
    }

    /// <summary>The multipliers that a job has left for <c>ap2r-plus</c>, by row name.</summary>
    /// <exception cref="ApiException">There is no such job, or it has no result, or that has no relaxation duals.</exception>
    public static async Task<IReadOnlyDictionary<string, double>> RequireRelaxationDualsAsync(this Database database, string jobId, string place)
    {
        await database.RequireResultAsync(jobId, place);
        const string Cause = "This job's result has no relaxation duals. Its status or its warnings say why.";
        return (await database.LoadResultAsync(jobId, summary: false))?.Duals?.Relaxation
            ?? throw new ApiException(StatusCodes.Status409Conflict, "no-duals", Cause, place);
    }

    private static JobSolution SolutionOf(double objective, byte[] values, byte[]? report) =>
        new(objective, UnpackReport(report), PackedValues.UnpackByName(values));

    private static JsonObject? UnpackReport(byte[]? packed) => packed is null ? null : JsonNode.Parse(Compression.Unpack(packed))!.AsObject();

    private static Dictionary<string, double>? OfKind(List<DualValue> duals, string kind) =>
        duals.Where(dual => dual.Kind == kind).ToDictionary(dual => dual.Name, dual => dual.Value) is { Count: > 0 } byName ? byName : null;
}
