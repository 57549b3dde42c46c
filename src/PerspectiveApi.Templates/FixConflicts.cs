using System.Text.RegularExpressions;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates;

/// <summary>Goes over what the solver says of held values that leave no solution. The solver knows only the model with them held.</summary>
internal static partial class FixConflicts
{
    public const string Code = "fix-conflict";

    /// <summary>The status of the model with nothing held and no objective, or null if that is not known.</summary>
    public static Status? StatusWithoutFix(Model model, Func<Model, Result?> solve) =>
        TrySolve(model with { Objective = Function.Zero }, solve)?.Status;

    /// <summary>Null for a model that no engine takes.</summary>
    public static Result? TrySolve(Model model, Func<Model, Result?> solve)
    {
        try
        {
            return solve(model);
        }
        catch (UnsupportedException)
        {
            // Only the held values brought the model within reach.
            return null;
        }
    }

    /// <summary>For a problem that is infeasible whatever is held. A value that breaks its own variable's rules is still at fault.</summary>
    public static List<Warning> Acquit(IEnumerable<Warning> warnings) =>
    [
        .. warnings.Where(warning => warning.Code != Code || !warning.Message.StartsWith("With these values held", StringComparison.Ordinal)),
        new Warning("infeasible-without-fix", "The problem has no solution whatever is held.", "fix"),
    ];

    /// <summary>Adds the template's rule to a warning that names a broken bound.</summary>
    /// <param name="ruleBehind">Takes a variable, and whether the bound is its upper one.</param>
    public static Warning WithRule(Warning warning, Func<string, bool, string?> ruleBehind) =>
        warning.Code == Code && BrokenBound().Match(warning.Message) is { Success: true, Groups: [_, var side, var variable] }
            && ruleBehind(variable.Value, side.Value == "upper") is { } rule
            ? warning with { Message = $"{warning.Message} That is the rule {rule}." }
            : warning;

    [GeneratedRegex(@": the (lower|upper) bound of '(.*)' is \S+\z", RegexOptions.Singleline)]
    private static partial Regex BrokenBound();
}
