using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Rounds the integer columns of a point whose switches are fixed, and then moves one or two of them by one step at a time to lower
/// <code>  cost + Σ priceᵣ·(how far row r is broken).  </code>
/// Wherever that ends with a row still broken, the row's price is doubled. Other columns stay as they are, but for the rows' slacks.
/// </summary>
internal sealed class LotRepair
{
    private const int MostSweeps = 60;
    private const double Tolerance = 1e-11;

    /// <summary>A row's first price is this many times its multiplier, plus what it takes to pay for one step's curvature.</summary>
    private const double FirstPrice = 1.2;

    private const int NoMove = -1;

    private readonly Iterate iterate;
    private readonly int[] columns;
    private readonly double[] spacings;

    /// <summary>For a step up in each integer: its first-order cost, its products with the others, and what it adds to each row.</summary>
    private readonly double[] slopes;
    private readonly double[][] products;
    private readonly double[][] entries;

    /// <summary>For each row, how far its activity may fall and rise. An end past 0 says that it is broken.</summary>
    private readonly double[] fall;
    private readonly double[] rise;
    private readonly double[] prices;
    private readonly double[] noEntries;
    private double penalty;

    /// <param name="iterate">With no block that is off. Its integers are rounded at once.</param>
    /// <param name="spacings">For each column; 0 for a continuous one.</param>
    public LotRepair(Iterate iterate, double[] spacings)
    {
        (this.iterate, this.spacings) = (iterate, spacings);
        var (problem, point, matrix) = (iterate.Problem, iterate.Point, iterate.Problem.Matrix);
        columns = [.. Enumerable.Range(0, problem.ColumnCount).Where(column => spacings[column] > 0)];
        foreach (var column in columns)
            point[column] = Math.Clamp(Math.Round(point[column] / spacings[column]) * spacings[column], iterate.Lower[column], iterate.Upper[column]);
        var pulls = new double[problem.ColumnCount];
        problem.Curvature.Multiply(point, [.. Enumerable.Range(0, pulls.Length)], pulls);
        Jet CostAt(int column) => problem.CostOf(column)?.At(point[column]) ?? default;
        double Slope(int column, double square, double cost) => spacings[column] * (2 * square * pulls[column] + cost * CostAt(column).Slope);
        var shared = problem.Shared;
        slopes = Array.ConvertAll(columns, column => spacings[column] * problem.Linear[column] + Slope(column, shared.Square, shared.Cost));
        products = Array.ConvertAll(columns, column => Array.ConvertAll(columns, other =>
            spacings[column] * spacings[other] * shared.Square * problem.Curvature.Column(column)[other]));
        foreach (var (own, column) in columns.Index().Where(entry => problem.CostOf(entry.Item) is not null))
        {
            products[own][own] += shared.Cost * (problem.CostOf(column)!.At(point[column] + spacings[column]).Value - CostAt(column).Value)
                - Slope(column, 0, shared.Cost);
        }

        // Only the rows that hold an integer can be mended. One that holds the quadratic or the costs is taken at its tangent.
        int[] rows = [.. columns.SelectMany(column => matrix.RowsOf(column).ToArray()).Union(shared.Rows.Select(curved => curved.Row))];
        var curves = Array.ConvertAll(rows, row => Array.Find(shared.Rows, curved => curved.Row == row));
        entries = Array.ConvertAll(columns, column =>
        {
            var own = new double[matrix.RowCount];
            matrix.AddVariable(column, spacings[column], own);
            return rows.Zip(curves, (row, curved) => own[row] + Slope(column, curved.Square, curved.Cost)).ToArray();
        });
        var (quadratic, costs) = (Vectors.Dot(pulls, point), Enumerable.Range(0, pulls.Length).Sum(column => CostAt(column).Value));
        Interval[] rooms = [.. rows.Zip(curves, (row, curved) =>
            RoomOfSlack(row).Shift(problem.RightSides[row] - matrix.Times(row, point) - curved.Square * quadratic - curved.Cost * costs))];
        fall = Array.ConvertAll(rooms, room => room.Lower);
        rise = Array.ConvertAll(rooms, room => room.Upper);
        noEntries = new double[rows.Length];

        var curvature = Enumerable.Range(0, columns.Length).Sum(own => products[own][own] + Tolerance);
        prices = [.. rows.Select((row, index) =>
            FirstPrice * Math.Abs(iterate.Multipliers[row]) + curvature / entries.Sum(own => Math.Abs(own[index]) + Tolerance))];
        Work = 10L * problem.VariableCount * (columns.Length + rows.Length);
    }

