using System.Text.Json;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>A portfolio problem as the user stated it, checked, and with one entry for each asset in every list.</summary>
/// <param name="Covariance">Symmetric and positive semidefinite, whole, by rows.</param>
internal sealed record PortfolioInput(
    string? Name,
    string[] Assets,
    double[] Covariance,
    double[]? ExpectedReturns,
    double? MinReturn,
    double[] BuyIn,
    double[] MaxWeight,
    long? MaxAssets,
    double Budget,
    PortfolioObjective Objective,
    double? RiskFreeRate)
{
    private static readonly string[] Fields =
    [
        "type", "name", "assets", "covariance", "expectedReturns", "minReturn", "buyIn", "maxWeight", "maxAssets", "budget",
        "objective", "riskFreeRate",
    ];

    public static PortfolioInput Read(JsonInput problem, WarningList warnings)
    {
        var fields = problem.Fields(Fields);
        var covariance = fields.Required("covariance");
        var matrix = CovarianceMatrix.Read(covariance);
        var count = covariance.Length;
        var input = new PortfolioInput(
            fields.Title(),
            fields.Optional("assets") is { } assets
                ? ReadAssets(assets, count)
                : [.. Enumerable.Range(1, count).Select(number => $"{number}")],
            matrix,
            fields.Optional("expectedReturns") is { } returns ? ReadList(returns, count) : null,
            fields.Optional("minReturn")?.Number(),
            ReadWeightLimits(fields.Optional("buyIn"), count, byDefault: 0),
            ReadWeightLimits(fields.Optional("maxWeight"), count, byDefault: 1),
            fields.Optional("maxAssets")?.WholeNumber(0, int.MaxValue),
            fields.Optional("budget")?.Number() ?? 1,
            fields.Optional("objective")?.Choice<PortfolioObjective>("objective") ?? PortfolioObjective.MinRisk,
            fields.Optional("riskFreeRate")?.Number());

        if (input is { MinReturn: not null, ExpectedReturns: null })
            throw fields.Required("minReturn").Error("A least return needs 'expectedReturns'.");
        if (input is { Objective: PortfolioObjective.MaxSharpe, ExpectedReturns: null })
            throw fields.Required("objective").Error("The Sharpe ratio needs 'expectedReturns'.");
        if (input is { RiskFreeRate: not null, ExpectedReturns: null })
            throw fields.Required("riskFreeRate").Error("A risk-free rate needs 'expectedReturns'.");
        if (input.RiskFreeRate is { } rate && !Array.TrueForAll(input.ExpectedReturns!, mean => double.IsFinite(mean - rate)))
            throw fields.Required("riskFreeRate").Error("The rate is too large to compute with. Use smaller units.");
        if (input.Budget <= 0)
            throw fields.Required("budget").Error($"The budget must be above 0, but is {input.Budget}.");
        input.WarnOfLimits(fields, warnings);
        new CovarianceRepair(matrix, input.Assets, covariance.Path, warnings).Apply();
        return input;
    }

    private void WarnOfLimits(JsonFields fields, WarningList warnings)
    {
        if (Budget > 1 && fields.Optional("maxWeight") is null)
        {
            var message =
                $"The budget is {Budget}, but no weight may exceed 1, the default of 'maxWeight', which is in the budget's units.";
            warnings.Add("default-max-weight", message, fields.Required("budget").Path);
        }

        for (var asset = 0; asset < Assets.Length; asset++)
        {
            if (BuyIn[asset] <= MaxWeight[asset])
                continue;
            var buyIn = fields.Required("buyIn");
            warnings.AddForcedOff(
                Assets[asset], BuyIn[asset], MaxWeight[asset], (buyIn.Kind == JsonValueKind.Array ? buyIn.Item(asset) : buyIn).Path);
        }
    }

    private static string[] ReadAssets(JsonInput list, int count)
    {
        RequireOneForEachAsset(list, count);
        HashSet<string> seen = [];
        return [.. list.Items().Select(
            item => seen.Add(item.Name()) ? item.Name() : throw item.Error($"The asset {Wording.Quote(item.Name())} is listed twice."))];
    }

    private static double[] ReadWeightLimits(JsonInput? field, int count, double byDefault)
    {
        if (field is { Kind: JsonValueKind.Array } list)
        {
            RequireOneForEachAsset(list, count);
            return [.. list.Items().Select(ReadWeightLimit)];
        }

        var limits = new double[count];
        Array.Fill(limits, field is { } number ? ReadWeightLimit(number) : byDefault);
        return limits;
    }

    private static double ReadWeightLimit(JsonInput limit) =>
        limit.Number() is >= 0 and var number
            ? number
            : throw limit.Error($"A limit on a long weight is 0 or more, but this is {limit.Number()}.");

    private static double[] ReadList(JsonInput list, int count)
    {
        RequireOneForEachAsset(list, count);
        var numbers = new double[count];
        list.CopyNumbersTo(numbers);
        return numbers;
    }

    private static void RequireOneForEachAsset(JsonInput list, int count)
    {
        if (list.Length != count)
            throw list.Error($"Expected {count} entries, one for each row of the covariance, but found {list.Length}.");
    }
}
