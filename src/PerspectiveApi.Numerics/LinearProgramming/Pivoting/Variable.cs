using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>A column or a row's activity, in scaled units. All that a pivot reads of it lies together, in 64 bytes.</summary>
internal struct Variable
{
    /// <summary>The first estimate for a basic variable whose row of B⁻¹ has not been measured.</summary>
    public const double UnknownWeight = 1;

    public double Value;
    public double Lower;
    public double Upper;

    /// <summary>The cost that the method works with, which shifts may have moved from the true one.</summary>
    public double Cost;
    public double ReducedCost;

    /// <summary>For a basic variable, an estimate of the squared length of its row of B⁻¹.</summary>
    public double Weight;
    public float PrimalTolerance;
    public float DualTolerance;
    public BasisStatus Status;

    /// <summary>1 if it can rise from its bound, −1 if it can fall, and 0 if it is basic, fixed or free.</summary>
    public sbyte Direction;

    /// <summary>Whether it is among <see cref="Vertex.Suspects"/>.</summary>
    public bool IsSuspect;

    public readonly bool IsBasic => Status == BasisStatus.Basic;

    /// <summary>How far the value is outside the bounds; negative inside.</summary>
    public readonly double Violation
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => double.MaxNative(Lower - Value, Value - Upper);
    }

    /// <summary>How fast the cost falls as it moves from where it is, in a direction that is open to it.</summary>
    public readonly double Descent
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Status == BasisStatus.AtZero ? Math.Abs(ReducedCost) : -Direction * ReducedCost;
    }

    /// <summary>The value that its nonbasic status stands for.</summary>
    public readonly double RestingValue => Status == BasisStatus.AtLower ? Lower : Status == BasisStatus.AtUpper ? Upper : 0;

    /// <summary>Makes it nonbasic, at the given bound if it has that one. The value is left to the caller.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Rest(bool prefersUpper)
    {
        var hasLower = Lower > double.NegativeInfinity;
        var isAtUpper = Upper < double.PositiveInfinity && (prefersUpper || !hasLower);
        Status = isAtUpper ? BasisStatus.AtUpper : hasLower ? BasisStatus.AtLower : BasisStatus.AtZero;
        Direction = (sbyte)(Lower >= Upper ? 0 : isAtUpper ? -1 : hasLower ? 1 : 0);
    }

    public void MakeBasic(double weight)
    {
        Status = BasisStatus.Basic;
        Direction = 0;
        ReducedCost = 0;
        Weight = weight;
    }
}
