using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Results;

/// <summary>Records as CSV, with a column for each field that is not a list, whether or not any row has it.</summary>
internal static class CsvTable
{
    public const string MediaType = "text/csv";

    public static byte[] Write<T>(IEnumerable<T> rows) => Write(ColumnsOf<T>(), rows.Select(RowOf));

    public static byte[] Write(IReadOnlyList<string> columns, IEnumerable<JsonObject> rows) => ReportCsv.Write(columns, rows);

    public static JsonObject RowOf<T>(T record) => JsonNode.Parse(ServiceJson.WriteBytes(record))!.AsObject();

    public static string[] ColumnsOf<T>() =>
    [
        .. typeof(T).GetProperties()
            .Where(field => field.PropertyType.IsValueType || field.PropertyType == typeof(string))
            .Select(field => JsonNamingPolicy.CamelCase.ConvertName(field.Name)),
    ];

    public static IResult Download(byte[] table, string name) => TypedResults.File(table, $"{MediaType}; charset=utf-8", $"{name}.csv");
}
