using System.Text;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Tables;

/// <summary>The text of a table, and where it came from.</summary>
/// <param name="Path">The JSON field that holds it; null for a file of its own.</param>
internal sealed record CsvText(string Text, string? Path)
{
    public static CsvText OfFile(ReadOnlyMemory<byte> bytes) => new(Encoding.UTF8.GetString(Utf8Text.FromUnicodeOrLatin1(bytes).Span), null);

    /// <summary>The file if there is one, or else the field <c>csv</c> of a problem's <c>data</c>.</summary>
    public static CsvText Of(JsonFields? data, CsvText? file) =>
        file is null ? new CsvText(data!.Value.Required("csv").Text(), data.Value.Required("csv").Path)
        : data?.Optional("csv") is { } second ? throw second.Error("The table is the file, so it cannot be given here as well.")
        : file;

    public string Place(int line) => Path ?? $"line {line}";

    public InvalidInputException Error(int line, string cause) => new(Place(line), cause);

    /// <param name="column">From 0.</param>
    /// <param name="heading">The column's name, if it has one.</param>
    public InvalidInputException Error(int line, int column, string cause, string heading = "") =>
        Error(line, $"Row {line}, column {column + 1}{(heading.Length > 0 ? $" ({Wording.Quote(heading)})" : "")}: {cause}");
}
