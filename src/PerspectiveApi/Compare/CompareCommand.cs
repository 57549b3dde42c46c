using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service;
using PerspectiveApi.Service.Comparisons;
using PerspectiveApi.Solve;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Compare;

/// <summary><c>perspective compare FILES --methods ...</c>: the service's comparison, one run after another in this process.</summary>
internal sealed class CompareCommand : Command
{
    private const double DefaultTimeLimit = 600;

    private readonly Argument<string[]> files =
        new("files") { Description = "The problems, in any format that 'solve' reads.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string[]> methods = new("--methods")
    {
        HelpName = "names",
        AllowMultipleArgumentsPerToken = true,
        Description = "The methods, separated by commas or spaces. The first is the baseline. 'cuts:eigenvalue' also names a diagonal. "
            + "Default: plain,auto.",
    };
    private readonly Option<string> seeds =
        new("--seeds") { HelpName = "count or list", Description = "3 runs the seeds 0, 1 and 2; '4,7' runs those two. Default: seed 0 alone." };
    private readonly Option<string> format =
        new("--format") { HelpName = "name", Description = "The files' format, if their extensions do not tell." };
    private readonly Option<bool> json = new("--json") { Description = "Print the summary and the runs as JSON, and nothing else." };
    private readonly Option<string> csv =
        new(CsvFolder.Flag) { HelpName = "folder", Description = "Also write summary.csv, runs.csv and profiles.csv to this folder." };
    private readonly SolveFlags flags = new();

    public CompareCommand()
        : base("compare", "Solve files with several methods, and sum up how each did.")
    {
        Add(files);
        foreach (var flag in (Option[])[methods, seeds, format, json, csv, .. flags.ForComparison()])
            Add(flag);
        SetAction(parsed => Refusals.Explain(parsed.InvocationConfiguration.Error, () => Run(parsed)));
    }

    private int Run(ParseResult parsed)
    {
        var (output, error) = (parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
        using var interruption = new Interruption();
        var shared = flags.Read(parsed);
        var variants = ReadVariants(parsed.GetValue(methods), shared with
        {
            Threads = parsed.GetResult("--threads") is null ? 1 : shared.Threads,
            TimeLimit = shared.TimeLimit ?? DefaultTimeLimit,
        });
        var (paths, chosenSeeds) = (parsed.GetRequiredValue(files), ReadSeeds(parsed.GetValue(seeds)));
        if (paths.CountBy(path => path).FirstOrDefault(path => path.Value > 1).Key is { } repeated)
            throw new InvalidInputException(repeated, "This file is given twice.");
        ComparisonLimits.Check(paths.Length, variants.Count, chosenSeeds.Length, files.Name);
        var problems = Array.ConvertAll(paths, path => (path, ReadModel(path, parsed.GetValue(format))));
        var folder = parsed.GetValue(csv) is { } named ? CsvFolder.Prepare(named, paths, ComparisonTables.Names) : null;

        var runs = new LocalRuns(Console.IsErrorRedirected ? TextWriter.Null : error, interruption.Token).Make(problems, variants, chosenSeeds);
        var baseline = variants.GetAt(0).Key;
        var summary = ComparisonStatistics.Summarise(runs, variants.Keys, baseline);
        output.Write(parsed.GetValue(json) ? Document(baseline, summary, runs) : ComparisonText.Of(summary, runs));
        folder?.Write([.. ComparisonTables.Names.Select(table => (table, ComparisonTables.Write(table, summary, runs)))]);
        return 0;
    }

    private OrderedDictionary<string, SolveOptions> ReadVariants(string[]? given, SolveOptions shared)
    {
        OrderedDictionary<string, SolveOptions> variants = [];
        foreach (var name in (given is null or [] ? ["plain,auto"] : given).SelectMany(Items))
        {
            var parts = name.Split(':', 2);
            var options = shared with
            {
                Method = Choice<Method>("method", parts[0]),
                Diagonal = parts is [_, var diagonal] ? Choice<DiagonalChoice>("diagonal", diagonal) : shared.Diagonal,
            };
            if (!variants.TryAdd(name, options))
                throw new InvalidInputException(methods.Name, $"{Wording.Quote(name)} is given twice.");
        }

        return variants.Count > 0 ? variants : throw new InvalidInputException(methods.Name, "Name at least one method.");
    }

    private int[] ReadSeeds(string? given)
    {
        if (given is null)
            return [0];
        int[] numbers = [.. Items(given).Select(item => int.TryParse(item, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new InvalidInputException(seeds.Name, $"Expected a count such as 3, or seeds such as 4,7, but found {Wording.Quote(item)}."))];
        return numbers is [var count] && !given.Contains(',', StringComparison.Ordinal)
            ? ComparisonLimits.FirstSeeds(count, seeds.Name)
            : ComparisonLimits.CheckSeeds(numbers, seeds.Name);
    }

    private static string[] Items(string list) => list.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);

    private T Choice<T>(string kind, string text)
        where T : struct, Enum => PublicNames.TryParse<T>(text, out var value)
            ? value
            : throw new InvalidInputException(methods.Name, Wording.NotOneOf(kind, text, PublicNames.All<T>()));

    /// <summary>Among several files, a line or a path alone does not say where the fault is.</summary>
    private static Model ReadModel(string path, string? format)
    {
        string Within(string? place) => place is null || place == path ? path : $"{path}: {place}";
        try
        {
            return ProblemReader.ReadFile(path, format).Model;
        }
        catch (InvalidInputException invalid)
        {
            throw new InvalidInputException([.. invalid.Errors.Select(fault => fault with { Place = Within(fault.Place) })]);
        }
        catch (UnsupportedException unsupported)
        {
            throw new UnsupportedException(unsupported.Code, unsupported.Message, Within(unsupported.Place));
        }
    }

    /// <summary>All ASCII, so it is safe on a terminal and the same in any encoding.</summary>
    private static string Document(string baseline, OrderedDictionary<string, VariantSummary> summary, List<ComparisonRun> runs) =>
        JsonNode.Parse(ServiceJson.WriteBytes(new { baseline, summary, runs }))!.ToJsonString(new JsonSerializerOptions { WriteIndented = true })
        + Environment.NewLine;
}
