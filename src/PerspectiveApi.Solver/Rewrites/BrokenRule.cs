using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Looks for a row that held values leave no way to meet, by passing ranges along the linear rows and the switches, as a person would.
/// It only explains a model that has been proved infeasible, and proves nothing itself.
/// </summary>
internal sealed class BrokenRule(VariableTable variables, ConstraintTable rows)
{
    private const int MostPasses = 50;
    private const int MostNamed = 8;

    private readonly Interval[] ranges = [.. Enumerable.Range(0, variables.Count).Select(variables.HullOf)];

    /// <summary>The rows that last raised and last lowered each variable's range.</summary>
    private readonly (int? Raised, int? Lowered)[] reasons = new (int?, int?)[variables.Count];
    private bool hasNarrowed = true;

    /// <summary>The name of the row that cannot be met, and then those of the nearest rows that led there. None if it takes more to see.</summary>
    public static List<string> Find(Model model)
    {
        var search = new BrokenRule(model.Variables, model.Constraints);
        for (var pass = 0; pass < MostPasses && search.hasNarrowed; pass++)
        {
            search.hasNarrowed = false;
            search.FollowSwitches();
            for (var row = 0; row < model.Constraints.Count; row++)
            {
                if (search.Follow(row) is { } isTooHigh)
                    return search.Trace(row, isTooHigh);
            }
        }

        return [];
    }

    private void FollowSwitches()
    {
        foreach (var (variable, indicator) in variables.Indicators.Index().Where(entry => entry.Item != VariableTable.NoIndicator))
        {
            var (on, reason) = (variables.RangeOf(variable), reasons[indicator]);
            if (ranges[indicator].Lower == ranges[indicator].Upper)
                Narrow(variable, ranges[indicator].Lower == 0 ? default : on, reason.Raised ?? reason.Lowered, overrules: true);
        }
    }

    /// <summary>Narrows the row's variables. If it cannot be met, says whether its least activity is too high, or else its largest too low.</summary>
    private bool? Follow(int row)
    {
        if (rows.NonlinearParts.ContainsKey(row) || (rows.Conditions[row] is { } when && ranges[when.Variable] != Interval.At(when.IsOn ? 1 : 0)))
            return null;

        var (first, end, activity, size) = (rows.Linear.Starts[row], rows.Linear.Starts[row + 1], default(Interval), 0.0);
        Interval TermAt(int entry) => ranges[rows.Linear.Variables[entry]].Times(rows.Linear.Coefficients[entry]);
        for (var entry = first; entry < end; entry++)
        {
            var term = TermAt(entry);
            (activity, size) = (activity.Plus(term), Math.Max(size, term.HasZero ? 0 : Math.Min(Math.Abs(term.Lower), Math.Abs(term.Upper))));
        }

        var (room, spare) = (rows.Upper[row] - activity.Lower, activity.Upper - rows.Lower[row]);
        if (Math.Min(room, spare) < -1e-9 * size)
            return room < spare;
        for (var entry = first; entry < end; entry++)
        {
            var term = TermAt(entry);
            var allowed = new Interval(
                double.IsFinite(spare) ? term.Upper - Math.Max(spare, 0) : double.NegativeInfinity,
                double.IsFinite(room) ? term.Lower + Math.Max(room, 0) : double.PositiveInfinity);
            Narrow(rows.Linear.Variables[entry], allowed.Times(1 / rows.Linear.Coefficients[entry]), row, overrules: false);
        }

        return null;
    }

    /// <param name="overrules">Whether it replaces a range that it contradicts, so that the row behind that one shows as broken.</param>
    private void Narrow(int variable, Interval allowed, int? row, bool overrules)
    {
        const double Slack = SolutionChecker.Tolerance;
        if (variables.IsIntegral(variable))
            allowed = new Interval(Math.Ceiling(allowed.Lower - Slack), Math.Floor(allowed.Upper + Slack));
        var (known, both) = (ranges[variable], ranges[variable].Intersect(allowed));
        if (both.IsEmpty && (!overrules || allowed.IsEmpty))
            return;
        ranges[variable] = both.IsEmpty ? allowed : both;
        var (isRaised, isLowered) = (ranges[variable].Lower > known.Lower, ranges[variable].Upper < known.Upper);
        reasons[variable] = (isRaised ? row : reasons[variable].Raised, isLowered ? row : reasons[variable].Lowered);
        hasNarrowed |= isRaised || isLowered;
    }

    private List<string> Trace(int broken, bool isTooHigh)
    {
        var causes = rows.Linear.TermsOf(broken)
            .Select(term => term.Coefficient > 0 == isTooHigh ? reasons[term.Variable].Raised : reasons[term.Variable].Lowered);
        return [.. causes.OfType<int>().Prepend(broken).Distinct().Take(MostNamed).Select(row => rows.Names[row])];
    }
}
