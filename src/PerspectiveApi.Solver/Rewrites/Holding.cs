using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>Applies the option <c>fix</c>: the same model, with bounds that leave each held variable its one value.</summary>
internal sealed class Holding
{
    public const string ConflictCode = "fix-conflict";

    private readonly Model sent;
    private readonly VariableTable variables;
    private readonly VariableType[] types;
    private readonly double[] lower;
    private readonly double[] upper;
    private readonly double?[] held;

    public Holding(Model model, IReadOnlyDictionary<string, double> fix)
    {
        (sent, variables) = (model, model.Variables);
        (types, lower, upper, held) = ([.. variables.Types], [.. variables.Lower], [.. variables.Upper], new double?[variables.Count]);

        // How far a soft rule is broken follows from the data, and is no choice to hold.
        foreach (var (variable, name) in variables.Names.Take(RowReadings.OwnVariables(model)).Index())
        {
            if (Conflict is null && fix.TryGetValue(name, out var value) && Hold(variable, value) is { } cause)
                Conflict = new Warning(ConflictCode, $"'{name}' cannot be held at {value}: {cause}.", "fix");
        }

        Model = model with { Variables = variables with { Types = [.. types], Lower = [.. lower], Upper = [.. upper] } };
        if (fix.Keys.Except(variables.Names).ToList() is [var first, ..] unknown)
            Unknown = new Warning("unknown-fix", $"The model lacks {unknown.Count} of the variables to hold, such as '{first}'.", "fix");
    }

    public Model Model { get; }

    /// <summary>The first value that breaks its own variable's bounds, type or switch. The model then means nothing.</summary>
    public Warning? Conflict { get; }

    public Warning? Unknown { get; }

    /// <summary>The result of the held model, checked on the model as it was sent.</summary>
    public Result Solve(SolveOptions options, Func<Model, Result> solve)
    {
        var result = Conflict is null ? solve(Model) : new Result
        {
            Status = Status.Infeasible,
            Relaxed = options.Relax,
            Statistics = new Statistics(options.Method, "none", Blocks: 0, RootBound: null, Nodes: 0, Seconds: 0),
            Warnings = [Conflict],
            SolverVersion = Release.Version,
        };

        // The held values are not to blame for a rule that cannot be met without them.
        if (Conflict is null && result.Status == Status.Infeasible && BrokenRule.Find(Model) is [var rule, .. var others]
            && BrokenRule.Find(sent) is [])
        {
            var given = others.Count == 0 ? "" : $", given {string.Join(", ", others.Select(other => $"'{other}'"))}";
            var cause = new Warning(ConflictCode, $"With these values held, the rule '{rule}' cannot be met{given}.", "fix");
            result = result with { Warnings = [.. result.Warnings, cause] };
        }

        var check = result.Check is null ? null : new Check(SolutionChecker.MaxViolation(sent, [.. result.Values!.Values]));
        return check?.MaxViolation > SolutionChecker.Tolerance
            ? throw new InvalidOperationException($"The held values break the model by {check.MaxViolation}.")
            : result with { Check = check, Warnings = Unknown is null ? result.Warnings : [Unknown, .. result.Warnings] };
    }

    /// <summary>Why the variable cannot take the value, or null. What misses a bound or a whole number by rounding alone is put there.</summary>
    private string? Hold(int variable, double value)
    {
        var (name, least, most, indicator) = (variables.Names[variable], lower[variable], upper[variable], variables.Indicators[variable]);
        if (variables.IsIntegral(variable) && Math.Abs(value - (value = Math.Round(value))) > SolutionChecker.Tolerance)
            return $"'{name}' takes only whole numbers";
        if (held[variable] is { } earlier)
            return earlier == value ? null : $"the other held values need '{name}' to be {earlier}";

        var nearest = Math.Min(Math.Max(value, least), most);
        var isInside = least <= most
            && Math.Abs(nearest - value) <= (variables.IsIntegral(variable) ? 0 : SolutionChecker.Tolerance) * Math.Abs(nearest);
        var isOff = value == 0 && !isInside && !variables.IsSemi(variable);
        if (!isInside && !(value == 0 && variables.MayBeOff(variable)))
            return value < least ? $"the lower bound of '{name}' is {least}" : $"the upper bound of '{name}' is {most}";
        held[variable] = value = isInside ? nearest : value;
        if (isOff)
            return Hold(indicator, 0);
        (lower[variable], upper[variable]) = (value, value);
        if (variables.IsSemi(variable))
            types[variable] = variables.IsIntegral(variable) ? VariableType.Integer : VariableType.Continuous;
        return value != 0 && indicator != VariableTable.NoIndicator ? Hold(indicator, 1) : null;
    }
}
