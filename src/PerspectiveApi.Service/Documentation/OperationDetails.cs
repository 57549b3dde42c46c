using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Mvc.Infrastructure;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using PerspectiveApi.Service.Http;

namespace PerspectiveApi.Service.Documentation;

/// <summary>Adds to each operation what the framework cannot see: the meaning of each status, allowed values and examples.</summary>
internal sealed class OperationDetails : IOpenApiOperationTransformer
{
    public const string KeyScheme = "apiKey";

    private static readonly Dictionary<(string Operation, string Status), string> OwnStatuses = new()
    {
        [("getProblemAnalysis", "202")] = "Not ready yet. Ask again after `Retry-After` seconds.",
        [("getProblemAnalysis", "422")] = "The solver reached its memory or time limit on this model, or crashed.",
        [("exportProblem", "202")] = "Not ready yet. Ask again after `Retry-After` seconds.",
        [("exportProblem", "422")] = "The method or format does not apply, or the solver reached a limit. It names what would work.",
        [("getJobEvents", "204")] = "The job has ended, and `Last-Event-ID` shows that the client knows.",
    };

    private static readonly Dictionary<string, string> Statuses = new()
    {
        ["200"] = "What was asked for.",
        ["201"] = "Stored.",
        ["202"] = "Accepted. The job may have ended already.",
        ["204"] = "Deleted.",
        ["400"] = "Malformed. `errors` gives the place and the cause.",
        ["401"] = "The API key is missing or unknown.",
        ["403"] = "The request came from a foreign web page, or named a service without keys by another name than localhost.",
        ["404"] = "No job, problem, batch or comparison of yours has this id.",
        ["409"] = "Not in its present state: `no-result`, `no-duals`, `no-report`, `no-state`, `job-not-finished` or `problem-in-use`.",
        ["413"] = "The body is larger than the limit once unpacked.",
        ["415"] = "The body is neither plain nor gzip.",
        ["422"] = "Well formed, but past a limit, beyond this version, or another body under a used `Idempotency-Key`.",
        ["429"] = "Past a limit on requests or queued jobs. Try again after `Retry-After` seconds.",
        ["503"] = "The database is not available. Try again.",
    };

    public Task TransformAsync(OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellationToken)
    {
        var responses = operation.Responses!.OrderBy(response => response.Key, StringComparer.Ordinal).ToList();
        operation.Responses = [];
        foreach (var (status, response) in responses)
        {
            Describe(operation.OperationId!, status, (OpenApiResponse)response);
            operation.Responses[status] = response;
        }

        foreach (var parameter in operation.Parameters?.OfType<OpenApiParameter>() ?? [])
            ListAllowedValues(parameter, context);
        if (context.Description.ActionDescriptor.EndpointMetadata.OfType<TakesIdempotencyKey>().Any())
            (operation.Parameters ??= []).Add(IdempotencyKey());

        // The empty requirement stands for a service without keys.
        if (operation.Responses.ContainsKey("401"))
            operation.Security = [new() { [new OpenApiSecuritySchemeReference(KeyScheme, context.Document)] = [] }, []];
        if (operation.RequestBody is OpenApiRequestBody body)
            Examples.AddTo(operation, body);
        return Task.CompletedTask;
    }

    private static void Describe(string operation, string status, OpenApiResponse response)
    {
        response.Description = OwnStatuses.GetValueOrDefault((operation, status)) ?? Statuses[status];
        foreach (var file in response.Content?.Where(media => !media.Key.EndsWith("json", StringComparison.Ordinal)) ?? [])
            file.Value.Schema = new OpenApiSchema { Type = JsonSchemaType.String, Format = "binary" };
        if (status is "201" or "202")
            AddHeader(response, "Location", "The route that reads it.", JsonSchemaType.String);
        if (status is "429" or "503" || (status == "202" && response.Content?.Count is null or 0))
            AddHeader(response, "Retry-After", "Seconds to wait before asking again.", JsonSchemaType.Integer);
    }

    private static void AddHeader(OpenApiResponse response, string name, string description, JsonSchemaType type) =>
        (response.Headers ??= new Dictionary<string, IOpenApiHeader>())[name] =
            new OpenApiHeader { Description = description, Schema = new OpenApiSchema { Type = type } };

    private static OpenApiParameter IdempotencyKey() => new()
    {
        Name = Idempotency.Header,
        In = ParameterLocation.Header,
        Description = "A text of your choice. A repeat with the same key and body creates nothing, and answers with what the first created.",
        Schema = new OpenApiSchema { Type = JsonSchemaType.String, MaxLength = Idempotency.LongestKey },
    };

    private static void ListAllowedValues(OpenApiParameter parameter, OpenApiOperationTransformerContext context)
    {
        var declared = context.Description.ParameterDescriptions.First(candidate => candidate.Name == parameter.Name).ParameterDescriptor;
        var allowed = (declared as IParameterInfoParameterDescriptor)?.ParameterInfo.GetCustomAttribute<AllowedValuesAttribute>();
        if (allowed?.Values.Select(value => JsonValue.Create((string)value!)) is { } values)
            parameter.Schema = new OpenApiSchema { Type = JsonSchemaType.String, Enum = [.. values] };
    }
}
