namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Each template with lifelike data, and few enough on/off decisions to try them all.</summary>
internal static class TemplateTrials
{
    public static Trial? Draw(Dice dice) => dice.Uniform(0, 1) switch
    {
        < 0.42 => PortfolioTrial.Draw(dice),
        < 0.64 => RegressionTrial.Draw(dice),
        < 0.71 => FixedCostTrials.Sensors(dice),
        < 0.78 => FixedCostTrials.Network(dice),
        < 0.85 => FixedCostTrials.Facilities(dice),
        < 0.92 => CommitmentTrial.Draw(dice),
        _ => OfdmaTrial.Draw(dice),
    };
}
