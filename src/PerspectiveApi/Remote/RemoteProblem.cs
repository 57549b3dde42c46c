using System.CommandLine;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solve;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Remote;

/// <summary>A problem that a server holds.</summary>
/// <param name="Local">The same problem as it was read here; null when only its id was given.</param>
internal sealed record RemoteProblem(string Id, Problem? Local)
{
    private const string ChangesPath = "$.changes";

    /// <summary>Reads a file and applies its changes here, so that a fault in either costs no upload.</summary>
    /// <param name="given">A file, or <c>problem:ID</c>.</param>
    public static RemoteProblem Store(
        ServerClient server, string given, string? format, ChangesFlag changes, ParseResult parsed, CancellationToken cancellation)
    {
        if (Reference.IdIn(given, Reference.Problem) is { } known && !File.Exists(given))
            return new RemoteProblem(changes.Given(parsed).Aggregate(known, (id, patch) => Derive(server, id, patch.Place, patch.Text)), null);
        if (changes.Given(parsed).Count == 0)
            return StoreFile(server, given, format, cancellation);
        var (file, changed) = changes.Open(parsed, given, format);

        // The server gets the outcome, and cannot tell what the changes added or replaced.
        foreach (var warning in file.Document.Warnings.Concat(changed!.Warnings.Where(own => own.Code == "replaced-values")))
            server.Error.WriteLine(TerminalText.Safe($"warning: {warning.Message} [{warning.Code}]"));
        return new RemoteProblem(Upload(server, file.Document.ToJson(), "json", cancellation), changed);
    }

    public static RemoteProblem StoreFile(ServerClient server, string given, string? format, CancellationToken cancellation)
    {
        var bytes = Unpacker.Unpack(ProblemFile.ReadBytes(given), given);
        var isNamed = (format ??= ProblemFile.FormatOf(given))?.ToLowerInvariant() == "nl"
            && (ProblemFile.NamesBeside(given, ".col") ?? ProblemFile.NamesBeside(given, ".row")) is not null;

        // A pipe can be read only once.
        var local = format is null || isNamed ? ProblemReader.ReadFile(given, format) : ProblemReader.Read(bytes, format);
        if (isNamed)
        {
            // It has been read here already, so it travels in the form that holds its names.
            var written = new MemoryStream();
            ModelWriter.Write(new Reformulated(local.Model, "An .nl file with its names.", []), format = "json", written);
            bytes = written.ToArray();
        }

        return new RemoteProblem(Upload(server, bytes, format!, cancellation), local);
    }

    private static string Upload(ServerClient server, ReadOnlyMemory<byte> bytes, string format, CancellationToken cancellation) =>
        Announce(server, server.Create($"v1/problems?format={Uri.EscapeDataString(format)}", bytes, cancellation));

    /// <param name="place">What an error calls these changes.</param>
    private static string Derive(ServerClient server, string baseId, string place, string given)
    {
        string Within(string path) => path.StartsWith(ChangesPath, StringComparison.Ordinal) ? $"{place}: ${path[ChangesPath.Length..]}" : path;
        var request = new JsonObject { ["baseId"] = baseId, ["changes"] = RemoteOptions.ReadJson(place, given) };
        try
        {
            return Announce(server, server.Create("v1/problems", request));
        }
        catch (InvalidInputException invalid)
        {
            throw new InvalidInputException([.. invalid.Errors.Select(error => error with { Place = Within(error.Place) })]);
        }
        catch (UnsupportedException unsupported) when (unsupported.Place is { } path)
        {
            throw new UnsupportedException(unsupported.Code, unsupported.Message, Within(path));
        }
    }

    private static string Announce(ServerClient server, JsonObject stored)
    {
        var id = $"{stored["id"]}";
        server.Error.WriteLine(TerminalText.Safe($"Stored as {Reference.Problem}{id}"));
        return id;
    }
}
