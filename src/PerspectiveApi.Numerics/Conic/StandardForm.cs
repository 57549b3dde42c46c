using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics.Conic;

/// <summary>A <see cref="ConicProgram"/> as Ax + s = b, where s is 0 on the first rows, nonnegative on the next, and in cones on the rest.</summary>
internal sealed class StandardForm
{
    /// <summary>The source of a row that states a column's bound, or a cone's entry.</summary>
    private const int BoundRow = -1;
    private const int ConeRow = -2;

    private readonly ConicProgram program;
    private readonly List<(int Row, int Sign)> sources = [];
    private readonly (int First, int Second, double Value)[] quadratic;

    /// <summary>The diagonal of P where it has no other entry, and otherwise 0. A slope g on such a column costs at most g²/2p.</summary>
    private readonly double[] ownCurvatures;

    public StandardForm(ConicProgram program)
    {
        (this.program, quadratic) = (program, [.. program.Quadratic]);
        ownCurvatures = new double[program.Cost.Length];
        foreach (var (column, _, value) in Array.TrueForAll(quadratic, entry => entry.First == entry.Second) ? quadratic : [])
            ownCurvatures[column] += value;
        var (entries, sides) = (new List<(int Row, int Column, double Value)>(), new List<double>());
        void Add(int source, int sign, ReadOnlySpan<int> columns, ReadOnlySpan<double> values, double side)
        {
            if (!(Math.Abs(side) < 1e15))
                return;
            for (var k = 0; k < columns.Length; k++)
                entries.Add((sides.Count, columns[k], sign * values[k]));
            sides.Add(sign * side);
            sources.Add((source, sign));
        }

        foreach (var (index, row) in program.Rows.Index().Where(entry => entry.Item.IsEquality))
            Add(index, 1, row.Columns, row.Values, row.Upper);
        var zeros = sides.Count;
        foreach (var (index, row) in program.Rows.Index().Where(entry => !entry.Item.IsEquality))
        {
            Add(index, 1, row.Columns, row.Values, row.Upper);
            Add(index, -1, row.Columns, row.Values, row.Lower);
        }

        for (var column = 0; column < program.Cost.Length; column++)
        {
            Add(BoundRow, 1, [column], [1], program.Upper[column]);
            Add(BoundRow, -1, [column], [1], program.Lower[column]);
        }

        List<int> starts = [sides.Count];
        foreach (var cone in program.Cones)
        {
            Array.ForEach(cone, entry => Add(ConeRow, -1, entry.Columns, entry.Values, -entry.Constant));
            starts.Add(sides.Count);
        }

        (Entries, Sides, Cones) = ([.. entries], [.. sides], new ProductCone(zeros, [.. starts]));
    }

    public (int Row, int Column, double Value)[] Entries { get; }

    public double[] Sides { get; }

    public ProductCone Cones { get; }

    /// <summary>product = Px.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MultiplyQuadratic(ReadOnlySpan<double> x, Span<double> product)
    {
        product.Clear();
        foreach (var (first, second, value) in quadratic)
        {
            product[first] += value * x[second];
            if (first != second)
                product[second] += value * x[first];
        }
    }

    /// <summary>ax = Ax and az = A'z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(ReadOnlySpan<double> x, ReadOnlySpan<double> z, Span<double> ax, Span<double> az)
    {
        ax.Clear();
        az.Clear();
        foreach (var (row, column, value) in Entries)
        {
            ax[row] += value * x[column];
            az[column] += value * z[row];
        }
    }

    /// <summary>The change in cost for each unit added to each of the programme's rows.</summary>
    public double[] RowDuals(double[] z)
    {
        var duals = new double[program.Rows.Count];
        foreach (var (index, (row, sign)) in sources.Index().Where(entry => entry.Item.Row >= 0))
            duals[row] -= sign * z[index];
        return duals;
    }

    /// <summary>
    /// For any x̄, and any z in the dual cone, min over the bounds of (q + Px̄ + A'z)'x − b'z − ½·x̄'Px̄ is a lower bound. Without the cost,
    /// a positive value proves that there is no feasible point.
    /// </summary>
    /// <param name="costLimit">The bound is of the points that cost at most this, and so is no higher.</param>
    public double Bound(double[] x, double[] z, bool hasCost, double costLimit)
    {
        var slopes = new double[x.Length];
        if (hasCost)
            MultiplyQuadratic(x, slopes);
        var bound = -0.5 * Vectors.Dot(x, slopes);
        var size = Math.Abs(bound);
        var terms = Array.ConvertAll(slopes, Math.Abs);
        for (var column = 0; hasCost && column < x.Length; column++)
        {
            slopes[column] += program.Cost[column];
            terms[column] += Math.Abs(program.Cost[column]);
        }

        foreach (var (row, column, value) in Entries)
        {
            var term = sources[row].Row == BoundRow ? 0 : value * z[row];
            slopes[column] += term;
            terms[column] += Math.Abs(term);
        }

        for (var row = 0; row < Sides.Length; row++)
        {
            var term = sources[row].Row == BoundRow ? 0 : Sides[row] * z[row];
            bound -= term;
            size += Math.Abs(term);
        }

        for (var column = 0; column < x.Length; column++)
        {
            var (slope, at) = (slopes[column], x[column]);
            var charge = ResidualSlope.Charge(slope, terms[column], at, program.Lower[column], program.Upper[column]);
            if (hasCost && ownCurvatures[column] > 0)
                charge = Math.Max(charge, -slope * slope / (2 * ownCurvatures[column]));
            if (ResidualSlope.IsFar(charge, slope, at) && program.Implied is { } implied)
                charge = Math.Max(charge, ResidualSlope.ChargeWithin(slope, at, implied(column, costLimit)));
            bound += slope * at + charge;
            size += terms[column] * Math.Abs(at) + Math.Abs(charge);
        }

        return bound < double.PositiveInfinity ? Math.Min(bound - ResidualSlope.Roundoff * size, costLimit) : double.NegativeInfinity;
    }
}
