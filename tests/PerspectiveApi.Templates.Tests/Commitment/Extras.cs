namespace PerspectiveApi.Templates.Tests.Commitment;

/// <summary>What a <see cref="RandomSystem"/> has beyond its units and lines.</summary>
[Flags]
public enum Extras
{
    None = 0,
    Storage = 1,

    /// <summary>Costs by the hour and for a stop, downward reserve, and a price for missing reserve.</summary>
    Market = 2,
    Scenarios = 4,

    /// <summary>A meshed network with no rivers, which must withstand the loss of a line.</summary>
    Outages = 8,
}
