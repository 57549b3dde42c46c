namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Draws expressions over the whole language. Arguments are shifted and scaled so that no pole and no overflow lies in the box.</summary>
internal sealed class RandomTrees(Dice dice, IReadOnlyList<Variable> variables)
{
    private const double LargestValue = 1e6;
    private const double LargestExponent = 10;
    private const double LargestAngle = 30;

    /// <summary>Up to this argument, a form that cancels keeps eight digits when it is evaluated as written.</summary>
    private const double LargestCancelling = 3e3;

    /// <summary>A point this far past the edge of a domain counts as on it.</summary>
    private const double EdgeRounding = 1e-9;

    public Tree Draw(int depth)
    {
        if (depth == 0)
            return Leaf();
        var tree = dice.Uniform(0, 1) switch
        {
            < 0.4 => Function(Draw(depth - 1)),
            < 0.73 => Operation(Draw(depth - 1), Draw(dice.Whole(0, depth - 1))),
            < 0.86 => OfQuotient(),
            < 0.97 => Cancelling(Draw(dice.Whole(0, depth - 1))),
            _ => CutByDomain(),
        };
        return Within(LargestValue, tree);
    }

    /// <summary>Scales by a power of ten, if that is needed.</summary>
    private static Tree Within(double size, Tree tree) =>
        tree.Size <= size ? tree : Dice.ToDigits(Math.Pow(10, Math.Floor(Math.Log10(size / tree.Size))), 1) * tree;

    private static Tree Exp(Tree tree) => tree.Call("exp", Math.Exp);

    private static Tree Log(Tree tree) => tree.Call("log", Math.Log);

    private static Tree Root(Tree tree) => tree.Call("sqrt", Math.Sqrt);

    /// <summary>√(u² + 1) + u, without its cancellation.</summary>
    private static double RootPlus(double u) => u >= 0 ? double.Hypot(u, 1) + u : 1 / (double.Hypot(u, 1) - u);

    private Tree Bare(int index)
    {
        var variable = variables[index];
        return new Tree(variable.Name, point => point[index], variable.IsSemi ? 0 : variable.Lower, variable.Upper);
    }

    private Tree Leaf()
    {
        var bare = Bare(dice.Whole(0, variables.Count - 1));
        return dice.Uniform(0, 1) switch
        {
            < 0.5 => bare,
            < 0.7 when variables.Count > 1 => dice.Signed(0.2, 3) * Bare(0) + dice.Signed(0.2, 3) * Bare(1) + dice.Number(-3, 3),
            _ => dice.Signed(0.2, 3) * bare + dice.Number(-3, 3),
        };
    }

    /// <summary>Shifts a range to above 0, often only just.</summary>
    private Tree Positive(Tree tree)
    {
        var width = Math.Max(tree.High - tree.Low, 0.01 * (1 + tree.Size));
        if (tree.Low > 1e-4 * width && dice.Chance(0.7))
            return tree;
        var margin = width * (dice.Chance(0.5) ? dice.Magnitude(1e-4, 2e-2) : dice.Magnitude(2e-2, 1));
        var decimals = Math.Clamp(1 - (int)Math.Floor(Math.Log10(margin)), 0, 15);
        return dice.Chance(0.5) ? tree + Math.Round(margin - tree.Low, decimals) : Tree.Constant(Math.Round(tree.High + margin, decimals)) - tree;
    }

    private Tree AwayFromZero(Tree tree) => dice.Chance(0.75) ? Positive(tree) : -Positive(tree);

