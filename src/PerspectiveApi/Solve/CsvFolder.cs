using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solve;

/// <summary>Where <c>--csv</c> puts the tables of a report.</summary>
internal sealed class CsvFolder(string path)
{
    public const string Flag = "--csv";

    /// <summary>Refuses what it can before any time is spent on the solve.</summary>
    public static CsvFolder Prepare(string path, Problem problem, SolveOptions options)
    {
        if (problem.Type == "general" || options.Relax)
            throw new InvalidInputException(Flag, "Only a template has a report to write as CSV, and not with --relax.");
        return Create(path);
    }

    public static CsvFolder Create(string path)
    {
        Attempt(() => Directory.CreateDirectory(path));
        return new CsvFolder(path);
    }

    public void Write(JsonObject? report, TextWriter error)
    {
        if (report is null)
        {
            error.WriteLine("There is no solution, so no CSV file was written or replaced.");
            return;
        }

        foreach (var table in ReportCsv.Tables(report))
            Attempt(() => File.WriteAllBytes(Path.Combine(path, $"{table}.csv"), ReportCsv.Write(report, table)));
    }

    private static void Attempt(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException(Flag, $"The folder cannot be written. {error.Message}");
        }
    }
}
