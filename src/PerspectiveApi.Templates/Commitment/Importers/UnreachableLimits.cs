using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Importers;

/// <summary>
/// In both JSON layouts, a limit below the least output means that the unit never starts, or never stops. The template says so by a least
/// time without end.
/// </summary>
internal static class UnreachableLimits
{
    /// <summary>Hours.</summary>
    private const double Forever = 1e9;

    public static ThermalUnit AsLeastTimes(ThermalUnit unit)
    {
        if (unit.StartUpLimit < unit.MinOutput.Least)
            unit = unit with { StartUpLimit = double.PositiveInfinity, InitialStartUpLimit = null, MinDownHours = Forever };
        return unit.ShutDownLimit < unit.MinOutput.Least ? unit with { ShutDownLimit = double.PositiveInfinity, MinUpHours = Forever } : unit;
    }
}
