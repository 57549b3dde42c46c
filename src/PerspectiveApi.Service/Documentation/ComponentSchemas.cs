using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using PerspectiveApi.Service.Documentation.Requests;
using PerspectiveApi.Service.Http;

namespace PerspectiveApi.Service.Documentation;

/// <summary>
/// Rewrites the schemas in the one regular form that client generators agree on. A field is either required, or optional and nullable.
/// An enum or object is a component that is never null itself. The kinds of problem inherit from <see cref="Problem"/> through
/// <c>allOf</c> and a discriminator; NSwag would reduce the framework's <c>anyOf</c> to its first member.
/// </summary>
internal sealed class ComponentSchemas(OpenApiDocument document)
{
    private static readonly (string Name, Type Type)[] ProblemTypes =
    [
        ("general", typeof(GeneralProblem)),
        ("portfolio", typeof(PortfolioProblem)),
        ("sensor-placement", typeof(SensorPlacementProblem)),
        ("network-design", typeof(NetworkDesignProblem)),
        ("facility-location", typeof(FacilityLocationProblem)),
        ("ofdma", typeof(OfdmaProblem)),
        ("unit-commitment", typeof(UnitCommitmentProblem)),
        ("sparse-regression", typeof(SparseRegressionProblem)),
    ];

    private readonly NullabilityInfoContext nullability = new();
    private readonly SortedDictionary<string, IOpenApiSchema> schemas = new(StringComparer.Ordinal);

    public static string NameOf(Type type) =>
        Is(type, typeof(Page<>)) ? $"{type.GenericTypeArguments[0].Name}Page" : type.Name;

    /// <summary>Replaces the document's components by those of the types that its operations take and give.</summary>
    public static void Rewrite(OpenApiDocument document, OpenApiDocumentTransformerContext context)
    {
        var operations = context.DescriptionGroups.SelectMany(group => group.Items).ToList();
        var responses = operations.SelectMany(operation => operation.SupportedResponseTypes).Select(response => response.Type);
        var requests = operations.SelectMany(operation => operation.ParameterDescriptions).Select(parameter => parameter.Type);

        var components = new ComponentSchemas(document);
        foreach (var type in responses.Concat(requests).Where(IsOurs))
            components.Describe(type!);
        components.AddProblemTypes();
        document.Components!.Schemas = components.schemas;
        document.Workspace = new OpenApiWorkspace();
        document.RegisterComponents();
    }

    private void AddProblemTypes()
    {
        var problem = (OpenApiSchema)schemas[nameof(Problem)];
        problem.Discriminator =
            new OpenApiDiscriminator { PropertyName = "type", Mapping = new Dictionary<string, OpenApiSchemaReference>() };
        foreach (var (name, type) in ProblemTypes)
        {
            var own = DescribeObject(type);
            schemas[type.Name] = new OpenApiSchema { Description = own.Description, AllOf = [Describe(typeof(Problem)), own] };
            problem.Discriminator.Mapping[name] = new OpenApiSchemaReference(type.Name, document);
        }
    }

    private IOpenApiSchema Describe(Type type)
    {
        if (Scalar(type) is { } scalar)
            return scalar;
        if (type == typeof(JsonObject))
            return Describe(typeof(Report));
        if (type.IsArray || Is(type, typeof(IReadOnlyList<>)))
            return new OpenApiSchema { Type = JsonSchemaType.Array, Items = Describe(ItemType(type)) };
        if (Is(type, typeof(IReadOnlyDictionary<,>)))
            return new OpenApiSchema { Type = JsonSchemaType.Object, AdditionalProperties = Describe(type.GenericTypeArguments[1]) };

        var name = NameOf(type);
        if (!schemas.ContainsKey(name))
            schemas[name] = type.IsEnum ? DescribeEnum(type) : DescribeObject(type);
        return new OpenApiSchemaReference(name, document);
    }

    private OpenApiSchema DescribeObject(Type type)
    {
        var schema = new OpenApiSchema
        {
            Type = JsonSchemaType.Object,
            Description = DescriptionOf(type) ?? SharedDescriptions.Of(type),
            Properties = new OrderedDictionary<string, IOpenApiSchema>(),
            Required = new HashSet<string>(),
            AdditionalProperties = type == typeof(Changes) ? new OpenApiSchema() : null,
        };
        foreach (var property in type.GetProperties(BindingFlags.Public | BindingFlags.Instance))
        {
            var name = JsonNamingPolicy.CamelCase.ConvertName(property.Name);
            var nulls = nullability.Create(property);
            var optional = nulls.ReadState == NullabilityState.Nullable;
            var value = Describe(Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType);
            if (value is OpenApiSchema map && nulls.GenericTypeArguments is [_, { ReadState: NullabilityState.Nullable }])
                map.AdditionalProperties = OrNull(map.AdditionalProperties!);

            // Not an enum, which would make generated clients change the field's type, and refuse a later version's values.
            if (property.GetCustomAttribute<AllowedValuesAttribute>() is { } choices)
                ((OpenApiSchema)value).Examples = [.. choices.Values.Select(choice => JsonValue.Create((string)choice!))];
            var field = optional ? OrNull(value) : value;
            field.Description = DescriptionOf(property) ?? SharedDescriptions.Of(type, name);
            schema.Properties[name] = field;
            if (!optional)
                schema.Required.Add(name);
        }

        return schema;
    }

    private static OpenApiSchema DescribeEnum(Type type) => new()
    {
        Type = JsonSchemaType.String,
        Description = SharedDescriptions.Of(type),
        Enum = [.. Enum.GetNames(type).Select(name => JsonValue.Create(Modeling.PublicNames.KebabCase(name)))],
    };

    private static OpenApiSchema OrNull(IOpenApiSchema schema)
    {
        if (schema is not OpenApiSchema inline)
            return new OpenApiSchema { OneOf = [new OpenApiSchema { Type = JsonSchemaType.Null }, schema] };
        inline.Type |= JsonSchemaType.Null;
        return inline;
    }

    private static OpenApiSchema? Scalar(Type type) => (type.IsEnum ? TypeCode.Object : Type.GetTypeCode(type)) switch
    {
        TypeCode.String => new() { Type = JsonSchemaType.String },
        TypeCode.Boolean => new() { Type = JsonSchemaType.Boolean },
        TypeCode.Int32 => new() { Type = JsonSchemaType.Integer, Format = "int32" },
        TypeCode.Int64 => new() { Type = JsonSchemaType.Integer, Format = "int64" },
        TypeCode.Double => new() { Type = JsonSchemaType.Number, Format = "double" },
        TypeCode.DateTime => new() { Type = JsonSchemaType.String, Format = "date-time" },
        _ => null,
    };

    private static bool IsOurs(Type? type) => type?.Namespace?.StartsWith(nameof(PerspectiveApi), StringComparison.Ordinal) == true;

    private static Type ItemType(Type list) => list.GetElementType() ?? list.GenericTypeArguments[0];

    private static bool Is(Type type, Type generic) => type.IsGenericType && type.GetGenericTypeDefinition() == generic;

    private static string? DescriptionOf(MemberInfo member) => member.GetCustomAttribute<DescriptionAttribute>()?.Description;
}
