using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>
/// A piece of an arc as one of its nodes sees it, with the flow x counted inwards. While it is on, that node pays Level + Slope·u + Square·u²,
/// where u = x − Centre.
/// </summary>
internal struct ArcEnd
{
    public double Level;
    public double Slope;
    public double Square;

    /// <summary>1 / (2·Square): the flow that one unit of price adds.</summary>
    public double Give;
    public double Centre;
    public double Lower;
    public double Upper;
    public BlockState State;

    public bool IsLastOfArc;

    /// <summary>Whether some optimum has it off unless it carries something.</summary>
    public bool ClosesWhenIdle;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetCost(double level, double slope, double square) => (Level, Slope, Square, Give) = (level, slope, square, 0.5 / square);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Response(double price) => Centre + (price - Slope) * Give is var x && x < Lower ? Lower : x > Upper ? Upper : x;

    /// <summary>The cost of a flow, less what it earns at the price.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double NetCost(double x, double price) => Level + (Slope + Square * (x - Centre)) * (x - Centre) - price * x;
}

/// <summary>The means of y, u, u² and u⁴ at one end of an arc, over the choices of its node. All are 0 while the arc is off.</summary>
internal struct Moments
{
    public double Opening;
    public double First;
    public double Second;
    public double Fourth;
}
