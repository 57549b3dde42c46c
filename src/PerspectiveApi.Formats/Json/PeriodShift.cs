using System.Globalization;
using System.Text.RegularExpressions;
using PerspectiveApi.Modeling;

namespace PerspectiveApi.Formats.Json;

/// <summary>Finds the period in the name of a variable, and moves it back.</summary>
internal sealed partial class PeriodShift
{
    private readonly int periods;
    private readonly bool isSchedule;

    /// <param name="names">Those to be moved.</param>
    /// <param name="isSchedule">Whether they are those of a unit commitment. Null lets the names tell.</param>
    public PeriodShift(int periods, IReadOnlyCollection<string> names, bool? isSchedule)
    {
        (this.periods, this.isSchedule) = (periods, isSchedule ?? names.All(name => OfSchedule().IsMatch(name)));
        First = names.Any(name => PeriodOf(name).Value == "0") ? 0 : 1;
    }

    /// <summary>The first period: 1, or 0 if any name counts from 0.</summary>
    public int First { get; }

    /// <summary>Whether the unit commitment template made the model, which may have been exported since.</summary>
    public static bool IsSchedule(Model model)
    {
        var (variables, rows) = (model.Variables.Names, model.Constraints.Names.ToHashSet());
        return variables.Any(name => name.StartsWith("output[", StringComparison.Ordinal))
            && rows.Any(name => name.StartsWith("demand[", StringComparison.Ordinal))
            && (variables.Any(name => HasRows(name, "on", "switch", "minUp", "minDown") || HasRows(name, "volume", "water")
                    || HasRows(name, "energy", "storage", "mode"))
                || variables.All(name => OfSchedule().IsMatch(name) && !name.StartsWith("on[", StringComparison.Ordinal)));

        // A unit's rows tell the template even where the problem has added variables of its own.
        bool HasRows(string variable, string kind, params string[] rowKinds) =>
            variable.StartsWith($"{kind}[", StringComparison.Ordinal) && rowKinds.All(row => rows.Contains(row + variable[kind.Length..]));
    }

    /// <summary>Such a variable follows from the commitment, and exists only where a stop within the horizon can lead to it.</summary>
    public bool IsWarmStart(string name) => isSchedule && name.StartsWith("warmStart[", StringComparison.Ordinal);

    public bool HasPeriod(string name) => PeriodOf(name).Success;

    /// <summary>Whether its only whole number is the first of several indices, and so may be a period or an item.</summary>
    public bool IsUnclear(string name) => !HasPeriod(name) && NumberFirst().IsMatch(name);

    /// <summary>The name after the shift, or null if it falls before the first period. A name with no period stays.</summary>
    public string? Move(string name) => PeriodOf(name) is not { Success: true } index ? name
        : int.Parse(index.ValueSpan, CultureInfo.InvariantCulture) - periods is var period && period >= First ? Put(name, index, period)
        : null;

    /// <summary>The same variable in the first period, for a name that has a period.</summary>
    public string AtFirst(string name) => Put(name, PeriodOf(name), First);

    private static string Put(string name, Group index, int period) => $"{name[..index.Index]}{period}{name[(index.Index + index.Length)..]}";

    /// <summary>The name of a unit, bus or line may have commas and numbers of its own, so the period is counted from the end.</summary>
    [GeneratedRegex(
        @"^((on|start|stop|output|reserve|volume|spill|flow|angle|shed|surplus|downReserve|reserveShortfall|downReserveShortfall"
        + @"|charge|discharge|charging|discharging|energy)\[(.*,)?(?<period>[0-9]{1,9})"
        + @"|(piece|warmStart)\[.*,(?<period>[0-9]{1,9}),[0-9]+)\]\z",
        RegexOptions.ExplicitCapture | RegexOptions.Singleline)]
    private static partial Regex OfSchedule();

    /// <summary>The only index, or else the first whole number that is an index and not the first.</summary>
    [GeneratedRegex(@"^[^\[]*\[((?<period>[0-9]{1,9})|.*?,(?<period>[0-9]{1,9})(,.*)?)\]\z", RegexOptions.ExplicitCapture | RegexOptions.Singleline)]
    private static partial Regex OfAnyModel();

    [GeneratedRegex(@"^[^\[]*\[[0-9]+,.*\]\z", RegexOptions.Singleline)]
    private static partial Regex NumberFirst();

    private Group PeriodOf(string name) =>
        (isSchedule && OfSchedule().Match(name) is { Success: true } match ? match : OfAnyModel().Match(name)).Groups["period"];
}
