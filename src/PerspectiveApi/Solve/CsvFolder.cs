using System.Security.Cryptography;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solve;

/// <summary>Where <c>--csv</c> puts a run's tables. They take the place of an earlier run's, and never of the run's own input.</summary>
internal sealed class CsvFolder
{
    public const string Flag = "--csv";

    /// <summary>Lists the tables of the last run with their hashes, so that no other file is ever removed.</summary>
    private const string Listing = ".perspective-tables";

    /// <summary>What a solve writes for a problem that is itself a table.</summary>
    private static readonly string[] SolveTables =
    [
        .. ResultCsv.Tables, ReportCsv.Totals, "holdings", "trades", "groups", "rules", "frontier", "frontierWeights", "coefficients",
        "path", "pathCoefficients",
        "ownVariables", "ownConstraints",
    ];

    private readonly string path;
    private readonly string[] inputs;

    private CsvFolder(string path, string[] inputs) => (this.path, this.inputs) = (path, inputs);

    /// <summary>Refuses what it can before any time is spent on the solve.</summary>
    /// <param name="inputs">The files that the run reads.</param>
    /// <param name="tables">The tables that it may write; null for those of one solve.</param>
    public static CsvFolder Prepare(string path, string[] inputs, IEnumerable<string>? tables = null)
    {
        var folder = new CsvFolder(path, inputs);
        Attempt(() =>
        {
            Directory.CreateDirectory(path);
            folder.RefuseInputs(tables ?? SolveTables);
        });
        return folder;
    }

    /// <summary>The same for a batch, which has tables of its own besides those of its items.</summary>
    public static CsvFolder PrepareForBatch(string path, string[] inputs) =>
        Prepare(path, inputs, [BatchCsv.Results, BatchCsv.Violations, .. SolveTables]);

    public void Write(Result result, JsonObject? report) => Write(
    [
        .. ResultCsv.Tables.Select(table => (table, ResultCsv.Write(result, table))),
        .. report is null ? [] : ReportCsv.Tables(report).Select(table => (table, ReportCsv.Write(report, table))),
    ]);

    /// <summary>Writes all the tables of a run, and removes those of the run before that are as it left them.</summary>
    public void Write(List<(string Name, byte[] Csv)> tables) => Attempt(() =>
    {
        RefuseInputs(tables.Select(table => table.Name));
        var listing = Path.Combine(path, Listing);
        HashSet<string> earlier = [.. File.Exists(listing) ? File.ReadLines(listing) : []];
        var names = earlier.Select(line => line.Split("  ")[^1]).ToHashSet();
        foreach (var file in Directory.GetFiles(path, "*.csv").Where(file => names.Contains(Path.GetFileName(file))))
        {
            if (earlier.Contains(Entry(file, File.ReadAllBytes(file))) && InputFiles.Find(inputs, file) is null)
                File.Delete(file);
        }

        File.WriteAllLines(listing, tables.Select(table => Entry(FileOf(table.Name), table.Csv)));
        foreach (var (name, csv) in tables)
            File.WriteAllBytes(FileOf(name), csv);
    });

    private static string Entry(string file, byte[] content) => $"{Convert.ToHexStringLower(SHA256.HashData(content))}  {Path.GetFileName(file)}";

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

    private string FileOf(string table) => Path.Combine(path, $"{table}.csv");

    private void RefuseInputs(IEnumerable<string> tables)
    {
        foreach (var table in tables)
        {
            if (InputFiles.Find(inputs, FileOf(table)) is { } input)
                throw new InvalidInputException(Flag, $"The table '{table}' would overwrite the input {input}. Name another folder.");
        }
    }
}
