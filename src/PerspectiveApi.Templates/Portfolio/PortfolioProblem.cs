using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>The <c>portfolio</c> template: least variance under buy-ins, a least return and a limit on the holdings.</summary>
internal sealed record PortfolioProblem(PortfolioInput Input, IReadOnlyList<Warning> Warnings)
    : Problem(TypeName, PortfolioFormulation.Build(Input), Warnings)
{
    public const string TypeName = "portfolio";

    public static Problem Read(JsonInput problem)
    {
        var warnings = new WarningList();
        var input = PortfolioInput.Read(problem, warnings);
        return new PortfolioProblem(input, warnings.Build());
    }

    public override JsonObject? Report(Result result)
    {
        if (result.Relaxed || result.Values is not { } values)
            return null;
        var weights = new double[Input.Assets.Length];
        List<Holding> holdings = [];
        var expectedReturn = Input.ExpectedReturns is null ? (double?)null : 0;
        for (var asset = 0; asset < weights.Length; asset++)
        {
            weights[asset] = values[Model.Variables.Names[asset]];
            expectedReturn += Input.ExpectedReturns?[asset] * weights[asset];
            if (weights[asset] != 0)
                holdings.Add(new Holding(Input.Assets[asset], weights[asset]));
        }

        var isSharpe = Input.Objective == PortfolioObjective.MaxSharpe;
        var variance = Math.Max(0, isSharpe ? values["variance"] : Model.Objective.Evaluate(weights).Value);
        var sharpeRatio = isSharpe || Input.RiskFreeRate is not null
            ? (expectedReturn - (Input.RiskFreeRate ?? 0) * weights.Sum()) / Math.Sqrt(variance) : null;
        holdings = [.. holdings.OrderByDescending(holding => holding.Weight)];
        return new PortfolioReport(holdings, holdings.Count, variance, Math.Sqrt(variance), expectedReturn, sharpeRatio).ToJson();
    }
}
