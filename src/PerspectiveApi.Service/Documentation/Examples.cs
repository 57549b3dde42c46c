using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using PerspectiveApi.Service.Problems;

namespace PerspectiveApi.Service.Documentation;

/// <summary>Request bodies that work as they stand, so that "Execute" in Swagger UI solves something.</summary>
internal static class Examples
{
    private static readonly (string Name, string Summary)[] Problems =
    [
        ("portfolio", "Six assets, with buy-ins and at most three held"),
        ("general", "Two generators with fixed costs meet a demand"),
        ("sensor-placement", "Radars cover a stretch of river"),
        ("network-design", "Pipes from a well to two towns"),
        ("facility-location", "Depots for three shops"),
        ("ofdma", "Eight subcarriers for three users"),
        ("unit-commitment", "Three thermal units, a reservoir and a wind farm over six hours"),
        ("sparse-regression", "The two features of five that best explain ten rents"),
    ];

    public static void AddTo(OpenApiOperation operation, OpenApiRequestBody body)
    {
        body.Content!.Remove("*/*");
        if (operation.OperationId is "submitBatch" or "submitComparison" or "deriveProblem")
        {
            body.Description = "Plain or gzipped. It needs the id of a stored problem.";
            return;
        }

        if (body.Content.TryGetValue("application/octet-stream", out var file))
            file.Schema = new OpenApiSchema { Type = JsonSchemaType.String, Format = "binary" };
        if (operation.OperationId is "updateJob" or "continueJob" or "createNamedNlProblem" or "previewTable")
        {
            body.Description = "Plain or gzipped.";
            return;
        }

        var isJob = operation.OperationId is "submitJob" or "validateJob";
        body.Description = isJob ? "The job, plain or gzipped." : "A JSON problem or the bytes of a file, plain or gzipped.";
        body.Content["application/json"].Examples = Problems.ToDictionary(
            problem => problem.Name,
            IOpenApiExample (problem) =>
                new OpenApiExample { Summary = problem.Summary, Value = isJob ? Job(problem.Name) : Problem(problem.Name) });

        if (isJob)
        {
            operation.Parameters?.OfType<OpenApiParameter>().SingleOrDefault(parameter => parameter.Name == "wait")?.Example = 30;
            return;
        }

        body.Content[ProblemRoutes.LpMediaType] = new OpenApiMediaType
        {
            Schema = new OpenApiSchema { Type = JsonSchemaType.String, Description = "A CPLEX LP file." },

            // Not a named example: Swagger UI would go on looking for the name that was chosen under the other media type.
            Example = Text("generators.lp"),
        };
    }

    private static JsonObject Job(string name) => new()
    {
        ["name"] = $"{name} example",
        ["tags"] = new JsonObject { ["source"] = "swagger" },
        ["options"] = new JsonObject { ["timeLimit"] = 30 },
        ["problem"] = Problem(name),
    };

    private static JsonNode Problem(string name) => JsonNode.Parse(Text($"{name}.json"))!;

    private static string Text(string file)
    {
        using var reader = new StreamReader(typeof(Examples).Assembly.GetManifestResourceStream(file)!);
        return reader.ReadToEnd();
    }
}
