using System.ComponentModel;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Documentation.Requests;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Problems;

internal static class ProblemRoutes
{
    /// <summary>A content type that stands for <c>?format=lp</c>.</summary>
    public const string LpMediaType = "text/x-lp";

    public const string IdDescription = "The problem's id.";

    private const string NameDescription = "A name to store it under, such as that of its file. It overrules any that the problem gives itself.";

    public static IServiceCollection AddProblems(this IServiceCollection services) => services
        .AddSingleton<Derivations>()
        .AddSingleton<LargeRequest.Turns>()
        .AddSingleton(provider => new SourceCache(provider.GetRequiredService<ServiceSettings>().ReuseBytes))
        .AddHttpContextAccessor()
        .AddScoped<RequestReader>()
        .AddScoped<Bases>()
        .AddScoped<ProblemIntake>()
        .AddScoped<LargeRequest>()
        .AddScoped<RequestBody>()
        .AddScoped<Idempotency>();

    public static void MapProblems(this RouteGroupBuilder api)
    {
        var problems = api.MapGroup("/problems").WithTags("Problems");
        problems.MapPost("", CreateAsync).Reading<Problem>().Idempotent().Described(
            "createProblem", "Store a problem", "Validates and stores a JSON problem or a file, gzipped or not, for any number of jobs.", 404);
        problems.MapPost("/derive", DeriveAsync).Reading<DerivedProblem>().Idempotent().Described(
            "deriveProblem", "Store a changed problem", "`POST /v1/problems` takes this body too. Here generated clients have its type.", 404);
        problems.MapPost("/nl", CreateFromNlAsync).Reading<NamedNlFile>().Idempotent().Described(
            "createNamedNlProblem", "Store an .nl file with its names", "The three files are stored as one general problem, in JSON.");
        problems.MapPost("/validate", ValidateAsync).Reading<Problem>().Described(
            "validateProblem", "Check a problem", "Reads it as storing it would, and stores nothing.", 404);
        problems.MapGet("", ListAsync).Described("listProblems", "List problems", "Newest first, including those sent inside jobs.");
        problems.MapGet("/{id}", GetAsync).Described("getProblem", "Read a problem's summary", "Its size, and the reader's warnings.", 404);
        problems.MapGet("/{id}/source", GetSourceAsync).Produces<Stream>(200, "application/octet-stream").Described(
            "getProblemSource", "Download a problem", "The input as it was sent, unpacked. A derived problem comes whole, as JSON.", 404, 422);
        problems.MapGet("/{id}/analysis", GetAnalysisAsync).Produces<Analysis>().Produces(202).Described(
            "getProblemAnalysis", "Analyse a problem", "What presolve and detection find, and which engine would solve it.", 404, 422);
        problems.MapExport();
        problems.MapReadings();
        problems.MapDelete("/{id}", DeleteAsync).Described(
            "deleteProblem", "Delete a problem", "Refused while jobs use it, unless `cascade` is true.", 404, 409);
    }

    private static async Task<Created<ProblemSummary>> CreateAsync(
        [AsParameters] Upload upload, [FromQuery, Description(NameDescription)] string? name, [AsParameters] Shelf shelf) =>
        await shelf.StoreAsync(await upload.ReadAsync(), name);

    private static Task<Created<ProblemSummary>> DeriveAsync(RequestBody body, [AsParameters] Shelf shelf) =>
        CreateAsync(new Upload { Request = shelf.Request, Body = body }, name: null, shelf);

    private static async Task<Created<ProblemSummary>> CreateFromNlAsync(
        [FromQuery, Description(NameDescription)] string? name,
        RequestBody body,
        RequestReader reader,
        ServiceSettings settings,
        [AsParameters] Shelf shelf)
    {
        var files = await body.ReadAsync(shelf.Request);
        return await shelf.StoreAsync(reader.Hold("body", () => NamedNl.Read(files, settings.MaxBodyBytes)), name);
    }

    private static async Task<Ok<Validation>> ValidateAsync([AsParameters] Upload upload, ProblemIntake intake) =>
        TypedResults.Ok(Validation.Of((await intake.ReadAsync(await upload.ReadAsync())).Problem));

