namespace PerspectiveApi.Modeling.Rewriting;

/// <summary>Writes special ordered sets with switches, which need no bound on a member.</summary>
internal static class OrderedSetRewrites
{
    /// <summary>Leaves no set. Each member gets a binary that is 1 wherever the member is not 0, and rows limit those binaries.</summary>
    /// <returns>That binary, for each member.</returns>
    public static Dictionary<int, int> WriteOutOrderedSets(this ModelDraft draft)
    {
        Dictionary<int, int> switches = [];
        foreach (var set in draft.OrderedSets.Where(set => set.Variables.Length > set.Type))
        {
            draft.Note("Special ordered sets are written with binaries: X_nonzero lets a member X leave 0.");
            int[] nonzero =
                [.. set.Variables.Select(member => switches.TryGetValue(member, out var known) ? known : switches[member] = SwitchOf(draft, member))];
            if (set.Type == 1)
                AddAtMost(draft, $"{set.Name}_one", nonzero.Select(binary => (binary, 1.0)), 1);
            else
                AddLadder(draft, set.Name, nonzero);
        }

        draft.OrderedSets.Clear();
        return switches;
    }

    private static int SwitchOf(ModelDraft draft, int index)
    {
        var member = draft.Variables[index];
        if (member.Type == VariableType.Binary)
            return index;
        var mayBeZeroWhileOn = member.IsSemi || member is { Lower: <= 0, Upper: >= 0 };
        if (member.IsSwitched && !mayBeZeroWhileOn)
            return member.Indicator;
        var nonzero = draft.Add(new DraftVariable($"{member.Name}_nonzero", VariableType.Binary, mayBeZeroWhileOn ? 0 : 1, 1));
        if (member.IsSwitched)
            AddAtMost(draft, $"{member.Name}_switch", [(nonzero, 1), (member.Indicator, -1)], 0);
        if (mayBeZeroWhileOn)
            draft.Variables[index] = member with { Type = member.IsIntegral ? VariableType.Integer : VariableType.Continuous, Indicator = nonzero };
        return nonzero;
    }

    /// <summary>
    /// Step t[k] is 1 when the pair that may leave 0 starts at or before member k, so t[k−1] ≤ t[k] and nonzero[k] ≤ t[k] − t[k−2].
    /// A branch on a step puts all the members on one side of it to 0.
    /// </summary>
    private static void AddLadder(ModelDraft draft, string name, int[] nonzero)
    {
        int[] steps =
            [.. Enumerable.Range(1, nonzero.Length - 2).Select(k => draft.Add(new DraftVariable($"{name}_step{k}", VariableType.Binary, 0, 1)))];
        for (var k = 0; k < nonzero.Length; k++)
        {
            List<(int, double)> terms = [(nonzero[k], 1)];
            if (k < steps.Length)
                terms.Add((steps[k], -1));
            if (k >= 2)
                terms.Add((steps[k - 2], 1));
            AddAtMost(draft, $"{name}_member{k + 1}", terms, k < steps.Length ? 0 : 1);
            if (k > 0 && k < steps.Length)
                AddAtMost(draft, $"{name}_order{k}", [(steps[k - 1], 1), (steps[k], -1)], 0);
        }
    }

    private static void AddAtMost(ModelDraft draft, string name, IEnumerable<(int Variable, double Coefficient)> terms, double upper)
    {
        var sum = terms.Aggregate(new FunctionBuilder(), (body, term) => body.AddLinear(term.Variable, term.Coefficient));
        draft.Add(new DraftRow(name, sum.Build(), double.NegativeInfinity, upper));
    }
}
