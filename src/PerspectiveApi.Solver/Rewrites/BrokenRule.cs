using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Looks for a row that held values leave no way to meet, by passing ranges along the linear rows and the switches, as a person would.
/// It only explains a model that has been proved infeasible, and proves nothing itself.
/// </summary>
internal sealed class BrokenRule
{
    private const int MostPasses = 50;
    private const int MostNamed = 8;

    private readonly VariableTable variables;
    private readonly ConstraintTable rows;
    private readonly Interval[] ranges;

    /// <summary>The rows that last raised and last lowered each variable's range.</summary>
    private readonly (int? Raised, int? Lowered)[] reasons;
    private bool hasNarrowed = true;

    private BrokenRule(Model model)
    {
        (variables, rows, reasons) = (model.Variables, model.Constraints, new (int?, int?)[model.Variables.Count]);
        ranges = [.. Enumerable.Range(0, variables.Count).Select(variable =>
            variables.IsSemi(variable) || variables.Indicators[variable] != VariableTable.NoIndicator
                ? new Interval(Math.Min(variables.Lower[variable], 0), Math.Max(variables.Upper[variable], 0))
                : new Interval(variables.Lower[variable], variables.Upper[variable]))];
    }

    /// <summary>The name of the row that cannot be met, and then those of the nearest rows that led there. None if it takes more to see.</summary>
    public static List<string> Find(Model model)
    {
        var search = new BrokenRule(model);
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
            var (on, reason) = (new Interval(variables.Lower[variable], variables.Upper[variable]), reasons[indicator]);
            if (ranges[indicator].Lower == ranges[indicator].Upper)
                Narrow(variable, ranges[indicator].Lower == 0 ? default : on, reason.Raised ?? reason.Lowered, overrules: true);
        }
    }

    /// <summary>Narrows the row's variables. If it cannot be met, says whether its least activity is too high, or else its largest too low.</summary>
    private bool? Follow(int row)
    {
        if (rows.NonlinearParts.ContainsKey(row)
            || (rows.Conditions[row] is { } condition && ranges[condition.Variable] != new Interval(condition.IsOn ? 1 : 0, condition.IsOn ? 1 : 0)))
        {
            return null;
        }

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
        List<int> found = [broken];
        for (var entry = rows.Linear.Starts[broken]; entry < rows.Linear.Starts[broken + 1] && found.Count < MostNamed; entry++)
        {
            var (raised, lowered) = reasons[rows.Linear.Variables[entry]];
            if ((rows.Linear.Coefficients[entry] > 0 == isTooHigh ? raised : lowered) is { } reason && !found.Contains(reason))
                found.Add(reason);
        }

        return found.ConvertAll(row => rows.Names[row]);
    }
}
