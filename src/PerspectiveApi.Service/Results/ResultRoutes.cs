using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Documentation;
using PerspectiveApi.Service.Documentation.Requests;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Results;

internal static class ResultRoutes
{
    public static void MapResults(this RouteGroupBuilder api)
    {
        var job = api.MapGroup("/jobs/{id}").WithTags("Results").Refusing(404, 409);
        job.MapGet("/result", GetResultAsync)
            .Described("getJobResult", "Read a result", "The whole result, with values, duals and report.");
        job.MapGet("/values", GetValuesAsync).Described(
            "getJobValues", "Page through the values", "In the model's order. A result with no solution has none.");
        job.MapGet("/duals", GetDualsAsync).Described(
            "getJobDuals", "Page through the duals", "The fixed duals in the model's order, then those of the relaxation.");
        job.MapGet("/alternatives", GetAlternativesAsync).Described(
            "getJobAlternatives", "Page through the alternatives", "Under the option `solutions`: those that come after the best, best first.");
        job.MapGet("/result.csv", GetResultTableAsync).Produces<Stream>(200, "text/csv").Described(
            "getJobResultCsv", "Read a table of the result as CSV", "For any problem. A table that the result lacks has only its header.");
        job.MapGet("/report", GetWholeReportAsync).Produces<Report>().Described(
            "getJobReport", "Read the report", "A template's solution in its own vocabulary, without the values and duals.");
        job.MapGet("/report.csv", GetReportAsync).Produces<Stream>(200, "text/csv").Described(
            "getJobReportCsv", "Read a table of the report as CSV", "For a template with a solution. Names stay text in a spreadsheet.");
        job.MapGet("/state", GetStateAsync).Produces<Changes>().Described(
            "getJobState", "Read the state after a period", "For unit commitment: the changes that make the next problem begin there.");
        job.MapSol();
        job.MapProof();
        job.MapGet("/diff/{otherId}", DiffAsync).Described(
            "diffJobs", "Compare two results", "What differs, matched by name. The jobs may have different problems.");
    }

    private static async Task<Ok<JobResult>> GetResultAsync([Description(JobRoutes.IdDescription)] string id, Database database)
    {
        await database.RequireResultAsync(id);
        return TypedResults.Ok(await database.LoadResultAsync(id, summary: false) ?? throw ApiException.NoSuchJob());
    }

    private static async Task<Ok<Page<VariableValue>>> GetValuesAsync(
        [Description(JobRoutes.IdDescription)] string id,
        [AsParameters] RowFilter filter,
        [AsParameters] RowPaging paging,
        Database database)
    {
        var after = paging.After();
        await database.RequireResultAsync(id);
        var rows = (await database.LoadValuesAsync(id)).Index()
            .Where(row => row.Index > after && (filter.Nonzero != true || row.Item.Value != 0))
            .Where(row => row.Item.Name.StartsWith(filter.Prefix ?? "", StringComparison.Ordinal) && filter.Finds(row.Item.Name))
            .Take(paging.Size + 1)
            .ToList();
        return TypedResults.Ok(
            Page.Of(rows, paging.Size, row => new VariableValue(row.Item.Name, row.Item.Value), row => RowPaging.CursorAt(row.Index)));
    }

    private static async Task<Ok<Page<DualValue>>> GetDualsAsync(
        [Description(JobRoutes.IdDescription)] string id,
        [FromQuery, AllowedValues(DualRecord.Fixed, DualRecord.Relaxation), Description("Only duals of this kind.")] string? kind,
        [AsParameters] RowFilter filter,
        [AsParameters] RowPaging paging,
        Database database)
    {
        var after = paging.After();
        await database.RequireResultAsync(id);
        var duals = database.Duals.Where(dual => dual.JobId == id && dual.Position > after);
        if (kind is not null)
            duals = duals.Where(dual => dual.Kind == kind);
        if (filter.Nonzero == true)
            duals = duals.Where(dual => dual.Value != 0);
        if (filter.Prefix is { Length: > 0 } prefix)
        {
            // StartsWith would become LIKE, which SQLite matches without regard to case. Both stores count code points.
            var length = prefix.EnumerateRunes().Count();
            duals = duals.Where(dual => dual.Name.Substring(0, length) == prefix);
        }

        // The stores disagree on the case of letters beyond ASCII, so a search is made here.
        duals = duals.OrderBy(dual => dual.Position);
        var rows = await (filter.Search is null ? duals.Take(paging.Size + 1) : duals).AsAsyncEnumerable()
            .Where(dual => filter.Finds(dual.Name)).Take(paging.Size + 1).ToListAsync();
        return TypedResults.Ok(
            Page.Of(rows, paging.Size, dual => new DualValue(dual.Name, dual.Kind, dual.Value), dual => RowPaging.CursorAt(dual.Position)));
    }