    private static async Task<Ok<Page<ProblemSummary>>> ListAsync([AsParameters] ListPaging paging, Database database)
    {
        IQueryable<ProblemRecord> problems = database.Problems;
        if (paging.Before() is { } before)
            problems = problems.Where(problem => problem.Id.CompareTo(before) < 0);
        var rows = await problems.OrderByDescending(problem => problem.Id).Take(paging.Size + 1).ToListAsync();
        return TypedResults.Ok(Page.Of(rows, paging.Size, ProblemSummary.Of, problem => problem.Id));
    }

    private static async Task<Ok<ProblemSummary>> GetAsync([Description(IdDescription)] string id, Database database) =>
        TypedResults.Ok(ProblemSummary.Of(await database.RequireProblemAsync(id)));

    private static async Task<IResult> GetAnalysisAsync(
        [Description(IdDescription)] string id,
        [FromQuery, Description(Derivations.WaitDescription)] double? wait,
        HttpResponse response,
        Database database,
        Derivations derivations,
        CancellationToken hangUp)
    {
        if (await derivations.GetAsync(database, id, new AnalysisRequest(), wait, hangUp) is { } analysis)
            return TypedResults.Bytes(analysis, "application/json");
        return Derivations.NotReady(response, $"/v1/problems/{id}/analysis");
    }

    private static async Task<FileContentHttpResult> GetSourceAsync(
        [Description(IdDescription)] string id,
        [FromQuery, Description("If true, any problem comes as the JSON whose fields `changes` address.")] bool? fields,
        HttpResponse response,
        Bases bases)
    {
        var source = await (fields == true ? bases.LoadFieldsAsync(id) : bases.LoadWholeAsync(id));
        response.Headers.XContentTypeOptions = "nosniff";
        var mediaType = source.Format == ProblemSource.Json ? "application/json"
            : source.Bytes.Span.Contains((byte)0) ? "application/octet-stream"
            : "text/plain";
        return TypedResults.Bytes(source.Bytes, mediaType);
    }

    private static async Task<NoContent> DeleteAsync(
        [Description(IdDescription)] string id,
        [FromQuery, Description("Also delete its jobs and their results. A running job is stopped.")] bool? cascade,
        Database database)
    {
        var problem = await database.RequireProblemAsync(id);
        await using var transaction = await database.Database.BeginTransactionAsync();
        await database.LockProblemAsync(id);
        if (cascade != true && await database.Jobs.AnyAsync(job => job.ProblemId == id))
            throw ApiException.Conflict("problem-in-use", "Jobs use this problem. Delete them first, or pass cascade=true.");
        await database.DeleteProblemAsync(problem);
        await transaction.CommitAsync();
        return TypedResults.NoContent();
    }

    /// <summary>Stores a request's problem once, however often the request is sent.</summary>
    private sealed record Shelf(HttpRequest Request, Database Database, Idempotency Idempotency, ProblemIntake Intake)
    {
        public async Task<Created<ProblemSummary>> StoreAsync(ProblemSource source, string? name)
        {
            if (name?.Length is 0 or > InputLimits.NameLength)
                throw new InvalidInputException(nameof(name), $"A name has 1 to {InputLimits.NameLength} characters.");
            var id = await Idempotency.CreateOnceAsync(
                Request, "problems", $"{source.Format}{name}", source.Bytes, key => Intake.StoreAsync(source with { Name = name }, key));
            return TypedResults.Created($"/v1/problems/{id}", ProblemSummary.Of(await Database.RequireProblemAsync(id)));
        }
    }

    private sealed class Upload
    {
        [FromQuery(Name = "format")]
        [Description("The format of the body: `json` (the default), `lp`, `mps`, `qps`, `nl`, `osil`, `qplib`, `mof`, `dimacs`, "
            + "`orlib-facility`, `mod`, `csv` or `xlsx`. `/v1/info` lists them.")]
        public string? Format { get; init; }

        public HttpRequest Request { get; init; } = null!;

        public RequestBody Body { get; init; } = null!;

        public async Task<ProblemSource> ReadAsync()
        {
            var isLp = Request.ContentType?.StartsWith(LpMediaType, StringComparison.OrdinalIgnoreCase) == true;
            return new ProblemSource(await Body.ReadAsync(Request), Format?.ToLowerInvariant() ?? (isLp ? "lp" : ProblemSource.Json), Inline: false);
        }
    }
}
