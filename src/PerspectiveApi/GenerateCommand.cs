using System.CommandLine;
using System.Globalization;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi;

/// <summary><c>perspective generate FAMILY</c>: writes a seeded random problem to standard output.</summary>
internal sealed class GenerateCommand : Command
{
    private readonly Argument<string> family = new("family") { Description = $"One of: {string.Join(", ", Generators.Families)}." };
    private readonly Option<string> size = Flag(
        "--size",
        "count",
        "Sensors (default 2000), arcs or nodes (1000), assets or features (200), facilities (30), subcarriers (72) or thermal units (20).");
    private readonly Option<string> kind = Flag(
        "--class",
        "name",
        "sensor: h, l, partition. network, as fixed and quadratic costs: h-h, h-l, l-h, l-l. mean-variance: +, 0, -. "
        + "unit-commitment: thermal, hydro, grid. regression: limit, penalty. ofdma, as the demand ratio: 0.75, 0.8, 0.85, 0.9, 0.95.");
    private readonly Option<string> shape = Flag("--shape", "name", "What a network's size counts: arcs (default), or nodes with 8 arcs each.");
    private readonly Option<string> customers = Flag("--customers", "count", "Customers of a facility problem. Default: 5 for each facility.");
    private readonly Option<string> users = Flag("--users", "count", "Users of an OFDMA problem. Default: 4.");
    private readonly Option<string> periods = Flag("--periods", "count", "Hours of a unit commitment problem. Default: 24.");
    private readonly Option<string> factors = Flag("--factors", "count", "Factors of a factor model. Default: 50.");
    private readonly Option<string> rows = Flag("--rows", "count", "Observations of a regression. Default: 1000.");
    private readonly Option<string> seed = Flag("--seed", "number", "The same seed always gives the same problem. Default: 1.");

    public GenerateCommand()
        : base("generate", "Write a random problem of a known family to standard output.")
    {
        Add(family);
        foreach (var flag in new[] { size, kind, shape, customers, users, periods, factors, rows, seed })
            Add(flag);
        SetAction(parsed => Refusals.Explain(parsed.InvocationConfiguration.Error, () => Run(parsed)));
    }

    private static Option<string> Flag(string name, string value, string description) => new(name) { HelpName = value, Description = description };

    private static int? WholeNumber(ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag) is not { } text ? null
        : int.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number
        : throw new InvalidInputException(flag.Name, $"Expected a whole number up to {int.MaxValue}, but found {Wording.Quote(text)}.");

    private int Run(ParseResult parsed)
    {
        var options = new GeneratorOptions
        {
            Size = WholeNumber(parsed, size),
            Class = parsed.GetValue(kind),
            Shape = parsed.GetValue(shape),
            Customers = WholeNumber(parsed, customers),
            Users = WholeNumber(parsed, users),
            Periods = WholeNumber(parsed, periods),
            Factors = WholeNumber(parsed, factors),
            Rows = WholeNumber(parsed, rows),
        };
        using var output = Console.OpenStandardOutput();
        Generators.Write(parsed.GetRequiredValue(family), options with { Seed = WholeNumber(parsed, seed) ?? options.Seed }, output);
        return 0;
    }
}
