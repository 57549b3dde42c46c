using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Numerics;
using PerspectiveApi.Templates.Parts;
using PerspectiveApi.Templates.Portfolio.Risk;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>
/// The mean loss in the worst scenarios. With S scenarios and the tail's probability p, it is (Rockafellar and Uryasev, 2000)
/// <code>  min over level of  level + Σ max(loss − level, 0) / (p·S).  </code>
/// </summary>
/// <param name="Returns">A row for each scenario.</param>
internal sealed record TailLoss(double[][] Returns, double Probability)
{
    public const string Row = "tailLoss";

    private const double UsualProbability = 0.05;

    /// <summary>How many scenarios the tail has. It need not be whole.</summary>
    private double Size => Probability * Returns.Length;

    /// <summary>Null when the problem has no scenarios, or has only a table and asks nothing about its tail.</summary>
    public static TailLoss? Read(JsonFields fields, Universe universe, PortfolioObjective objective)
    {
        var probability = fields.Optional("tailProbability");
        if (probability is { } given && given.Positive("The probability of the tail") > 0.5)
            throw given.Error("This is the share of the scenarios that count as the worst, at most 0.5. For a level of 95%, write 0.05.");
        var asker = objective == PortfolioObjective.MinTailLoss ? fields.Required("objective") : fields.Optional("maxTailLoss") ?? probability;
        var returns = universe.Returns;
        if (fields.Optional(Scenarios.Field) is { } rows)
            returns = universe is { Returns: not null, Estimate: null } ? returns : Scenarios.Read(rows, universe.Assets.Count);
        else if (asker is null)
            return null;
        else if (universe.Estimate is { } table)
            Scenarios.RequireFew(table.Observations, universe.Assets.Count, asker.Value.Path);
        return new TailLoss(
            returns ?? throw asker!.Value.Error("A tail loss needs 'scenarios', or a table of prices or returns."),
            probability?.Number() ?? UsualProbability);
    }

    /// <summary>Adds the level, and each scenario's excess over it. The weights are the model's first variables.</summary>
    /// <returns>A function that is at least the tail loss, and can be equal to it.</returns>
    public Function AddTo(ModelBuilder model)
    {
        var level = model.AddVariable("lossLevel");
        var tail = new FunctionBuilder().AddLinear(level, 1);
        foreach (var (scenario, returns) in Returns.Index())
        {
            var excess = model.AddVariable($"excessLoss[{scenario + 1}]", lower: 0);
            var row = new FunctionBuilder();
            for (var asset = 0; asset < returns.Length; asset++)
                row.AddLinear(asset, returns[asset]);
            model.AddConstraint($"scenario[{scenario + 1}]", row.AddLinear(level, 1).AddLinear(excess, 1).Build(), 0, double.PositiveInfinity);
            tail.AddLinear(excess, 1 / Size);
        }

        return tail.Build();
    }

    /// <summary>The least loss in the tail, and the mean.</summary>
    public (double ValueAtRisk, double Mean) Of(double[] weights)
    {
        double[] losses = [.. Returns.Select(returns => -Vectors.Dot(returns, weights)).OrderDescending()];
        var level = losses[Math.Max((int)Math.Ceiling(Size - 1e-9), 1) - 1];
        return (level, level + losses.Sum(loss => Math.Max(loss - level, 0)) / Size);
    }
}
