using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>What a column does at given prices, while its block is on.</summary>
internal struct Response
{
    /// <summary>Its value p.</summary>
    public double Ratio;

    /// <summary>How fast p falls as its slope rises; 0 where a bound or a whole number holds it.</summary>
    public double Give;

    /// <summary>d·p² and its slope, or those of the chord between two whole numbers.</summary>
    public double Square;
    public double SquareSlope;

    /// <summary>f(p) and its slope.</summary>
    public double Cost;
    public double CostSlope;

    /// <summary>The term ρ·(p − p̄)²/2 that keeps p near its centre, by ρ and p̄.</summary>
    public double Stiffness;
    public double Centre;

    /// <summary>The distance between the whole numbers that it keeps to, or 0.</summary>
    public double Spacing;
}

/// <summary>
/// Solves, for one column with the slope g and the weights θ and η,
/// <code>
///   min  θ·d·p² + g·p + η·f(p) + ρ·(p − p̄)²/2     over  l ≤ p ≤ u.
/// </code>
/// For an integer, p² is replaced by its chords between the whole numbers, which is the convex hull. The last term is there only where p
/// would otherwise jump as g moves.
/// </summary>
internal sealed class ColumnResponses(Iterate iterate)
{
    /// <summary>A range of more typical magnitudes than this is smoothed as if it had so many.</summary>
    private const double WidestRange = 8;

    /// <summary>Whole numbers are ignored while a chord rises above the square by less than this share of the smoothing.</summary>
    private const double FineLattice = 0.25;

    private readonly List<int> uneven = [];
    private double[]? loadedSpacing;

    public Response[] Of { get; } = new Response[iterate.Remainder.Length];

    /// <summary>Sets the centre of a column, and the stiffness that a smoothing asks for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Centre(DenseProblem problem, int column, double centre, double smoothing)
    {
        ref var response = ref Of[column];
        var (lower, upper, d) = (iterate.Lower[column], iterate.Upper[column], problem.Diagonal.Values[column]);
        var spacing = problem.Spacing[column];
        var isCoarse = spacing > 0 && lower < upper && problem.CostOf(column) is null
            && iterate.SquareWeight * d * spacing * spacing > 4 * FineLattice * smoothing;
        var width = isCoarse ? spacing : double.MinNative(upper - lower, WidestRange);
        response.Spacing = isCoarse ? spacing : 0;
        response.Stiffness = isCoarse || (width > 0 && problem.Shared.Square * d * width * width < smoothing) ? 2 * smoothing / (width * width) : 0;
        response.Centre = double.ClampNative(centre, lower, upper);
    }

    /// <summary>Solves for a column, and returns the least value.</summary>
    /// <param name="state">Is mixed with a number for the piece that p lies on. Along one piece p is linear in g.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Respond(DenseProblem problem, int column, double slope, double squareWeight, double costWeight, ref int state)
    {
        ref var response = ref Of[column];
        var (lower, upper, d) = (iterate.Lower[column], iterate.Upper[column], problem.Diagonal.Values[column]);
        if (response.Spacing > 0)
            return RespondOnChord(ref response, d, slope, squareWeight, lower, upper, ref state);
        var square = squareWeight * d + 0.5 * response.Stiffness;
        var pull = slope - response.Stiffness * response.Centre;
        var (ratio, give, value) = (lower, 0.0, 0.0);
        if (problem.CostOf(column) is { } cost)
        {
            ratio = cost.Minimise(square, pull, costWeight, lower, upper).X;
            var jet = cost.At(ratio);
            (response.Cost, response.CostSlope) = (jet.Value, jet.Slope);
            give = 1 / (2 * square + (costWeight > 0 ? costWeight * jet.Bend : 0));
            value = costWeight * jet.Value;
        }
        else if (lower < upper)
        {
            give = 0.5 / square;
            ratio = double.ClampNative(-pull * give, lower, upper);
        }

        var piece = (ratio > lower ? 1 : 0) + (ratio < upper ? 2 : 0);
        state = 31 * state + piece;
        response.Ratio = ratio;
        response.Give = piece == 3 ? give : 0;
        response.Square = d * ratio * ratio;
        response.SquareSlope = 2 * d * ratio;
        var shift = ratio - response.Centre;
        return value + squareWeight * response.Square + slope * ratio + 0.5 * response.Stiffness * shift * shift;
    }

    /// <summary>The minimiser with no smoothing, and a number that the least value is not below.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Ratio, double Least) Minimise(DenseProblem problem, int column, double slope)
    {
        var (lower, upper) = (iterate.Lower[column], iterate.Upper[column]);
        var square = iterate.SquareWeight * problem.Diagonal.Values[column];
        if (problem.CostOf(column) is { } cost)
        {
            var (best, doubt) = cost.Minimise(square, slope, iterate.CostWeight, lower, upper);
            return (best, best * (square * best + slope) + iterate.CostWeight * cost.At(best).Value - doubt);
        }

        var ratio = square > 0 ? -0.5 * slope / square : slope > 0 ? lower : upper;
        if (problem.Spacing[column] is > 0 and var spacing && ratio > lower && ratio < upper)
            ratio = Math.Round(ratio / spacing) * spacing;
        ratio = double.ClampNative(ratio, lower, upper);
        return (ratio, ratio * (square * ratio + slope));
    }

    /// <summary>The columns that have a cost or keep to whole numbers, so that a parabola alone does not describe them.</summary>
    public List<int> Uneven(DenseProblem problem)
    {
        if (loadedSpacing == problem.Spacing)
            return uneven;
        loadedSpacing = problem.Spacing;
        uneven.Clear();
        for (var column = 0; column < problem.ColumnCount; column++)
        {
            if (problem.CostOf(column) is not null || (problem.Spacing[column] > 0 && problem.Diagonal.Values[column] > 0))
                uneven.Add(column);
        }

        return uneven;
    }

    /// <summary>The minimiser lies on the same chord as that of the parabola.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double RespondOnChord(ref Response response, double d, double slope, double weight, double lower, double upper, ref int state)
    {
        var (spacing, stiffness, centre) = (response.Spacing, response.Stiffness, response.Centre);
        var vertex = double.ClampNative((stiffness * centre - slope) / (2 * weight * d + stiffness), lower, upper);
        var whole = Math.Floor(vertex / spacing);
        var (left, right) = (whole * spacing, (whole + 1) * spacing);
        var chord = d * (left + right);
        var free = centre - (weight * chord + slope) / stiffness;
        var ratio = double.ClampNative(double.ClampNative(free, left, right), lower, upper);
        var isFree = ratio == free;
        state = 31 * state + 2 * (int)whole + (isFree ? 1 : ratio > left ? 2 : 0);
        response.Ratio = ratio;
        response.Give = isFree ? 1 / stiffness : 0;
        response.Square = d * left * left + chord * (ratio - left);
        response.SquareSlope = chord;
        return weight * response.Square + slope * ratio + 0.5 * stiffness * (ratio - centre) * (ratio - centre);
    }
}
