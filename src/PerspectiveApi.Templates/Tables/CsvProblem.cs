using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Templates.Portfolio;
using PerspectiveApi.Templates.Regression;

namespace PerspectiveApi.Templates.Tables;

/// <summary>A CSV file as a problem: the <c>data.csv</c> of a template, which is a portfolio unless its other fields say otherwise.</summary>
internal static class CsvProblem
{
    public const string Format = "csv";

    /// <param name="fields">A JSON object with the problem's other fields; empty when there are none.</param>
    /// <inheritdoc cref="ProblemReader.ReadFile(string)" path="/exception"/>
    public static Problem Read(ReadOnlyMemory<byte> bytes, ReadOnlyMemory<byte> fields = default)
    {
        using var document = JsonSource.Parse(fields.IsEmpty ? "{}"u8.ToArray() : fields);
        var root = new JsonInput(document.RootElement, "$");
        var type = root.Members().FirstOrDefault(member => member is { Key: "type", Value.Kind: not JsonValueKind.Null });
        return (type.Key is null ? PortfolioProblem.TypeName : type.Value.Text()) switch
        {
            PortfolioProblem.TypeName => PortfolioProblem.Read(root, CsvText.OfFile(bytes)),
            RegressionProblem.TypeName => RegressionProblem.Read(root, CsvText.OfFile(bytes)),
            var other => throw type.Value.Error(Wording.NotOneOf("type for a table", other, [PortfolioProblem.TypeName, RegressionProblem.TypeName])),
        };
    }

    /// <summary>The same problem as JSON, with the file's text in it.</summary>
    /// <param name="fields">Ones that <see cref="Read"/> has taken.</param>
    public static byte[] AsJson(ReadOnlyMemory<byte> bytes, ReadOnlyMemory<byte> fields = default)
    {
        var problem = fields.IsEmpty ? [] : JsonNode.Parse(Utf8Text.From(fields).Span)!.AsObject();
        problem["type"] ??= PortfolioProblem.TypeName;
        (problem["data"] ??= new JsonObject())["csv"] = CsvText.OfFile(bytes).Text;
        return JsonSerializer.SerializeToUtf8Bytes(problem);
    }
}
