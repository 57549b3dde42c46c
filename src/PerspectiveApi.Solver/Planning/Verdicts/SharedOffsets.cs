namespace PerspectiveApi.Solving.Planning;

/// <summary>
/// Finds variables that rows only compare with each other, as in start₂ − start₁ ≥ 14, and that lie far from 0 beside those differences, as
/// times since 1970 do. Those that the rows keep that far out have one origin in common. Another, such as a lateness, may lie near 0, and
/// measured from that origin would lose its digits.
/// </summary>
internal static class SharedOffsets
{
    /// <summary>The variables share an offset when a bound keeps one of them this many of their usual differences from 0.</summary>
    private const double Offset = 1e4;

    /// <summary>A variable is kept far out by a bound, or by a row with another that is, which lets it come nearer by this share at most.</summary>
    private const double Slip = 1e-2;

    /// <summary>The origin of each variable that has one.</summary>
    public static Dictionary<int, double> Find(Model model)
    {
        var (variables, rows) = (model.Variables, model.Constraints);
        var (groups, differences) = (new Partition<int>(), new List<Difference>());
        var nearest = variables.Lower.Zip(variables.Upper, (lower, upper) => new Interval(lower, upper).Clamp(0)).ToArray();
        for (var row = 0; row < rows.Count; row++)
        {
            if (rows.NonlinearParts.ContainsKey(row))
                continue;
            if (rows.Linear.VariablesOf(row) is [var only] && rows.Conditions[row] is null)
            {
                nearest[only] = rows.SidesOf(row).DividedBy(rows.Linear.CoefficientsOf(row)[0]).Clamp(nearest[only]);
            }
            else if (AsDifference(model, row) is { } difference)
            {
                differences.Add(difference);
                groups.Join(difference.First, difference.Second);
            }
        }

        var origins = new Dictionary<int, double>();
        foreach (var group in differences.GroupBy(difference => groups.RootOf(difference.First)))
        {
            var members = group.SelectMany(difference => new[] { difference.First, difference.Second }).Distinct().ToList();
            var origin = members.Select(member => nearest[member]).MaxBy(Math.Abs);
            var step = Magnitudes.LowerMedian(group.Select(difference => difference.Step).ToList());
            if (step > 0 && double.IsFinite(origin) && Math.Abs(origin) > Offset * step)
                KeptFar(members, [.. group], nearest, origin).ForEach(member => origins[member] = origin);
        }

        return origins;
    }

    private static List<int> KeptFar(List<int> members, List<Difference> differences, double[] nearest, double origin)
    {
        var slip = Slip * Math.Abs(origin);
        var drawn = differences
            .SelectMany(own => new[] { own, new Difference(own.Second, own.First, own.Step, own.Range.Scaled(-1)) })
            .Where(link => link.Range.Scaled(Math.Sign(origin)).Lower >= -slip)
            .ToLookup(link => link.Second, link => link.First);
        var far = members.FindAll(member => Math.Abs(nearest[member] - origin) <= slip);
        var seen = far.ToHashSet();
        for (var next = 0; next < far.Count; next++)
            far.AddRange(drawn[far[next]].Where(seen.Add));
        return far;
    }

    /// <summary>Reads a row a·(x − z) + integers.</summary>
    private static Difference? AsDifference(Model model, int row)
    {
        var rows = model.Constraints;
        var members = rows.Linear.VariablesOf(row);
        var coefficients = rows.Linear.CoefficientsOf(row);
        var (first, second, whole) = (-1, -1, 0.0);
        var range = rows.Conditions[row] is null ? rows.SidesOf(row) : new Interval(double.NegativeInfinity, double.PositiveInfinity);
        for (var term = 0; term < members.Length; term++)
        {
            if (model.Variables.IsIntegral(members[term]))
            {
                whole += coefficients[term];
                range = range.Plus(model.Variables.HullOf(members[term]).Scaled(-coefficients[term]));
            }
            else if (second >= 0 || !Frame.MayShift(model.Variables, members[term]))
            {
                return null;
            }
            else
            {
                (first, second) = (term, first);
            }
        }

        if (second < 0 || coefficients[first] != -coefficients[second])
            return null;
        double LeastOf(double side) => LeastSizes.Least(Math.Abs(side), Math.Abs(side - whole));
        var step = LeastSizes.Least(LeastOf(rows.Lower[row]), LeastOf(rows.Upper[row]));
        return new Difference(members[first], members[second], step / Math.Abs(coefficients[first]), range.DividedBy(coefficients[first]));
    }

    /// <param name="Step">The least side that the row puts on First − Second while its integers are all 0, or all 1.</param>
    /// <param name="Range">What it allows of that difference, whatever they are.</param>
    private readonly record struct Difference(int First, int Second, double Step, Interval Range);
}