    private Tree Function(Tree tree) => dice.Whole(0, 11) switch
    {
        0 => Exp(Within(LargestExponent, tree)),
        1 => Log(Positive(tree)),
        2 => dice.Chance(0.5) ? Positive(tree).Call("log2", Math.Log2) : Positive(tree).Call("log10", Math.Log10),
        3 => Root(tree.Low == 0 ? tree : Positive(tree)),
        4 => tree.Call("abs", Math.Abs),
        5 => Within(LargestAngle, tree).Call("sin", Math.Sin) with { Low = -1, High = 1 },
        6 => Within(LargestAngle, tree).Call("cos", Math.Cos) with { Low = -1, High = 1 },
        7 => tree.ToThe(dice.Pick(2, 2, 3, 4, 5)),
        8 => Positive(tree).ToThe(dice.Pick(0.3, 0.5, 0.75, 1.5, 2.5, -0.5, -1.5)),
        9 => AwayFromZero(tree).ToThe(dice.Pick(-1, -2, -3)),
        10 => Tree.Constant(dice.Pick(0.5, 2, 10)).ToThe(Within(LargestExponent / 2, tree)),
        _ => -tree.ToThe(2),
    };

    private Tree Operation(Tree left, Tree right) => dice.Whole(0, 12) switch
    {
        <= 2 => left + dice.Number(0.1, 3) * right,
        <= 4 => left - dice.Number(0.1, 3) * right,
        <= 7 => left * right,
        <= 10 => left / AwayFromZero(right),
        11 => left * Function(left),
        _ => Positive(left).ToThe(Within(3, right)),
    };

    /// <summary>A quotient of affine terms, whose pole lies outside the box, inside a logarithm or a power.</summary>
    private Tree OfQuotient()
    {
        var quotient = Positive(Leaf()) / Positive(Leaf());
        return dice.Whole(0, 5) switch
        {
            0 => Log(quotient),
            1 => dice.Sign() * Log(quotient).ToThe(dice.Pick(2, 3)),
            2 => Log(Positive(Log(quotient))),
            3 => quotient.ToThe(dice.Pick(0.5, 1.5, 2, -0.5, -2)),
            4 => Log(quotient + dice.Number(0.1, 2)),
            _ => (Leaf() / AwayFromZero(Leaf())).ToThe(dice.Pick(2, 3)),
        };
    }

    /// <summary>Forms whose parts nearly cancel, or that a rewrite might simplify.</summary>
    private Tree Cancelling(Tree tree)
    {
        var wide = Within(LargestCancelling, dice.Pick(1, 1, 10, 100) * tree);
        var exponent = Within(LargestExponent, tree);
        var positive = Positive(tree);
        var u = wide.Text;
        var e = exponent.Text;
        var p = positive.Text;
        return dice.Whole(0, 9) switch
        {
            <= 1 => wide.Apply($"log({u} + sqrt({u}^2 + 1))", Math.Asinh),
            2 => wide.Apply($"(sqrt({u}^2 + 1) - {u})", value => RootPlus(-value)),
            3 => exponent.Apply($"(log(1 + exp({e})) - {e})", value => Math.Log(1 + Math.Exp(-value))),
            4 => exponent.Apply($"((exp({e}) - exp(-{e}))/(exp({e}) + exp(-{e})))", Math.Tanh),
            5 => exponent.Apply($"(exp({e})/(1 + exp({e})))", value => 1 / (1 + Math.Exp(-value))),
            6 => positive.Apply($"(log({p} + 1) - log({p}))", value => Math.Log(1 + 1 / value)),
            7 => positive.Apply($"(sqrt({p} + 1) - sqrt({p}))", value => 1 / (Math.Sqrt(value + 1) + Math.Sqrt(value))),
            8 => dice.Chance(0.5) ? Root(tree.ToThe(2)) : tree.ToThe(2).ToThe(1.5),
            _ => dice.Chance(0.5) ? positive * Log(positive) : Exp(dice.Pick(0.5, -1, 2) * Log(positive)),
        };
    }

    /// <summary>A root whose argument is negative on part of the box, which that part therefore is not in.</summary>
    private Tree CutByDomain()
    {
        var leaf = Within(10, Leaf());
        var width = leaf.High - leaf.Low;
        var argument = leaf + -Dice.ToDigits(leaf.Low + width * dice.Uniform(0.1, 0.6), 7);
        var root = argument.Call("sqrt", value => value < -EdgeRounding ? double.NaN : Math.Sqrt(Math.Max(value, 0)));
        return dice.Chance(0.7) ? root : root.ToThe(2);
    }
}
