namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>A row that holds multiples of x'Qx and of the sum of the columns' costs, beside its linear terms.</summary>
internal readonly record struct CurvedRow(int Row, double Square, double Cost);

/// <summary>
/// How often the objective and the rows hold x'Qx and the sum of the columns' costs. All hold the same two functions, so pricing a row only
/// changes their weights.
/// </summary>
/// <param name="Square">The objective's multiple of x'Qx: 1 or 0.</param>
/// <param name="Cost">Its multiple of the columns' costs: 1 or 0.</param>
internal sealed record SharedTerms(double Square, double Cost, CurvedRow[] Rows)
{
    /// <summary>The least weight of x'Qx. It lets the weight divide, and is far below the rounding of any bound.</summary>
    public const double LeastWeight = 1e-40;

    public static SharedTerms ObjectiveOnly { get; } = new(1, 1, []);

    public bool Holds(int row)
    {
        foreach (var curved in Rows)
        {
            if (curved.Row == row)
                return true;
        }

        return false;
    }

    /// <summary>What these multipliers add to the two weights.</summary>
    public (double Square, double Cost) WeightsOf(double[] multipliers)
    {
        var (square, cost) = (0.0, 0.0);
        foreach (var row in Rows)
        {
            square += multipliers[row.Row] * row.Square;
            cost += multipliers[row.Row] * row.Cost;
        }

        return (square, cost);
    }
}
