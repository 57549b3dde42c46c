using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Nl;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Service.Problems;

/// <summary>An .nl file with its name files. A problem has one source, so it is stored as the general problem that the three make.</summary>
internal static class NamedNl
{
    /// <param name="mostBytes">The limit on each file, unpacked.</param>
    public static ProblemSource Read(ReadOnlyMemory<byte> body, int mostBytes)
    {
        using var document = JsonSource.Parse(body);
        var fields = new JsonInput(document.RootElement, "$").Fields(["nl", "col", "row"]);
        ReadOnlyMemory<byte> BytesOf(JsonInput file) => Unpacker.Unpack(file.Base64(), file.Path, mostBytes);
        NlNames? NamesIn(string field) => fields.Optional(field) is { } file ? new NlNames(file.Path, BytesOf(file)) : null;

        var parsed = NlReader.Read(BytesOf(fields.Required("nl")), NamesIn("col"), NamesIn("row"));
        var json = new MemoryStream();
        ModelWriter.Write(new Reformulated(parsed.Model, "An .nl file with its names.", parsed.Warnings), ProblemSource.Json, json);
        return new ProblemSource(json.GetBuffer().AsMemory(0, (int)json.Length), ProblemSource.Json, Inline: false) { Warnings = parsed.Warnings };
    }
}
