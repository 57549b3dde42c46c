using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Formulation;

/// <summary>The names of variables and rows. They count periods from 1.</summary>
internal static class Names
{
    public const string On = "on";
    public const string Output = "output";
    public const string Volume = "volume";
    public const string Spill = "spill";
    public const string Charge = "charge";
    public const string Discharge = "discharge";
    public const string Energy = "energy";
    public const string Flow = "flow";
    public const string Outage = "outage";
    public const string Shed = "shed";
    public const string Surplus = "surplus";
    public const string Demand = "demand";

    /// <param name="item">A unit, bus or line; null for the whole system.</param>
    public static string Of(string kind, string? item, int period) => item is null ? $"{kind}[{period + 1}]" : $"{kind}[{item},{period + 1}]";

    public static string Of(string kind, string item, int period, int part) => $"{kind}[{item},{period + 1},{part + 1}]";

    /// <summary>Two lines as one item. A comma in the first is escaped, so that no two pairs read alike.</summary>
    public static string Pair(Line lost, Line other) =>
        $"{lost.Name.Replace(@"\", @"\\", StringComparison.Ordinal).Replace(",", @"\,", StringComparison.Ordinal)},{other.Name}";

    /// <summary>A name with its scenario, if it has one, as the first index.</summary>
    public static string In(string? scenario, string name) => scenario is null ? name : name.Insert(name.IndexOf('[') + 1, $"{scenario},");
}
