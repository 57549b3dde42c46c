using System.CommandLine;
using System.Globalization;
using System.Text;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solve;

/// <summary>The options of a solve as flags. They arrive as text, so that every fault is worded like any other in the input.</summary>
internal sealed class SolveFlags
{
    public const string NeedsValues = "This needs --start or --fix.";

    private readonly Option<string> method = Flag("--method", "name", $"The formulation: {Choices<Method>()}. Default: auto.");
    private readonly Option<string> diagonal =
        Flag("--diagonal", "name", $"How to split the quadratic: {Choices<DiagonalChoice>()}. Default: auto.");
    private readonly Option<string> perspectiveCuts =
        Flag("--perspective-cuts", "terms", $"The on/off terms that get them: {Choices<PerspectiveCuts>()}. Default: all.");
    private readonly Option<bool?> tightening =
        new("--tightening") { Description = "Find a nonconvex term's bounds with its switch on again at each node. Default: true." };
    private readonly Option<bool?> boxCuts =
        new("--box-cuts") { Description = "Also cut a nonconvex term by a binary that only narrows its variables. Default: false." };
    private readonly Option<bool> relax = new("--relax") { Description = "Solve only the continuous relaxation." };
    private readonly Option<string> gap = Flag("--gap", "fraction", "The relative gap that counts as optimal. Default: 1e-4.");
    private readonly Option<string> absoluteGap = Flag("--absolute-gap", "number", "The absolute gap that counts as optimal. Default: 0.");
    private readonly Option<string> timeLimit = Flag("--time-limit", "seconds", "Stop after this long. Default: no limit.");
    private readonly Option<string> nodeLimit = Flag("--node-limit", "count", "Stop after this many nodes. Default: no limit.");
    private readonly Option<string> threads = Flag("--threads", "count", "Threads of the search. Default: every core.");
    private readonly Option<string> workers = Flag("--workers", "count", "With --server: the most workers that may share the search. Default: 1.");
    private readonly Option<string> solutions = Flag("--solutions", "count", "Find the best so many solutions, up to 1000. Default: 1.");
    private readonly Option<string> seed = Flag("--seed", "number", "Any value but 0 permutes the variables and rows. Default: 0.");
    private readonly Option<string> ratioCuts =
        Flag("--ratio-cuts", "names", $"For a ratio objective: branch and cut with these families, separated by commas: {Choices<RatioCuts>()}.");
    private readonly Option<string> start =
        Flag("--start", "file", "Begin from a result that --json printed, or from {\"values\": {...}}. The JSON may stand in place of the file.");
    private readonly Option<string> multipliers =
        Flag("--multipliers", "file", "For ap2r-plus: price the rows with the relaxation duals of a result that 'solve --json' printed.");
    private readonly Option<string> fix = Flag("--fix", "file", "Hold these values, given as for --start, and solve the rest.");
    private readonly Option<string> prefix = Flag("--prefix", "text", "For --start and --fix: take only the names that begin with this.");
    private readonly Option<string> shift = Flag("--shift", "periods", "For --start and --fix: the periods by which the horizon has moved on.");

    public IEnumerable<Option> All =>
    [
        method, diagonal, ratioCuts, relax, gap, absoluteGap, timeLimit, nodeLimit, threads, seed, start, fix, prefix, shift, multipliers,
        perspectiveCuts, tightening, boxCuts, workers, solutions,
    ];

    /// <summary>Those that bear on a formulation.</summary>
    public IEnumerable<Option> ForExport => [method, diagonal, timeLimit, multipliers];

    /// <summary>Those that all runs of a comparison share, with the defaults of the service.</summary>
    public IEnumerable<Option> ForComparison()
    {
        (timeLimit.Description, threads.Description) = ("Stop each run after this long. Default: 600.", "Threads of each search. Default: 1.");
        return [diagonal, relax, gap, absoluteGap, timeLimit, nodeLimit, threads];
    }

    /// <summary>Those that may change when a job is continued. Their defaults are that job's.</summary>
    public Option[] ForContinuation()
    {
        (timeLimit.Description, nodeLimit.Description) = ("Stop after this much more time.", "Stop after this many more nodes.");
        gap.Description = "The relative gap that counts as optimal. Under a smaller one the tree starts again.";
        absoluteGap.Description = "The absolute gap that counts as optimal.";
        (threads.Description, workers.Description) = ("Threads of the search.", "The most workers that may share the search.");
        solutions.Description = "Find the best so many solutions, up to 1000.";
        return [timeLimit, nodeLimit, gap, absoluteGap, threads, workers, solutions];
    }

    /// <exception cref="InvalidInputException">A value is of the wrong kind or out of range.</exception>
    /// <exception cref="UnsupportedException">A start cannot be used.</exception>
    public SolveOptions Read(ParseResult parsed) => Read(parsed, out _);

