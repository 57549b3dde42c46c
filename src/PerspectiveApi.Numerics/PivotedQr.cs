namespace PerspectiveApi.Numerics;

/// <summary>
/// min |Ax − b|² by Householder reflections, taking next the column that has most of its length left. It never forms A'A, so columns that
/// agree to many digits are still told apart. The columns and b are overwritten with Q'A and Q'b.
/// </summary>
internal sealed class PivotedQr
{
    /// <summary>A column with less than this share of its length left depends on the others, but for rounding.</summary>
    private const double Dependent = 2e-14;

    private readonly double[][] columns;
    private readonly double[] target;
    private readonly List<int> order = [];

    public PivotedQr(double[][] columns, double[] target)
    {
        this.columns = columns;
        this.target = target;
        Lengths = Array.ConvertAll(columns, column => Length(column));
        var open = Enumerable.Range(0, columns.Length).Where(column => Lengths[column] > 0).ToList();
        double ShareLeft(int column) => Length(columns[column].AsSpan(Rank)) / Lengths[column];
        while (open.Count > 0 && open.MaxBy(ShareLeft) is var next && ShareLeft(next) is > Dependent and var share)
        {
            LeastShare = Math.Min(LeastShare, share);
            open.Remove(next);
            Reflect(columns[next].AsSpan(Rank), [.. open.Select(column => columns[column]), target]);
            order.Add(next);
        }
    }

    /// <summary>Each column's length at the start.</summary>
    public double[] Lengths { get; }

    public int Rank => order.Count;

    /// <summary>The least share of its length that an independent column had left: about the reciprocal of the condition number.</summary>
    public double LeastShare { get; } = 1;

    public double ResidualLength => Length(target.AsSpan(Rank));

    /// <summary>The best x, with 0 for each column that depends on others.</summary>
    public double[] Solve()
    {
        var (solution, rest) = (new double[columns.Length], target[..Rank]);
        for (var k = Rank - 1; k >= 0; k--)
        {
            var column = order[k];
            solution[column] = rest[k] / columns[column][k];
            Vectors.AddScaled(-solution[column], columns[column].AsSpan(0, k), rest);
        }

        return solution;
    }

    private static double Length(ReadOnlySpan<double> vector) => Math.Sqrt(Vectors.Dot(vector, vector));

    /// <summary>Applies I − 2vv'/v'v to the ends of the others, with the v that leaves only the first entry of the pivot's.</summary>
    private static void Reflect(Span<double> pivot, double[][] others)
    {
        var diagonal = -Math.CopySign(Length(pivot), pivot[0]);
        pivot[0] -= diagonal;
        foreach (var other in others)
        {
            var end = other.AsSpan(other.Length - pivot.Length);
            Vectors.AddScaled(Vectors.Dot(pivot, end) / (diagonal * pivot[0]), pivot, end);
        }

        pivot.Clear();
        pivot[0] = diagonal;
    }
}
