using System.ComponentModel;
using Microsoft.AspNetCore.Http.HttpResults;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Jobs;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Information;

internal static class InformationRoutes
{
    public const string Tag = "Service";

    public static void MapInformation(this RouteGroupBuilder api) => api.MapGet("/info", GetInfo).WithTags(Tag).Described(
        "getInfo", "Describe the service", "Its version and limits, and what it can read and solve.");

    private static Ok<ServiceInfo> GetInfo(ServiceSettings settings) => TypedResults.Ok(new ServiceInfo(
        Solver.Version,
        settings.Postgres is null ? "sqlite" : "postgresql",
        settings.Slots,
        [.. Solver.Methods.Select(PublicNames.Of)],
        ProblemReader.Templates,
        ProblemReader.Formats,
        ModelWriter.Formats,
        new ServiceLimits(
            settings.MaxBodyBytes,
            settings.MaxNesting,
            settings.MaxVariables,
            settings.MaxConstraints,
            settings.MaxCoefficients,
            settings.DefaultTimeLimit,
            settings.MaxTimeLimit,
            settings.MaxRequestsPerSecond,
            settings.MaxQueuedJobs,
            settings.RetentionDays,
            JobLookup.LongestWaitSeconds,
            ListPaging.MostItems,
            RowPaging.MostItems,
            InputLimits.NameLength,
            Submission.MostTags,
            BatchItemJson.MostItems,
            ComparisonLimits.MostRuns,
            ComparisonLimits.MostVariants,
            InputLimits.JsonTokens,
            InputLimits.JsonEntries,
            InputLimits.ExpressionSteps,
            InputLimits.ExpandedProducts,
            InputLimits.FileTerms)));
}

[Description("What this service is and can do.")]
internal sealed record ServiceInfo(
    [property: Description("The version of the service and its solver.")] string Version,
    [property: Description("`sqlite` or `postgresql`.")] string Store,
    [property: Description("Solves at once in this process. Other processes may add more.")] int Workers,
    [property: Description("The values of the option `method` that it runs.")] IReadOnlyList<string> Methods,
    [property: Description("The values of a problem's `type`, besides `general`.")] IReadOnlyList<string> Templates,
    [property: Description("The values of `format` that it reads.")] IReadOnlyList<string> Formats,
    [property: Description("The values of `format` that an export writes.")] IReadOnlyList<string> ExportFormats,
    [property: Description("Its limits and defaults.")] ServiceLimits Limits);

[Description("The limits and defaults of a service.")]
internal sealed record ServiceLimits(
    [property: Description("The largest request body, unpacked.")] int MaxBodyBytes,
    [property: Description("The most levels of brackets, functions and powers in an expression.")] int MaxNesting,
    [property: Description("The most variables in a model.")] int MaxVariables,
    [property: Description("The most constraints in a model.")] int MaxConstraints,
    [property: Description("The most coefficients in a model.")] int MaxCoefficients,
    [property: Description("Seconds for a job that names no time limit.")] double DefaultTimeLimit,
    [property: Description("The longest time limit, in seconds.")] double MaxTimeLimit,
    [property: Description("The most requests in a second from one owner to one API process.")] int MaxRequestsPerSecond,
    [property: Description("The most queued jobs of one owner.")] int MaxQueuedJobs,
    [property: Description("Days for which a job is kept after it has ended. Absent if that is for ever.")] double? RetentionDays,
    [property: Description("The longest `wait`, in seconds.")] int MaxWait,
    [property: Description("The largest page of problems or jobs.")] int MaxListPage,
    [property: Description("The largest page of values, duals or log lines.")] int MaxRowPage,
    [property: Description("The most characters in a name or a tag's value.")] int MaxNameLength,
    [property: Description("The most tags on a job.")] int MaxTags,
    [property: Description("The most items in a batch.")] int MaxBatchItems,
    [property: Description("The most runs in a comparison: problems × variants × seeds.")] int MaxComparisonRuns,
    [property: Description("The most variants in a comparison.")] int MaxComparisonVariants,
    [property: Description("The most values and keys in a JSON text. A list or an object counts twice.")] int MaxJsonValues,
    [property: Description("The most entries of one JSON list or object.")] int MaxJsonEntries,
    [property: Description("The most numbers, variables and operations in all the expressions of a problem.")] int MaxExpressionSteps,
    [property: Description("The most terms that multiplying one sum by another may make in a problem.")] int MaxExpandedProducts,
    [property: Description("The most linear and quadratic terms in a model file.")] int MaxFileTerms);
