namespace PerspectiveApi.Templates.Portfolio;

/// <summary>What a portfolio is chosen for.</summary>
internal enum PortfolioObjective
{
    MinRisk,
    MaxSharpe,
    MaxReturn,
    Utility,
    MinTailLoss,
}

/// <summary>The risk that an objective counts: that of the weights, or of their distance from the benchmark.</summary>
internal enum RiskMeasure
{
    Total,
    Active,
}
