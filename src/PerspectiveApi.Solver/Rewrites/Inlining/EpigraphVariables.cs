namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Replaces t by g(x) where one row says g(x) ≤ t, and less of t is better in the cost and in every other row. Where g is a norm, t may also
/// be squared there.
/// </summary>
internal sealed class EpigraphVariables(ConeDraft draft)
{
    /// <summary>Each use gets its own copy of g.</summary>
    private const int MostUses = 8;

    /// <summary>A bound on t is one that g keeps by itself when they differ by this share at most.</summary>
    private const double Rounding = 1e-12;

    private readonly Dictionary<int, Terms> values = [];

    /// <summary>Whether any variable was replaced.</summary>
    public bool Replace()
    {
        var variables = draft.Model.Variables;
        var rows = draft.OpenRows.FindAll(row => draft[row] is { Linear: [(var variable, < 0)], Curved: not [] } && variables.IsPlain(variable));
        var candidates = rows.Select(row => draft[row].Linear[0].Variable).ToHashSet();
        if (candidates.Count == 0)
            return false;
        var (linear, squared) = (draft.LinearUses(candidates), SquaredUses(candidates));

        // A row that defines one variable waits until the others that it holds have been replaced.
        var changed = new HashSet<int>();
        var defining = new HashSet<int>();
        foreach (var row in rows)
        {
            var (variable, coefficient) = draft[row].Linear[0];
            var uses = linear[variable].Where(use => use.Row != row).Select(use => new Use(use.Row, use.Coefficient, 0)).ToList();
            uses.AddRange(squared[variable]);
            var mustWait = changed.Contains(row) || uses.Exists(use => use.Row == row || defining.Contains(use.Row));
            if (mustWait || !TryDefine(row, variable, coefficient, uses))
                continue;
            defining.Add(row);
            changed.UnionWith(uses.Select(use => use.Row));
        }

        foreach (var row in changed)
            draft[row] = Substitute(draft[row]);
        return defining.Count > 0;
    }

    /// <summary>Whether the range lies within the bounds, but for rounding.</summary>
    public static bool Keeps(Interval range, Interval bounds) =>
        bounds.Widened(Rounding) is var (lower, upper) && range.Lower >= lower && range.Upper <= upper;

    /// <summary>A use in any other nonlinear term has NaN for its weight.</summary>
    private ILookup<int, Use> SquaredUses(HashSet<int> candidates)
    {
        var uses = new List<(int Variable, Use Use)>();
        foreach (var (row, terms) in draft.AllTerms())
        {
            foreach (var (weight, term) in terms.Curved)
            {
                var square = term is Term.Square { Base: { Constant: 0, Coefficients: [var factor] } } ? weight * factor * factor : double.NaN;
                uses.AddRange(term.Variables().Where(candidates.Contains).Select(variable => (variable, new Use(row, 0, square))));
            }
        }

        return uses.ToLookup(use => use.Variable, use => use.Use);
    }

    private bool TryDefine(int row, int variable, double coefficient, List<Use> uses)
    {
        var value = new Terms().Add(-1 / coefficient, draft[row]);
        value.Linear.Clear();
        var (isNorm, bounds) = (value is { Constant: 0, Curved: [( > 0, Term.Norm)] }, draft.Model.Variables.RangeOf(variable));
        if (uses.Count is 0 or > MostUses || !uses.TrueForAll(use => use.Linear > 0 || (use.Square > 0 && isNorm))
            || (bounds != Interval.All && !Keeps(draft.Reader.RangeOf(value), bounds)))
        {
            return false;
        }

        values[variable] = value;
        draft.Drop(row);
        draft.WayBack.Removed.Add(variable);
        var function = new Lazy<Function>(() => value.ToFunction());
        draft.WayBack.AddValues(point => point[variable] = bounds.Clamp(function.Value.Evaluate(point).Value));
        draft.WayBack.AddDuals((point, duals) => duals[draft.NameOf(row)] =
            uses.Sum(use => draft.WeightOf(use.Row, duals) * (use.Linear + 2 * use.Square * point[variable])) / coefficient);
        return true;
    }

    private Terms Substitute(Terms terms)
    {
        var sum = new Terms { Constant = terms.Constant };
        foreach (var (variable, coefficient) in terms.Linear)
        {
            if (values.TryGetValue(variable, out var value))
                sum.Add(coefficient, value);
            else
                sum.Linear.Add((variable, coefficient));
        }

        foreach (var (weight, term) in terms.Curved)
        {
            if (term is Term.Square { Base: { Variables: [var variable], Coefficients: [var factor] } } && values.TryGetValue(variable, out var root))
                sum.Add(weight * Math.Pow(factor * root.Curved[0].Weight, 2), ((Term.Norm)root.Curved[0].Term).Squares);
            else
                sum.Curved.Add((weight, term));
        }

        return sum;
    }

    /// <summary>Linear·t + Square·t², in the cost or in a row.</summary>
    private readonly record struct Use(int Row, double Linear, double Square);
}