    private static async Task<Ok<Page<JobSolution>>> GetAlternativesAsync(
        [Description(JobRoutes.IdDescription)] string id,
        [FromQuery, Description("If true, leave out the values that are 0.")] bool? nonzero,
        [AsParameters] RowPaging paging,
        Database database)
    {
        var after = paging.After();
        await database.RequireResultAsync(id);
        var rows = (await database.LoadAlternativesAsync(id, after, paging.Size + 1)).Index().ToList();
        JobSolution Shown(JobSolution other) =>
            nonzero == true ? other with { Values = other.Values.Where(one => one.Value != 0).ToDictionary() } : other;
        return TypedResults.Ok(Page.Of(rows, paging.Size, row => Shown(row.Item), row => RowPaging.CursorAt(after + 1 + row.Index)));
    }

    private static async Task<IResult> GetResultTableAsync(
        [Description(JobRoutes.IdDescription)] string id,
        [FromQuery, Description("`values` (the default), `duals`, `conflict` or `summary`.")] string? table,
        Database database)
    {
        table ??= ResultCsv.Tables[0];
        if (!ResultCsv.Tables.Contains(table))
            throw new InvalidInputException(nameof(table), Wording.NotOneOf("table", table, ResultCsv.Tables));
        await database.RequireResultAsync(id);
        var stored = await database.LoadResultAsync(id, summary: false) ?? throw ApiException.NoSuchJob();
        return TypedResults.File(ResultCsv.Write(stored.ToResult(), table), "text/csv; charset=utf-8", $"{table}.csv");
    }

    private static async Task<IResult> GetWholeReportAsync([Description(JobRoutes.IdDescription)] string id, Database database) =>
        TypedResults.Ok(await database.RequireReportAsync(id));

    private static async Task<IResult> GetReportAsync(
        [Description(JobRoutes.IdDescription)] string id,
        [FromQuery, Description("A list of the report, such as `schedule`, or `totals` for its other fields. Default: its first list.")]
        string? table,
        Database database)
    {
        var report = await database.RequireReportAsync(id);
        var tables = ReportCsv.Tables(report);
        table ??= tables[0];
        return tables.Contains(table)
            ? CsvTable.Download(ReportCsv.Write(report, table), table)
            : throw new InvalidInputException(nameof(table), Wording.NotOneOf("table", table, tables));
    }

    private static async Task<IResult> GetStateAsync(
        [Description(JobRoutes.IdDescription)] string id,
        [FromQuery, Description("The number of periods that have passed, from 1. Default: all of them.")] int? after,
        Database database,
        Bases bases)
    {
        var result = await database.RequireResultAsync(id);
        var problemId = await database.Jobs.Where(job => job.Id == id).Select(job => job.ProblemId).SingleOrDefaultAsync();
        var problem = await bases.ReadAsync(problemId ?? throw ApiException.NoSuchJob(), nameof(id));
        var values = (await database.LoadValuesAsync(id)).ToDictionary(value => value.Name, value => value.Value);
        if (problem.Periods is not { } periods)
            throw ApiException.Conflict("no-state", "Only a unit commitment problem has a state.");
        if (result.Relaxed == true)
            throw ApiException.Conflict("no-state", "The job ran under the option 'relax', which gives no schedule and so no state.");
        if (values.Count == 0)
            throw ApiException.Conflict("no-state", "The job ended with no solution, and so has no state. Its result's status and warnings say why.");
        return after < 1 || after > periods
            ? throw new InvalidInputException(nameof(after), $"Expected a number of periods from 1 to {periods}, but found {after}.")
            : TypedResults.Json(problem.StateAfter(after ?? periods, values));
    }

    private static async Task<Ok<ResultDiff>> DiffAsync(
        [Description(JobRoutes.IdDescription)] string id,
        [Description("The job to compare it with.")] string otherId,
        [FromQuery, Range(0.0, 1.0), Description("Numbers this close, relative to the larger, count as equal. Default 1e-9.")]
        double? tolerance,
        [FromQuery, Range(1, RowPaging.MostItems), Description("The most entries in each list. Default 1000.")] int? limit,
        Database database) =>
        TypedResults.Ok(ResultComparison.Compare(
            await LoadAsync(database, id, nameof(id)),
            await LoadAsync(database, otherId, nameof(otherId)),
            tolerance ?? 1e-9,
            limit ?? 1000));

    private static async Task<ComparedResult> LoadAsync(Database database, string id, string place) =>
        new(id, await database.RequireResultAsync(id, place), await database.LoadValuesAsync(id), await database.LoadDualsAsync(id));

    private sealed class RowFilter
    {
        [FromQuery(Name = "prefix")]
        [Description("Only names that begin with exactly this, such as `weight[`.")]
        public string? Prefix { get; init; }

        [FromQuery(Name = "nonzero")]
        [Description("If true, leave out what is 0.")]
        public bool? Nonzero { get; init; }

        [FromQuery(Name = "search")]
        [Description("Only names that hold this text anywhere, in upper or lower case.")]
        public string? Search { get; init; }

        public bool Finds(string name) => Search is null || name.Contains(Search, StringComparison.OrdinalIgnoreCase);
    }
}
