namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A twin of some kind with its optimum. Each draw gives null when the answer is ill-posed.</summary>
internal sealed record SolvedTwin(string Kind, Twin Twin, Optimum Optimum)
{
    /// <summary>From this many integers on, a linear model goes to the outer approximation.</summary>
    private const int ManyIntegers = 30;

    public static SolvedTwin? Of(string kind, Twin twin) => TwinOracle.Solve(twin) is { } optimum ? new SolvedTwin(kind, twin, optimum) : null;

    public static SolvedTwin? General(Dice dice, bool hasIntegers, double conditionalShare)
    {
        var curvature = dice.Pick(
            Curvature.Linear, Curvature.QuadraticCost, Curvature.QuadraticCost, Curvature.Quadratic, Curvature.Quadratic,
            Curvature.Convex, Curvature.Convex, Curvature.Convex, Curvature.Nonconvex);
        var kind = $"{Attempt.NameOf(curvature)}{(hasIntegers ? "" : ", continuous")}";
        return Of(kind, GeneralTwin.Draw(dice, curvature, hasIntegers, conditionalShare));
    }

    public static SolvedTwin? Separable(Dice dice) => dice.Whole(0, 2) switch
    {
        0 => Of("knapsack", StructuredTwins.Knapsack(dice)),
        1 => Of("flow", StructuredTwins.Flow(dice)),
        _ => Of("facility", StructuredTwins.Facility(dice)),
    };

    public static SolvedTwin Covering(Dice dice, bool isLarge, bool hasTopUps)
    {
        var (twin, optimum) = CoveringTwin.Draw(dice, isLarge ? dice.Whole(ManyIntegers, ManyIntegers + 6) : dice.Whole(4, 12), hasTopUps);
        return new SolvedTwin($"{(isLarge ? "large" : "small")} covering{(hasTopUps ? "" : ", pure")}", twin, optimum);
    }
}
