using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solve;

/// <summary>Where <c>--csv</c> puts the tables of a result and its report.</summary>
internal sealed class CsvFolder(string path)
{
    public const string Flag = "--csv";

    /// <summary>Refuses what it can before any time is spent on the solve.</summary>
    public static CsvFolder Prepare(string path)
    {
        Attempt(() => Directory.CreateDirectory(path));
        return new CsvFolder(path);
    }

    /// <summary>Each table of the result is written even when it is empty, so that none is left over from an earlier solve.</summary>
    public void Write(Result result, JsonObject? report, TextWriter error)
    {
        foreach (var table in ResultCsv.Tables)
            Write(table, ResultCsv.Write(result, table));
        if (report is null)
        {
            if (File.Exists(Path.Combine(path, $"{ReportCsv.Totals}.csv")))
                error.WriteLine("This result has no report, so the folder still has the tables of an earlier one.");
            return;
        }

        foreach (var table in ReportCsv.Tables(report))
            Write(table, ReportCsv.Write(report, table));
    }

    public void Write(string table, byte[] csv) => Attempt(() => File.WriteAllBytes(Path.Combine(path, $"{table}.csv"), csv));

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
