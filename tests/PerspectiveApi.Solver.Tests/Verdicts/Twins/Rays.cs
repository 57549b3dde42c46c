namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Looks for a direction in which a convex twin's cost falls for ever: no term rises along it, and no row or bound ends it.</summary>
internal static class Rays
{
    /// <summary>For a step of at most 1 in each variable.</summary>
    private const double LeastFall = 0.01;

    /// <summary>Each coefficient is shaken by this share, so that a ray does not rest on a coincidence that rounding would undo.</summary>
    private const double Shake = 1e-4;

    public static bool Exist(Twin twin, Box box)
    {
        var dice = new Dice(0);
        Sum Slope(Affine affine) =>
            new(new Affine([.. affine.Entries.Select(entry => (entry.Variable, entry.Weight * (1 + dice.Uniform(-Shake, Shake))))]));
        var rows = new List<Row>();
        var enforced = twin.Rows.Where(row => row.IsEnforcedAt(box.Lower)).ToList();
        foreach (var row in enforced)
            rows.Add(new Row(Slope(row.Body.Linear), double.IsFinite(row.Lower) ? 0 : row.Lower, double.IsFinite(row.Upper) ? 0 : row.Upper));
        foreach (var term in enforced.SelectMany(row => row.Body.Terms).Concat(twin.Cost.Terms))
        {
            var lower = term.Shape is Shape.Exp or Shape.LogSumExp ? double.NegativeInfinity : 0;
            var upper = term.Shape is Shape.MinusLog or Shape.MinusRoot ? double.PositiveInfinity : 0;
            rows.AddRange(term.Arguments.Select(argument => new Row(Slope(argument), lower, upper)));
        }

        var steps = new Box(
            [.. box.Lower.Select(end => double.IsFinite(end) ? 0.0 : -1)],
            [.. box.Upper.Select(end => double.IsFinite(end) ? 0.0 : 1)]);
        return TwinOracle.SolveStrictly(new Twin(twin.Variables, Slope(twin.Cost.Linear), rows), steps)?.Cost < -LeastFall;
    }
}
