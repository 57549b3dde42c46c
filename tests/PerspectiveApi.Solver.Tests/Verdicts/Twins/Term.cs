namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A function of the arguments u, v, ... All but the last three are convex.</summary>
internal enum Shape
{
    Square,
    Exp,
    MinusLog,
    MinusRoot,
    Entropy,
    Abs,
    Norm,
    LogSumExp,

    /// <summary>|u|^1.5.</summary>
    Impact,

    /// <summary>The mean of the largest quarter of the arguments.</summary>
    Tail,
    Product,
    Sine,
    Cube,
}

/// <summary>A weight times a shape of affine arguments.</summary>
internal sealed record Term(double Weight, Shape Shape, params Affine[] Arguments)
{
    /// <summary>Past this, exp goes on along its tangent, so that far points do not overflow.</summary>
    private const double LargestExponent = 40;

    /// <summary>Keeps a slope finite at the edge of its domain.</summary>
    private const double Tiny = 1e-30;

    /// <summary>Whether the argument must not be negative.</summary>
    public bool HasDomain => Shape is Shape.MinusLog or Shape.MinusRoot or Shape.Entropy;

    public double At(double[] point)
    {
        var u = Arguments[0].At(point);
        return Weight * Shape switch
        {
            Shape.Square => u * u,
            Shape.Exp => Math.Exp(Math.Min(u, LargestExponent)) * (1 + Math.Max(u - LargestExponent, 0)),
            Shape.MinusLog => -Math.Log(Math.Max(u, 0)),
            Shape.MinusRoot => -Math.Sqrt(Math.Max(u, 0)),
            Shape.Entropy => u > 0 ? u * Math.Log(u) : 0,
            Shape.Abs => Math.Abs(u),
            Shape.Norm => NormAt(point),
            Shape.LogSumExp => LogSumExp(u, Arguments[1].At(point)),
            Shape.Impact => Math.Pow(Math.Abs(u), 1.5),
            Shape.Tail => Arguments.Zip(SharesInTail(point), (argument, share) => share * argument.At(point)).Sum(),
            Shape.Product => u * Arguments[1].At(point),
            Shape.Sine => Math.Sin(u),
            _ => u * u * u,
        };
    }

    public void AddSlope(double[] point, double factor, double[] slope)
    {
        var value = Shape is Shape.Norm or Shape.LogSumExp ? At(point) / Weight : 0;
        var shares = Shape == Shape.Tail ? SharesInTail(point) : [];
        for (var position = 0; position < Arguments.Length; position++)
        {
            var u = Arguments[position].At(point);
            var derivative = Shape switch
            {
                Shape.Square => 2 * u,
                Shape.Exp => Math.Exp(Math.Min(u, LargestExponent)),
                Shape.MinusLog => -1 / Math.Max(u, Tiny),
                Shape.MinusRoot => -0.5 / Math.Sqrt(Math.Max(u, Tiny)),
                Shape.Entropy => 1 + Math.Log(Math.Max(u, Tiny)),
                Shape.Abs => Math.Sign(u),
                Shape.Norm => u / Math.Max(value, Tiny),
                Shape.LogSumExp => Math.Exp(u - value),
                Shape.Impact => 1.5 * Math.Sign(u) * Math.Sqrt(Math.Abs(u)),
                Shape.Tail => shares[position],
                Shape.Product => Arguments[1 - position].At(point),
                Shape.Sine => Math.Cos(u),
                _ => 3 * u * u,
            };
            Arguments[position].AddSlope(factor * Weight * derivative, slope);
        }
    }

    /// <summary>The term in the expression language, from the text of its arguments.</summary>
    public string Write(double factor, string[] arguments)
    {
        var u = arguments[0];
        var weight = factor * Weight;
        return Shape switch
        {
            Shape.Square => $"{weight}*({u})^2",
            Shape.Exp => $"{weight}*exp({u})",
            Shape.MinusLog => $"{-weight}*log({u})",
            Shape.MinusRoot => $"{-weight}*sqrt({u})",
            Shape.Entropy => $"{weight}*({u})*log({u})",
            Shape.Abs => $"{weight}*abs({u})",
            Shape.Norm => $"{weight}*sqrt({string.Join(" + ", arguments.Select(argument => $"({argument})^2"))})",
            Shape.LogSumExp => $"{weight}*log(exp({u}) + exp({arguments[1]}))",
            Shape.Impact => $"{weight}*abs({u})^1.5",
            Shape.Product => $"{weight}*({u})*({arguments[1]})",
            Shape.Sine => $"{weight}*sin({u})",
            Shape.Cube => $"{weight}*({u})^3",
            _ => throw new InvalidOperationException($"Only a template states a term of the shape {Shape}."),
        };
    }

    private static double LogSumExp(double u, double v) => Math.Max(u, v) + Math.Log(1 + Math.Exp(-Math.Abs(u - v)));

    private double[] SharesInTail(double[] point)
    {
        var (losses, size) = (Array.ConvertAll(Arguments, argument => -argument.At(point)), Arguments.Length / 4.0);
        var (order, shares) = (Enumerable.Range(0, losses.Length).ToArray(), new double[losses.Length]);
        Array.Sort(losses, order);
        for (var rank = 0; rank < size; rank++)
            shares[order[rank]] = Math.Min(size - rank, 1) / size;
        return shares;
    }

    private double NormAt(double[] point)
    {
        var squares = 0.0;
        foreach (var argument in Arguments)
        {
            var value = argument.At(point);
            squares += value * value;
        }

        return Math.Sqrt(squares);
    }
}
