using System.Runtime.CompilerServices;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// Finds each variable x and binary y for which y = 0 forces x = 0, from declarations and from rows that hold only
/// x and y, however they are scaled, negated or ordered.
/// </summary>
internal sealed class SwitchDetector(Model model)
{
    /// <summary>A range is one value when its width is at most this share of its size.</summary>
    private const double PointWidth = 1e-11;

    private static readonly ConditionalWeakTable<Model, OnOffStructure> Detected = [];

    private readonly VariableTable variables = model.Variables;
    private readonly List<BoundRow>?[] boundRowsOf = new List<BoundRow>?[model.Variables.Count];
    private readonly int[] switches = new int[model.Variables.Count];
    private readonly Interval[] ranges = new Interval[model.Variables.Count];
    private readonly List<BoundRow> absorbed = [];
    private readonly List<Implication> implications = [];

    private int[] ReasonsToBeOn => field ??= DownLocks.Count(model);

    public static OnOffStructure Detect(Model model) => Detected.GetValue(model, Read);

    /// <summary>
    /// The structure's links, those with another off-value or that are off at 1, and every further switch of a variable. They hold even
    /// where other rows fix the switch.
    /// </summary>
    public static IEnumerable<Switch> AllLinks(Model model) =>
        Detect(model).Links.Concat(LinksOfRows(model)).DistinctBy(link => (link.Column, link.On));

    /// <summary>The row as a bound on one variable, if it is one.</summary>
    public static BoundRow? AsBoundRow(Model model, int row)
    {
        var (constraints, variables) = (model.Constraints, model.Variables);
        var terms = constraints.Linear.VariablesOf(row);
        var coefficients = constraints.Linear.CoefficientsOf(row);
        if (terms.Length is not (1 or 2) || constraints.NonlinearParts.ContainsKey(row))
            return null;
        var sides = constraints.SidesOf(row);
        var condition = constraints.Conditions[row];
        if (terms.Length == 1)
        {
            var range = sides.DividedBy(coefficients[0]);
            return condition is not { } when ? new BoundRow(row, terms[0], OnOffStructure.NoSwitch, coefficients[0], range, range)
                : new BoundRow(row, terms[0], when.Variable, coefficients[0], when.IsOn ? Interval.All : range, when.IsOn ? range : Interval.All);
        }

        if (condition is not null || variables.IsBinary(terms[0]) == variables.IsBinary(terms[1]))
            return null;
        var (x, y) = variables.IsBinary(terms[1]) ? (0, 1) : (1, 0);
        return new BoundRow(
            row, terms[x], terms[y], coefficients[x], sides.DividedBy(coefficients[x]), sides.Shift(-coefficients[y]).DividedBy(coefficients[x]));
    }

    private static OnOffStructure Read(Model model)
    {
        var detector = new SwitchDetector(model);
        for (var row = 0; row < model.Constraints.Count; row++)
        {
            if (AsBoundRow(model, row) is { } boundRow)
                (detector.boundRowsOf[boundRow.Variable] ??= []).Add(boundRow);
        }

        for (var variable = 0; variable < model.Variables.Count; variable++)
            detector.Classify(variable);
        return new OnOffStructure(detector.switches, detector.ranges, detector.absorbed, detector.implications);
    }

    private static IEnumerable<Switch> LinksOfRows(Model model)
    {
        var variables = model.Variables;
        var pairs = Enumerable.Range(0, model.Constraints.Count).Select(row => AsBoundRow(model, row)).OfType<BoundRow>()
            .Where(row => row.Binary >= 0 && row.Binary != row.Variable && !variables.MayBeOff(row.Variable));
        foreach (var pair in pairs.GroupBy(row => (row.Variable, row.Binary)))
        {
            var declared = variables.RangeOf(pair.Key.Variable);
            Interval[] ranges = [pair.Aggregate(declared, (range, row) => range.Intersect(row.Off)),
                pair.Aggregate(declared, (range, row) => range.Intersect(row.On))];
            for (var offAt = 0; offAt < 2; offAt++)
            {
                if (ranges[offAt].IsBounded && Math.Abs(ranges[offAt].Width) <= PointWidth * ranges[offAt].Magnitude)
                    yield return new Switch(pair.Key.Variable, new Literal(pair.Key.Binary, offAt == 0), ranges[offAt].Lower, ranges[1 - offAt]);
            }
        }
    }

    private void Classify(int variable)
    {
        var declared = variables.RangeOf(variable);
        var rows = boundRowsOf[variable] ?? [];
        var indicator = variables.Indicators[variable];
        var isSemi = variables.IsSemi(variable) && !declared.HasZero;
        int binary;
        if (variables.IsBinary(variable))
        {
            binary = OnOffStructure.NoSwitch;
            if (indicator != VariableTable.NoIndicator)
            {
                implications.Add(new Implication(variable, indicator, IsEquivalence: !declared.HasZero));
                declared = declared.WithZero();
            }
        }
        else
        {
            binary = indicator != VariableTable.NoIndicator ? indicator : FindSwitch(isSemi ? declared.WithZero() : declared, rows);
            if (isSemi && (binary == OnOffStructure.NoSwitch || !ServesAsOwnSwitch(variable, binary, rows)))
            {
                if (indicator != VariableTable.NoIndicator)
                    implications.Add(new Implication(variable, indicator, IsEquivalence: false));
                binary = OnOffStructure.OwnSwitch;
            }
        }

        switches[variable] = binary;
        var range = declared;
        foreach (var row in rows)
        {
            // A row that rules out the off state stays an ordinary row.
            if ((row.Binary == OnOffStructure.NoSwitch || row.Binary == binary) && (binary == OnOffStructure.NoSwitch || row.Off.HasZero))
            {
                range = range.Intersect(row.On);
                absorbed.Add(row);
            }
        }

        ranges[variable] = variables.IsIntegral(variable) ? range.RoundInward() : range.Mend();
    }

    /// <summary>The first binary whose rows, at 0, leave the variable no value but 0.</summary>
    private static int FindSwitch(Interval range, List<BoundRow> rows)
    {
        foreach (var row in rows.Where(row => row.Binary == OnOffStructure.NoSwitch))
            range = range.Intersect(row.Off);
        foreach (var group in rows.Where(row => row.Binary != OnOffStructure.NoSwitch).GroupBy(row => row.Binary))
        {
            if (group.Aggregate(range, (off, row) => off.Intersect(row.Off)).IsZero)
                return group.Key;
        }

        return OnOffStructure.NoSwitch;
    }

    /// <summary>
    /// A semicontinuous variable may be 0 while its binary is 1. That state can be dropped when a row forbids it,
    /// or when nothing but this variable gains from the binary being 1.
    /// </summary>
    private bool ServesAsOwnSwitch(int variable, int binary, List<BoundRow> rows)
    {
        var links = rows.Where(row => row.Binary == binary && row.Off.HasZero).ToList();
        if (links.Any(row => !row.On.HasZero))
            return true;
        var ownReasons = links.Count(row => DownLocks.Locks(model.Constraints, row.Row, binary)) + (variables.Indicators[variable] == binary ? 1 : 0);
        return ReasonsToBeOn[binary] == ownReasons;
    }
}
