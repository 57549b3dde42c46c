using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Problems;

/// <summary>What solving a <see cref="Problem"/> gave, whatever its status.</summary>
public sealed class Solution
{
    internal Solution(Result result, JsonObject? report) => (Result, Report) = (result, report);

    /// <summary>The status, values and duals. Its warnings begin with the reader's.</summary>
    public Result Result { get; }

    /// <summary>The result in the template's own vocabulary; null for a general problem, a relaxation, or no solution.</summary>
    public JsonObject? Report { get; }

    /// <summary>The result document, as the service gives it.</summary>
    public string ToJson()
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
            ResultJson.Write(writer, Result, Report);
        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }
}
