namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>
/// Writes switches and conditions as rows with a big M. That can only remove solutions, and each M is large enough to keep the optimum, so the
/// answer stays the same.
/// </summary>
internal static class BigMs
{
    /// <summary>Replaces each indicator by rows of its variable and its binary.</summary>
    /// <param name="drawM">Larger than any value at the optimum. Without it, only boxed variables are rewritten, with their own bounds.</param>
    /// <param name="addsUp">Whether variables of one switch that are never negative share a row.</param>
    public static Twin Link(Twin twin, Func<double>? drawM, bool addsUp)
    {
        var variables = twin.Variables.ToList();
        var rows = twin.Rows.ToList();
        var summed = new List<(int Variable, int Switch)>();
        foreach (var (index, variable) in twin.Variables.Index())
        {
            if (variable.Switch is not { } binary || (drawM is null && !variable.IsBoxed))
                continue;
            Affine Less(double end) => new([(index, 1), (binary, -end)]);
            variables[index] = new Variable(variable.Name, Math.Min(variable.Lower, 0), Math.Max(variable.Upper, 0)) { IsInteger = variable.IsInteger };
            if (variable.Lower != 0)
                rows.Add(Row.AtLeast(Less(variable.Lower > 0 ? variable.Lower : -drawM?.Invoke() ?? variable.Lower), 0));
            if (addsUp && variable.Lower >= 0)
                summed.Add((index, binary));
            else if (variable.Upper != 0)
                rows.Add(Row.AtMost(Less(variable.Upper < 0 ? variable.Upper : drawM?.Invoke() ?? variable.Upper), 0));
        }

        foreach (var group in summed.GroupBy(pair => pair.Switch, pair => pair.Variable))
            rows.Add(Row.AtMost(Affine.Total(group).Plus(Affine.Of(group.Key, -drawM!())), 0));
        return twin with { Variables = variables, Rows = rows };
    }

    /// <summary>Replaces each conditional row by one for each of its sides, which a big M lifts while the row is off.</summary>
    public static Twin Lift(Twin twin, Optimum optimum, Func<double> drawM)
    {
        var rows = twin.Rows.Where(row => row.When is null).ToList();
        foreach (var row in twin.Rows)
        {
            if (row.When is not var (binary, value))
                continue;
            var atOptimum = double.IsFinite(optimum.Cost) ? row.Body.At(optimum.Point) : 0;
            var needed = Math.Ceiling(2 * Math.Max(atOptimum - row.Upper, row.Lower - atOptimum));
            var whileOff = (value == 1 ? Affine.Of(binary, -1, 1) : Affine.Of(binary)).Times(Math.Max(drawM(), needed));
            if (double.IsFinite(row.Upper))
                rows.Add(new Row(row.Body.Plus(whileOff.Times(-1)), Upper: row.Upper));
            if (double.IsFinite(row.Lower))
                rows.Add(new Row(row.Body.Plus(whileOff), Lower: row.Lower));
        }

        return twin with { Rows = rows };
    }
}
