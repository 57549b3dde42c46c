using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using PerspectiveApi.Solving;

namespace PerspectiveApi.Service.Documentation;

/// <summary>The OpenAPI document, and Swagger UI on top of it.</summary>
internal static class DocumentationSetup
{
    private const string Introduction =
        "Solves optimisation problems with on/off decisions. To try it, open **POST /v1/jobs** and press **Execute**. "
        + "Responses leave out what is not known, and may gain fields. In a request, null is the same as leaving a field out.";

    private static readonly (string Name, string Description)[] Tags =
    [
        ("Jobs", "Submit, follow, cancel and delete solves."),
        ("Results", "Read and compare what jobs found."),
        ("Problems", "Store a problem once, and solve it many times."),
        ("Comparisons", "Weigh methods against each other, over many problems and seeds."),
        ("Service", "Version, limits and health."),
    ];

    public static IServiceCollection AddDocumentation(this IServiceCollection services) => services.AddOpenApi(options =>
    {
        options.CreateSchemaReferenceId = type =>
            OpenApiOptions.CreateDefaultSchemaReferenceId(type) is null ? null : ComponentSchemas.NameOf(type.Type);
        options.AddOperationTransformer<OperationDetails>();
        options.AddDocumentTransformer((document, context, _) =>
        {
            document.Info = new OpenApiInfo { Title = "PerspectiveApi", Version = Solver.Version, Description = Introduction };
            document.Tags = Tags.Select(tag => new OpenApiTag { Name = tag.Name, Description = tag.Description }).ToHashSet();

            // Without a server, clients use the address that the document came from, which is right behind a proxy too.
            document.Servers = null;
            document.Components!.SecuritySchemes = new Dictionary<string, IOpenApiSecurityScheme>
            {
                [OperationDetails.KeyScheme] = new OpenApiSecurityScheme
                {
                    Type = SecuritySchemeType.Http,
                    Scheme = "bearer",
                    Description = "An API key, if the operator has set any.",
                },
            };
            ComponentSchemas.Rewrite(document, context);
            return Task.CompletedTask;
        });
    });

    public static void MapDocumentation(this WebApplication app)
    {
        app.MapOpenApi();
        app.UseSwaggerUI(swagger =>
        {
            swagger.DocumentTitle = "PerspectiveApi";
            swagger.SwaggerEndpoint("../openapi/v1.json", "v1");
            swagger.EnableTryItOutByDefault();
            swagger.DisplayRequestDuration();
        });
    }
}
