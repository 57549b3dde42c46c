using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Templates.Own;

namespace PerspectiveApi.Templates.Portfolio.Clashes;

/// <summary>A problem's own constraints, and the bounds of its own variables, as rules that a clash may blame. In a trial all are rows.</summary>
internal static class OwnLimits
{
    /// <summary>
    /// A trial loosens the limits on sizes, and only the weights and what is held keep their meaning then. The bounds of a variable that
    /// may be off are no row.
    /// </summary>
    public static bool CanBeTried(OwnRules? own) => own is null
        || (own.Used.All(name => name.StartsWith("weight[", StringComparison.Ordinal) || IsHeld(name))
            && !own.Variables.Any(variable => variable.IsSwitched || variable.IsSemi)
            && !own.Rows.Select(rule => rule.Row.Name).Intersect(own.Variables.Select(RowOf)).Any());

    public static bool CountsHoldings(OwnRules? own) => own?.Used.Any(IsHeld) == true;

    public static IEnumerable<RowRule> AllOf(OwnRules own)
    {
        var rows = own.Rows.Where(rule => rule.Penalty is null).Select(rule => rule.Row).SelectMany(row => new RowRule[]
        {
            new($"{OwnRules.ConstraintsField}.{row.Name}", IsUpper: false, row.Lower + 0.0, row.Name),
            new($"{OwnRules.ConstraintsField}.{row.Name}", IsUpper: true, row.Upper + 0.0, row.Name),
        });
        var bounds = own.Variables.SelectMany(variable => new RowRule[]
        {
            new($"{RowOf(variable)}.lower", IsUpper: false, variable.Lower, RowOf(variable)),
            new($"{RowOf(variable)}.upper", IsUpper: true, variable.Upper, RowOf(variable)),
        }.Where(rule => rule.Limit != (rule.IsUpper ? Freed(variable).Upper : Freed(variable).Lower)));
        return rows.Where(rule => double.IsFinite(rule.Limit!.Value)).Concat(bounds);
    }

    /// <summary>The model, with a row in place of the bounds of each of the problem's own variables.</summary>
    public static Model WithBoundsAsRows(Model model, OwnRules own)
    {
        var (draft, names) = (new ModelDraft(model), own.Variables.Select(variable => variable.Name).ToHashSet());
        draft.RewriteVariables((index, variable) =>
        {
            if (!names.Contains(variable.Name) || Freed(variable) is var free && free == variable)
                return variable;
            draft.Add(new DraftRow(
                RowOf(variable),
                Function.Zero.Plus(index, 1),
                variable.Lower == free.Lower ? double.NegativeInfinity : variable.Lower,
                variable.Upper == free.Upper ? double.PositiveInfinity : variable.Upper));
            return free;
        });
        return draft.Build();
    }

    /// <summary>The bounds of the problem's own variables that are among the rules.</summary>
    public static IEnumerable<ConflictBound> BoundsAmong(IEnumerable<Rule> rules, OwnRules? own)
    {
        var limits = rules.OfType<RowRule>().ToLookup(rule => (rule.Row, rule.IsUpper), rule => rule.Limit);
        return (own?.Variables ?? [])
            .Select(variable => new ConflictBound(
                variable.Name, limits[(RowOf(variable), false)].FirstOrDefault(), limits[(RowOf(variable), true)].FirstOrDefault()))
            .Where(bound => (bound.Lower ?? bound.Upper) is not null);
    }

    private static bool IsHeld(string variable) => variable.StartsWith("held[", StringComparison.Ordinal);

    private static string RowOf(DraftVariable variable) => $"{OwnRules.VariablesField}.{variable.Name}";

    private static DraftVariable Freed(DraftVariable variable) => variable.Type == VariableType.Binary
        ? variable with { Lower = 0, Upper = 1 }
        : variable with { Lower = double.NegativeInfinity, Upper = double.PositiveInfinity };
}
