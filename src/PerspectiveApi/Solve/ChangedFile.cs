using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Solve;

/// <summary>The problem in a file, under the merge patches so far. A fault in a table is placed at its line, and not in the changes.</summary>
internal sealed class ChangedFile
{
    private readonly TableSource? table;

    /// <summary>The same document without the table's text; null unless the file is a table.</summary>
    private readonly ChangedDocument? besideTable;

    private ChangedFile(ChangedDocument document, TableSource? table, ChangedDocument? besideTable) =>
        (Document, this.table, this.besideTable) = (document, table, besideTable);

    public ChangedDocument Document { get; }

    /// <summary>Any file but a table is checked here. How a table is read, the changes may settle.</summary>
    public static ChangedFile Open(string path, string? format)
    {
        format ??= ProblemFile.FormatOf(path);
        if (!TableProblem.IsFormat(format))
            return new ChangedFile(new ChangedDocument(ProblemChanges.OpenFile(path, format)), null, null);
        var table = TableProblem.Open(ProblemChanges.ReadFile(path), format!)!;
        var nothing = new ChangedDocument(new SourceLayer("""{"data": {}}"""u8.ToArray()));
        return new ChangedFile(new ChangedDocument(new SourceLayer(TableProblem.AsJson(table))), table, nothing);
    }

    public static bool IsInTable(InvalidInputException fault) => fault.Errors.All(error => IsLine(error.Place));

    /// <summary>With no check of the outcome.</summary>
    public ChangedFile With(SourceLayer changes) => new(Document.With(changes), table, besideTable?.With(changes));

    /// <inheritdoc cref="ProblemChanges.Apply"/>
    public (ChangedFile File, Problem Problem) Apply(SourceLayer changes, string path)
    {
        try
        {
            var (document, problem) = ProblemChanges.Apply(Document, changes, path);
            return (new ChangedFile(document, table, besideTable?.With(changes)), problem);
        }
        catch (Exception fault) when (fault is InvalidInputException or UnsupportedException && besideTable is not null)
        {
            if (FindFaultInTable(besideTable, changes) is { } own)
                throw own;
            throw;
        }
    }

    private static bool IsLine(string? place) => place?.StartsWith("line ", StringComparison.Ordinal) == true;

    private Exception? FindFaultInTable(ChangedDocument fields, SourceLayer changes)
    {
        try
        {
            TableProblem.Read(table!, fields.With(changes).ToJson());
            return null;
        }
        catch (InvalidInputException invalid)
        {
            return IsInTable(invalid) ? invalid : null;
        }
        catch (UnsupportedException unsupported)
        {
            return IsLine(unsupported.Place) ? unsupported : null;
        }
    }
}
