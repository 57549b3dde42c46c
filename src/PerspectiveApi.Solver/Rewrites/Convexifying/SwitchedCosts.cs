using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// A cost that a switch sets, as in cost == f(p) under a condition or between two big Ms, is held up by one side of that equation and down
/// by the other. The objective never pushes against the second, so leaving it out gives a relaxation that is usually exact. For a convex f,
/// it is also convex.
/// </summary>
internal static class SwitchedCosts
{
    /// <summary>Null when the model has no such side.</summary>
    public static Model? Loosen(Model model)
    {
        var draft = new ModelDraft(model);
        var curved = model.CurvedVariables().ToHashSet();
        var uses = draft.Rows.Index()
            .SelectMany(row => row.Item.Body.LinearTerms().Select(term => (term.Variable, Use: (Row: row.Index, term.Coefficient))))
            .ToLookup(entry => entry.Variable, entry => entry.Use);
        bool IsSwitchedOrBound(DraftRow row) =>
            row is { When: not null } or { Body: { IsLinear: true, Variables.Length: 1 } } || row.Body.Variables.Any(model.Variables.IsBinary);

        var isLoosened = false;
        foreach (var (cost, weight) in model.Objective.LinearTerms())
        {
            if (!model.Variables.IsPlain(cost) || curved.Contains(cost) || !uses[cost].All(use => IsSwitchedOrBound(draft.Rows[use.Row])))
                continue;

            // Where this is positive, a row's lower side holds the cost up.
            var push = model.Sign * weight;
            var holding = uses[cost].Where(use => push * use.Coefficient > 0 ? draft.Rows[use.Row].HasLower : draft.Rows[use.Row].HasUpper)
                .Select(use => draft.Rows[use.Row].Body.NonlinearVariables().ToHashSet()).ToList();
            foreach (var (index, coefficient) in uses[cost].Where(use => !draft.Rows[use.Row].Body.IsLinear))
            {
                var row = draft.Rows[index];
                if (!holding.Exists(arguments => arguments.SetEquals(row.Body.NonlinearVariables())))
                    continue;
                draft.Rows[index] = push * coefficient > 0
                    ? row with { Upper = double.PositiveInfinity } : row with { Lower = double.NegativeInfinity };
                isLoosened |= draft.Rows[index] != row;
            }
        }

        draft.RewriteRows(row => row.HasLower || row.HasUpper ? row : row with { Body = Function.Zero });
        return isLoosened ? draft.Build() : null;
    }
}
