namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>How power that is sent from one bus to another spreads over the lines of a DC network.</summary>
/// <param name="angles">For a MW put in at each bus and taken out at the first of its island, the angle of every bus.</param>
internal sealed class ShiftFactors(IReadOnlyList<Line> lines, double[][] angles)
{
    /// <summary>A share below this is rounding.</summary>
    private const double Negligible = 1e-10;

    /// <summary>A pivot below this share of the susceptances at its bus is 0.</summary>
    private const double Singular = 1e-12;

    /// <summary>
    /// Solves B·angles = I by Gauss-Jordan elimination, where B is the matrix of susceptances with the first bus of each island grounded.
    /// Negative reactances make it indefinite, so the rows are pivoted. Null if it is singular.
    /// </summary>
    public static ShiftFactors? Of(int buses, IReadOnlyList<Line> lines)
    {
        var first = Islands.FirstBuses(buses, lines);
        double[][] rows = [.. Enumerable.Range(0, buses).Select(_ => new double[2 * buses])];
        var sizes = new double[buses];
        foreach (var line in lines)
        {
            foreach (var (bus, other) in new[] { (line.From, line.To), (line.To, line.From) }.Where(end => first[end.Item1] != end.Item1))
            {
                rows[bus][bus] += 1 / line.Reactance;
                rows[bus][other] -= first[other] == other ? 0 : 1 / line.Reactance;
                sizes[bus] += Math.Abs(1 / line.Reactance);
            }
        }

        for (var bus = 0; bus < buses; bus++)
            rows[bus][first[bus] == bus ? bus : buses + bus] = 1;
        for (var column = 0; column < buses; column++)
        {
            var pivot = Enumerable.Range(column, buses - column).MaxBy(row => Math.Abs(rows[row][column]));
            (rows[column], rows[pivot]) = (rows[pivot], rows[column]);
            if (Math.Abs(rows[column][column]) <= Singular * sizes[column])
                return null;
            Eliminate(rows, column);
        }

        return new ShiftFactors(lines, [.. rows.Select(row => row[buses..])]);
    }

    /// <summary>
    /// Losing a line is like keeping it, and sending between its ends just what it then carries: its flow / (1 − its own share).
    /// Null if the other lines can take none of that.
    /// </summary>
    public double[]? SharesOfLoss(int lost)
    {
        var (sent, taken) = (angles[lines[lost].From], angles[lines[lost].To]);
        double ShareOf(Line line) => (sent[line.From] - taken[line.From] - (sent[line.To] - taken[line.To])) / line.Reactance;
        var around = 1 - ShareOf(lines[lost]);
        return Math.Abs(around) < Negligible
            ? null
            : [.. lines.Select(line => ShareOf(line) / around).Select(share => Math.Abs(share) < Negligible ? 0 : share)];
    }

    private static void Eliminate(double[][] rows, int column)
    {
        var pivotRow = rows[column];
        var pivot = pivotRow[column];
        for (var entry = column; entry < pivotRow.Length; entry++)
            pivotRow[entry] /= pivot;
        foreach (var row in rows.Where(row => row != pivotRow && row[column] != 0))
        {
            var factor = row[column];
            for (var entry = column; entry < row.Length; entry++)
                row[entry] -= factor * pivotRow[entry];
        }
    }
}
