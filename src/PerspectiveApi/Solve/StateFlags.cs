using System.CommandLine;
using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solve;

/// <summary><c>--state</c>: saves where a schedule stands after some periods, for the next solve's <c>--changes</c>.</summary>
internal sealed class StateFlags
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    private readonly Option<string> file = new("--state")
    {
        HelpName = "file",
        Description = "For unit commitment: also write the changes that make the next problem begin where this schedule ends.",
    };
    private readonly Option<string> after =
        new("--state-after") { HelpName = "periods", Description = "Take the state after this many periods. Default: all of them." };

    public IEnumerable<Option> All => [file, after];

    /// <summary>Refuses what it can before any time is spent on the solve, and gives what saves the state, if one is asked for.</summary>
    public Action<Result>? Prepare(ParseResult parsed, Problem problem, SolveOptions options)
    {
        var periods = SolveFlags.WholeNumber(parsed, after, int.MaxValue);
        if (parsed.GetValue(file) is not { } path)
            return periods is null ? null : throw new InvalidInputException(after.Name, $"This needs {file.Name}.");
        if (problem.Periods is not { } all || options.Relax)
            throw new InvalidInputException(file.Name, "Only a unit commitment solution has a state, and not with --relax.");
        if (periods < 1 || periods > all)
            throw new InvalidInputException(after.Name, $"Expected a number of periods from 1 to {all}, but found {periods}.");
        var output = OutputFile.Prepare(path, file.Name);
        return result =>
        {
            if (result.Values is { } values)
                output.Write(JsonSerializer.SerializeToUtf8Bytes(problem.StateAfter((int?)periods ?? all, values), Indented));
            else
                parsed.InvocationConfiguration.Error.WriteLine("There is no solution, so no state was written or replaced.");
        };
    }
}
