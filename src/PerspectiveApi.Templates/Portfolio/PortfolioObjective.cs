namespace PerspectiveApi.Templates.Portfolio;

/// <summary>What a portfolio is chosen for.</summary>
public enum PortfolioObjective
{
    MinRisk,
    MaxSharpe,
}
