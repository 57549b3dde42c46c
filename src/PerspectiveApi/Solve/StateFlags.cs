using System.CommandLine;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solve;

/// <summary><c>--state</c>: saves where a schedule stands after some periods, for the next solve's <c>--changes</c>.</summary>
internal sealed class StateFlags
{
    public const string Flag = "--state";
    public const string AfterFlag = "--state-after";

    private readonly Option<string> file = new(Flag)
    {
        HelpName = "file",
        Description = "For unit commitment: also write the changes that make the next problem begin where this schedule ends.",
    };
    private readonly Option<string> after =
        new(AfterFlag) { HelpName = "periods", Description = "Take the state after this many periods. Default: all of them." };

    public IEnumerable<Option> All => [file, after];

    /// <summary>Refuses what it can before any time is spent on the solve. Null when no state is asked for.</summary>
    /// <param name="problem">Null when only a server has it.</param>
    /// <param name="inputs">The files that the run reads, but for its changes: a rolling horizon replaces the state that it began from.</param>
    public StateFile? Prepare(ParseResult parsed, Problem? problem, bool isRelaxed, params string[] inputs)
    {
        var periods = SolveFlags.WholeNumber(parsed, after, int.MaxValue);
        if (parsed.GetValue(file) is not { } path)
            return periods is null ? null : throw new InvalidInputException(after.Name, $"This needs {file.Name}.");
        if (problem is { Periods: null } || isRelaxed)
            throw new InvalidInputException(file.Name, "Only a unit commitment solution has a state, and not with --relax.");
        if (periods < 1 || periods > problem?.Periods)
        {
            var range = problem is null ? "from 1" : $"from 1 to {problem.Periods}";
            throw new InvalidInputException(after.Name, $"Expected a number of periods {range}, but found {periods}.");
        }

        return new StateFile(OutputFile.Prepare(path, file.Name, inputs), (int?)periods, parsed.InvocationConfiguration.Error);
    }
}
