using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The step for an R that is reached by its columns. With x⁺ = x + C·m, H = I + 2θ·C'RC and b = 2θ·C'R(x − x̄), the moves are
/// m = −H⁻¹·(b + C'A'·Δλ), which leaves a system in the multipliers alone.
/// </summary>
internal sealed class SupportStep(Iterate iterate, BindingRows binding, Directions directions, PriceMove move)
    : PriceStep(iterate, binding, directions, move)
{
    private readonly Cholesky hessian = new();
    private readonly double[] tangentPoint = new double[iterate.Remainder.Length];
    private readonly double[] difference = new double[iterate.Remainder.Length];
    private readonly double[] pull = new double[iterate.Remainder.Length];
    private readonly double[] shift = new double[iterate.Remainder.Length];
    private readonly int[] nonzeros = new int[iterate.Remainder.Length];

    /// <summary>By direction: its entries in the rows that bind and then in b, with the Hessian's factor divided out.</summary>
    private double[] reduced = [];
    private double[] moves = [];

    protected override int OwnUnknowns => 0;

    /// <summary>From a cold start nearly every column moves, and a step costs the cube of their number.</summary>
    protected override int RoughDirections => 250;

    private int Order => Iterate.Problem.ColumnCount;

    public override ReadOnlySpan<double> Tangent => tangentPoint;

    public override void Start() => Array.Copy(Iterate.Point, tangentPoint, Order);

    public override void Refresh() => Curved = Multiply(tangentPoint, Iterate.Remainder);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Measure(ReadOnlySpan<int> support)
    {
        Array.Copy(Iterate.Point, difference, Order);
        Vectors.AddScaled(-1, tangentPoint.AsSpan(0, Order), difference);
        Mismatch = Math.Abs(Multiply(difference, pull));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool TryAssemble(Span<double> rightSide)
    {
        var (count, width) = (Directions.Count, rightSide.Length + 1);
        if (!TryFactorHessian())
            return false;
        if (reduced.Length < count * width || moves.Length < count)
            (reduced, moves) = (new double[2 * count * width], new double[2 * count]);
        Array.Clear(reduced, 0, count * width);
        for (var direction = 0; direction < count; direction++)
            WriteEntries(direction, reduced.AsSpan(direction * width, width));

        System.Reset(0, rightSide.Length, count);
        for (var direction = 0; direction < count; direction++)
        {
            var own = reduced.AsSpan(direction * width, width);
            var factors = hessian.Row(direction);
            foreach (ref var entry in own)
                entry /= factors[direction];
            for (var later = direction + 1; later < count; later++)
                Vectors.AddScaled(-factors[later], own, reduced.AsSpan(later * width));
            own[..^1].CopyTo(System.AddVector());
            Vectors.AddScaled(-own[^1], own[..^1], rightSide);
        }

        Work += (long)count * count * (count / 6 + width + 20) + (long)width * width * (count + width) / 4;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void FindShift(ReadOnlySpan<double> solution)
    {
        var width = solution.Length + 1;
        for (var direction = 0; direction < Directions.Count; direction++)
            moves[direction] = -Vectors.Dot(solution, reduced.AsSpan(direction * width)) - reduced[direction * width + solution.Length];
        hessian.SolveUpper(moves.AsSpan(0, Directions.Count));
        Array.Copy(difference, shift, Order);
        for (var direction = 0; direction < Directions.Count; direction++)
        {
            foreach (var (variable, weight) in Directions.TermsOf(direction))
            {
                if (variable < Order)
                    shift[variable] += weight * moves[direction];
            }
        }

        var square = Multiply(shift, RemainderMove);
        Shift = (Vectors.Dot(shift.AsSpan(0, Order), Iterate.Remainder), Math.Max(square, 0));
    }

    protected override void MoveTangentPoint(double share) => Vectors.AddScaled(share, shift.AsSpan(0, Order), tangentPoint);

    /// <summary>product = Rx. Returns x'Rx.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Multiply(double[] x, double[] product)
    {
        var support = nonzeros.AsSpan(0, Vectors.FindNonzeros(x.AsSpan(0, Order), nonzeros));
        Iterate.Problem.MultiplyByRemainder(x, support, product);
        Work += Order * (support.Length + 2);
        return Vectors.Dot(x.AsSpan(0, Order), product);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFactorHessian()
    {
        var (problem, count) = (Iterate.Problem, Directions.Count);
        hessian.Reset(count);
        for (var direction = 0; direction < count; direction++)
        {
            var row = hessian.Row(direction);
            row.Clear();
            foreach (var (column, weight) in Directions.TermsOf(direction))
            {
                if (column >= problem.ColumnCount || problem.Curvature.Squares[column] == 0)
                    continue;
                var entries = problem.Curvature.Column(column);
                var (scale, d) = (2 * Iterate.SquareWeight * weight, problem.Diagonal.Values[column]);
                for (var other = direction; other < count; other++)
                {
                    foreach (var (variable, factor) in Directions.TermsOf(other))
                    {
                        if (variable < entries.Length)
                            row[other] += scale * factor * (variable == column ? entries[variable] - d : entries[variable]);
                    }
                }
            }

            row[direction] = 1 + (1 + ResidualSlope.Rounding) * Math.Abs(row[direction]);
        }

        return hessian.TryFactor();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteEntries(int direction, Span<double> target)
    {
        var problem = Iterate.Problem;
        foreach (var (variable, weight) in Directions.TermsOf(direction))
        {
            target[^1] += variable < problem.ColumnCount ? 2 * Iterate.SquareWeight * weight * pull[variable] : 0;
            var rows = problem.Matrix.RowsOf(variable);
            var entries = problem.Matrix.EntriesOf(variable);
            for (var k = 0; k < rows.Length; k++)
            {
                if (Places[rows[k]] is >= 0 and var place)
                    target[place] += weight * entries[k];
            }
        }

        foreach (var row in problem.Shared.Rows)
        {
            if (Places[row.Row] is >= 0 and var place)
                target[place] += Directions.CurvedEntry(direction, row);
        }
    }
}
