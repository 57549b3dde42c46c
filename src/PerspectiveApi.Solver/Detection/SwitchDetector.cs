using System.Runtime.CompilerServices;
using PerspectiveApi.Modeling;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// Finds each variable x and binary y for which y = 0 forces x = 0, from declarations and from rows that hold only
/// x and y, however they are scaled, negated or ordered.
/// </summary>
internal sealed class SwitchDetector
{
    private static readonly ConditionalWeakTable<Model, OnOffStructure> Detected = [];

    private readonly Model model;
    private readonly VariableTable variables;
    private readonly List<BoundRow>?[] boundRowsOf;
    private readonly int[] switches;
    private readonly Interval[] ranges;
    private readonly List<BoundRow> absorbed = [];
    private readonly List<Implication> implications = [];
    private readonly Lazy<int[]> reasonsToBeOn;

    private SwitchDetector(Model model)
    {
        this.model = model;
        variables = model.Variables;
        boundRowsOf = new List<BoundRow>?[variables.Count];
        switches = new int[variables.Count];
        ranges = new Interval[variables.Count];
        reasonsToBeOn = new(() => DownLocks.Count(model));
    }

    public static OnOffStructure Detect(Model model) => Detected.GetValue(model, Read);

    /// <summary>The row as a bound on one variable, if it is one.</summary>
    public static BoundRow? AsBoundRow(Model model, int row)
    {
        var (constraints, variables) = (model.Constraints, model.Variables);
        var terms = constraints.Linear.VariablesOf(row);
        var coefficients = constraints.Linear.CoefficientsOf(row);
        if (terms.Length is not (1 or 2) || constraints.NonlinearParts.ContainsKey(row))
            return null;
        var sides = new Interval(constraints.Lower[row], constraints.Upper[row]);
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

    private void Classify(int variable)
    {
        var declared = new Interval(variables.Lower[variable], variables.Upper[variable]);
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
        return reasonsToBeOn.Value[binary] == ownReasons;
    }
}
