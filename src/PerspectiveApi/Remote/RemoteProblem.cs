using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Remote;

/// <summary>A problem that a server holds.</summary>
/// <param name="Local">The same problem as it was read here; null when only its id was given.</param>
internal sealed record RemoteProblem(string Id, Problem? Local)
{
    /// <summary>Reads a file here first, so that a fault in it costs no upload.</summary>
    /// <param name="given">A file, or <c>problem:ID</c>.</param>
    /// <param name="fields">The rest of the problem, when the file is its table.</param>
    public static RemoteProblem Store(
        ServerClient server, string given, string? format, CancellationToken cancellation, ReadOnlyMemory<byte>? fields = null)
    {
        if (Reference.IdIn(given, Reference.Problem) is { } known && !File.Exists(given))
            return new RemoteProblem(known, null);
        var bytes = Unpacker.Unpack(ProblemFile.ReadBytes(given), given);
        var isNamed = (format ??= ProblemFile.FormatOf(given))?.ToLowerInvariant() == "nl"
            && (ProblemFile.NamesBeside(given, ".col") ?? ProblemFile.NamesBeside(given, ".row")) is not null;

        // A pipe can be read only once.
        var local = fields is not null ? CsvProblem.Read(bytes, fields.Value)
            : format is null || isNamed ? ProblemReader.ReadFile(given, format) : ProblemReader.Read(bytes, format);
        if (fields is not null)
            (bytes, format) = (CsvProblem.AsJson(bytes, fields.Value), "json");
        if (isNamed)
        {
            // The API takes no name files, so the model travels in the form that holds its names.
            var written = new MemoryStream();
            ModelWriter.Write(new Reformulated(local.Model, "An .nl file with its names.", []), format = "json", written);
            bytes = written.ToArray();
        }

        var id = $"{server.Create($"v1/problems?format={Uri.EscapeDataString(format!)}", bytes, cancellation)["id"]}";
        server.Error.WriteLine(TerminalText.Safe($"Stored as {Reference.Problem}{id}"));
        return new RemoteProblem(id, local);
    }
}