    public long Work { get; private set; }

    /// <summary>Leaves the iterate's integers whole. They may still break a row.</summary>
    public void Run()
    {
        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            penalty = PenaltyAfter(0, noEntries, 0, noEntries, double.PositiveInfinity);
            if (Sweep())
                continue;
            if (penalty == 0)
                break;
            for (var row = 0; row < prices.Length; row++)
                prices[row] *= fall[row] > Tolerance || rise[row] < -Tolerance ? 2 : 1;
        }
    }

    /// <summary>What a row's slack can take up. Its coefficient is −1.</summary>
    private Interval RoomOfSlack(int row) => iterate.Problem.SlackOf[row] is not DenseProblem.NoColumn and var slack
        ? new Interval(iterate.Lower[slack], iterate.Upper[slack]).Shift(-iterate.Point[slack]) : default;

    /// <summary>Gives each integer its best step, alone or with another's. Says whether any was taken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Sweep()
    {
        var hasMoved = false;
        for (var first = 0; first < columns.Length; first++)
        {
            for (var sign = -1; sign <= 1; sign += 2)
            {
                if (!MayStep(first, sign))
                    continue;
                var own = sign * slopes[first] + products[first][first];
                var (best, partner, partnerSign) = (own + PenaltyAfter(sign, entries[first], 0, noEntries, double.PositiveInfinity), NoMove, 0);
                for (var move = 2 * first + 2; move < 2 * columns.Length; move++)
                {
                    var (second, other) = (move / 2, 2 * (move % 2) - 1);
                    var cost = own + other * (slopes[second] + 2 * sign * products[first][second]) + products[second][second];
                    var enough = double.MinNative(best, penalty) - cost;
                    if (enough > 0 && MayStep(second, other) && PenaltyAfter(sign, entries[first], other, entries[second], enough) is var left
                        && left < enough)
                    {
                        (best, partner, partnerSign) = (cost + left, second, other);
                    }
                }

                Work += 10 * (columns.Length - first);
                if (!(best < penalty - Tolerance))
                    continue;
                Step(first, sign);
                if (partner != NoMove)
                    Step(partner, partnerSign);
                hasMoved = true;
            }
        }

        return hasMoved;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MayStep(int own, int sign)
    {
        var column = columns[own];
        return (sign > 0 ? iterate.Upper[column] - iterate.Point[column] : iterate.Point[column] - iterate.Lower[column]) > spacings[column] / 2;
    }

    /// <summary>The price of the broken rows after two steps. It stops adding once that is enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double PenaltyAfter(int sign, double[] first, int otherSign, double[] second, double enough)
    {
        var (sum, row) = (0.0, 0);
        for (; row < prices.Length && sum < enough; row++)
        {
            var change = sign * first[row] + otherSign * second[row];
            if (double.MaxNative(fall[row] - change, change - rise[row]) is > Tolerance and var excess)
                sum += prices[row] * excess;
        }

        Work += 4 * row;
        return sum;
    }

    private void Step(int own, int sign)
    {
        iterate.Point[columns[own]] += sign * spacings[columns[own]];
        Vectors.AddScaled(2 * sign, products[own], slopes);
        Vectors.AddScaled(-sign, entries[own], fall);
        Vectors.AddScaled(-sign, entries[own], rise);
        penalty = PenaltyAfter(0, noEntries, 0, noEntries, double.PositiveInfinity);
    }
}