    /// <param name="startFor">Gives the start for a model, whose names settle how it is shifted.</param>
    /// <inheritdoc cref="Read(ParseResult)" path="/exception"/>
    public SolveOptions Read(ParseResult parsed, out Func<Model, Dictionary<string, double>?> startFor)
    {
        if ((parsed.GetValue(start) ?? parsed.GetValue(fix)) is null && (parsed.GetResult(prefix) ?? parsed.GetResult(shift)) is { } idle)
            throw new InvalidInputException(idle.Option.Name, NeedsValues);
        if (WholeNumber(parsed, shift, StartJson.LongestShift) < 0)
            throw new InvalidInputException(shift.Name, "The horizon moves forward, by 0 periods or more.");
        var given = parsed.GetValue(start) is null ? null : ReadStart(parsed);
        startFor = model => Within(start.Name, () => given?.For(model).Resolve([]));
        var defaults = new SolveOptions();
        var options = new SolveOptions
        {
            Method = Choice<Method>(parsed, method) ?? defaults.Method,
            Diagonal = Choice<DiagonalChoice>(parsed, diagonal) ?? defaults.Diagonal,
            PerspectiveCuts = Choice<PerspectiveCuts>(parsed, perspectiveCuts) ?? defaults.PerspectiveCuts,
            Tightening = parsed.GetValue(tightening) ?? defaults.Tightening,
            BoxCuts = parsed.GetValue(boxCuts) ?? defaults.BoxCuts,
            Relax = parsed.GetValue(relax),
            Gap = Number(parsed, gap) ?? defaults.Gap,
            AbsoluteGap = Number(parsed, absoluteGap) ?? defaults.AbsoluteGap,
            TimeLimit = Number(parsed, timeLimit),
            NodeLimit = WholeNumber(parsed, nodeLimit, long.MaxValue),
            Threads = (int?)WholeNumber(parsed, threads, int.MaxValue) ?? Math.Min(Environment.ProcessorCount, OptionRanges.MaxThreads),
            Workers = (int?)WholeNumber(parsed, workers, int.MaxValue) ?? defaults.Workers,
            Solutions = (int?)WholeNumber(parsed, solutions, int.MaxValue) ?? defaults.Solutions,
            Seed = (int?)WholeNumber(parsed, seed, int.MaxValue) ?? defaults.Seed,
            RatioCuts = parsed.GetValue(ratioCuts) is { } names ? RatioCutsJson.Parse(names, ratioCuts.Name) : null,
            Start = Within(start.Name, () => given?.Resolve([])),
            StartPrices = given?.ResolvePrices(),
            Multipliers = parsed.GetValue(multipliers) is { } path ? Within(multipliers.Name, () => ProblemReader.ReadMultipliersFile(path)) : null,
        };
        if (parsed.GetValue(perspectiveCuts) is not null)
            OptionsJson.RequireCutsToFit(options, perspectiveCuts.Name);
        return OptionRanges.Check(options, option => $"--{PublicNames.KebabCase(option)}");
    }

    /// <summary>With multipliers, the default method is the one that takes them.</summary>
    /// <inheritdoc cref="Read(ParseResult)" path="/exception"/>
    public SolveOptions ReadForExport(ParseResult parsed)
    {
        var options = Read(parsed);
        return options.Multipliers is not null && parsed.GetValue(method) is null ? options with { Method = Method.Ap2rPlus } : options;
    }

    /// <summary>The options with the values of <c>--fix</c>, which only a model can check.</summary>
    /// <inheritdoc cref="Read(ParseResult)" path="/exception"/>
    public SolveOptions Hold(ParseResult parsed, SolveOptions options, Model model) => parsed.GetValue(fix) is null ? options : Within(fix.Name, () =>
    {
        var given = ReadValues(parsed, fix).For(model);
        var values = given.Resolve([]);
        given.RequireVariables(model, values);
        return options with { Fix = values };
    });

    /// <summary>What <c>--start</c> and <c>--fix</c> name.</summary>
    public IEnumerable<string> Inputs(ParseResult parsed) => new[] { parsed.GetValue(start), parsed.GetValue(fix) }.OfType<string>();

    /// <summary>Without the flag's name, a line or a path in what it names would seem to be in the problem's file.</summary>
    public static T Within<T>(string flag, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidInputException invalid)
        {
            throw new InvalidInputException([.. invalid.Errors.Select(error => error with { Place = $"{flag}: {error.Place}" })]);
        }
    }

    private StartJson ReadStart(ParseResult parsed) =>
        parsed.GetValue(relax) ? throw OptionsJson.StartWithRelax(start.Name) : Within(start.Name, () => ReadValues(parsed, start));

    private StartJson ReadValues(ParseResult parsed, Option<string> flag)
    {
        var given = parsed.GetRequiredValue(flag);
        using var inline = given.TrimStart().StartsWith('{') ? JsonSource.Parse(Encoding.UTF8.GetBytes(given)) : null;
        var read = inline is null ? ProblemReader.ReadStartFile(given) : StartJson.ReadStartOrResult(new JsonInput(inline.RootElement, "$"));
        return read.JobId is null
            ? read with { Prefix = parsed.GetValue(prefix) ?? read.Prefix, Shift = (int?)WholeNumber(parsed, shift, int.MaxValue) ?? read.Shift }
            : throw new UnsupportedException(
                UnsupportedException.Option, "Only the service has jobs. Add --server, or name a saved result.", flag.Name);
    }

    private static Option<string> Flag(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    private static string Choices<T>()
        where T : struct, Enum => string.Join(", ", PublicNames.All<T>());

    private static T? Choice<T>(ParseResult parsed, Option<string> flag)
        where T : struct, Enum
    {
        if (parsed.GetValue(flag) is not { } text)
            return null;
        return PublicNames.TryParse<T>(text, out var value)
            ? value
            : throw new InvalidInputException(flag.Name, Wording.NotOneOf(flag.Name[2..], text, PublicNames.All<T>()));
    }

    private static double? Number(ParseResult parsed, Option<string> flag)
    {
        if (parsed.GetValue(flag) is not { } text)
            return null;
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new InvalidInputException(flag.Name, $"Expected a number such as 60, 0.5 or 1e-4, but found {Wording.Quote(text)}.");
    }

    public static long? WholeNumber(ParseResult parsed, Option<string> flag, long largest) => Number(parsed, flag) switch
    {
        null => null,
        { } number when !double.IsInteger(number) =>
            throw new InvalidInputException(flag.Name, $"Expected a whole number, but found {number}."),
        { } number when number > largest || number < -1.0 - largest =>
            throw new InvalidInputException(flag.Name, $"{number} is out of range."),
        { } number => (long)number,
    };
}
