using System.CommandLine;
using System.Globalization;
using PerspectiveApi.Formats.Sol;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Ampl;

/// <summary>What a call prints, by the two options that every AMPL solver has.</summary>
internal sealed class AmplOutput(TextWriter output) : IProgress<SolveProgress>
{
    private const int PrintsValues = 2;
    private const int PrintsDuals = 4;
    private const int OmitsMessage = 8;

    private readonly Option<string> level = new("--outlev") { Description = "1 or more prints the log. Default: 0." };
    private readonly Option<string> wanted =
        new("--wantsol") { Description = "A sum: 2 prints the values, 4 the duals, and 8 omits the message. The .sol file is always written." };

    private long parts;

    public bool PrintsLog { get; private set; }

    public IEnumerable<Option> Options => [level, wanted];

    public void Read(ParseResult parsed)
    {
        PrintsLog = SolveFlags.WholeNumber(parsed, level, int.MaxValue) > 0;
        parts = SolveFlags.WholeNumber(parsed, wanted, int.MaxValue) ?? 0;
    }

    public void Report(SolveProgress value)
    {
        if (PrintsLog && value.Message is { } line)
            output.WriteLine($"{value.Seconds,6:F1} s  {TerminalText.Safe(line)}{(value.Gap is null ? "" : $"  {ProgressLine.Figures(value)}")}");
    }

    public void Print(Result result, bool relaxationDuals)
    {
        foreach (var line in (parts & OmitsMessage) == 0 ? SolWriter.Message(result) : [])
            output.WriteLine(TerminalText.Safe(line));
        Print(PrintsValues, "variable", result.Values);
        Print(PrintsDuals, "constraint", SolWriter.DualsOf(result, relaxationDuals));
    }

    private void Print(int part, string title, IReadOnlyDictionary<string, double>? numbers)
    {
        if ((parts & part) == 0 || numbers is null)
            return;
        output.WriteLine(title);
        foreach (var (name, number) in numbers)
            output.WriteLine(string.Create(CultureInfo.InvariantCulture, $"  {TerminalText.Safe(name)}  {number}"));
    }
}
