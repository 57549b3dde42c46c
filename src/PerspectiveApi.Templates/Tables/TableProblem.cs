using System.Buffers;
using System.Text.Json;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Own;
using PerspectiveApi.Templates.Portfolio;
using PerspectiveApi.Templates.Regression;

namespace PerspectiveApi.Templates.Tables;

/// <summary>A CSV file or a workbook as a problem: the <c>data</c> of a template, which is a portfolio unless other fields say otherwise.</summary>
internal static class TableProblem
{
    public const string Csv = "csv";
    public const string Workbook = "xlsx";

    /// <summary>The file's bytes in the given format; null unless that is one of a table.</summary>
    public static TableSource? Open(ReadOnlyMemory<byte> bytes, string format) =>
        IsFormat(format) ? TableSource.OfFile(bytes, format.Equals(Workbook, StringComparison.OrdinalIgnoreCase)) : null;

    public static bool IsFormat(string? format) => format?.ToLowerInvariant() is Csv or Workbook;

    /// <param name="fields">A JSON object with the problem's other fields; empty when there are none.</param>
    /// <inheritdoc cref="ProblemReader.ReadFile(string)" path="/exception"/>
    public static Problem Read(TableSource file, ReadOnlyMemory<byte> fields = default)
    {
        using var document = JsonSource.Parse(fields.IsEmpty ? "{}"u8.ToArray() : fields);
        var root = new JsonInput(document.RootElement, "$");
        var type = root.Members().FirstOrDefault(member => member is { Key: "type", Value.Kind: not JsonValueKind.Null });
        var problem = (type.Key is null ? PortfolioProblem.TypeName : type.Value.Text()) switch
        {
            PortfolioProblem.TypeName => PortfolioProblem.Read(root, file),
            RegressionProblem.TypeName => RegressionProblem.Read(root, file),
            var other => throw type.Value.Error(Wording.NotOneOf("type for a table", other, [PortfolioProblem.TypeName, RegressionProblem.TypeName])),
        };
        return OwnRules.Extend(problem, root, InputLimits.ExpressionDepth);
    }

    /// <summary>The same problem as JSON, with the file in it.</summary>
    public static ReadOnlyMemory<byte> AsJson(TableSource file)
    {
        var json = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(json))
        {
            writer.WriteStartObject();
            writer.WriteString("type", PortfolioProblem.TypeName);
            writer.WriteStartObject("data");
            if (file.IsWorkbook)
                writer.WriteBase64String("workbook", file.Bytes.Span);
            else
                writer.WriteString("csv", file.Bytes.Span);
            writer.WriteEndObject();
            writer.WriteEndObject();
        }

        return json.WrittenMemory;
    }
}
