using System.Numerics;
using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Where a count leaves room for only one or two more blocks, tries them all in closed form. The relaxation of a singular Q knows nothing of the
/// count, so this replaces the widest levels of its tree. With the <see cref="ReducedCost"/> scaled so that each free column has the square 1, a pair
/// with the pulls s and s' and the correlation c lowers the cost by
/// <code>
///   (s² + s'² − 2·c·s·s') / (1 − c²),
/// </code>
/// or by only the larger of s² and s'² where that would take one of them below 0. A block that is in no pair that beats the incumbent goes off.
/// </summary>
internal sealed class LastPicks(DenseProblem root)
{
    /// <summary>With more columns than this, the pairs cost more than the nodes that they save.</summary>
    private const int MostColumns = 1500;

    /// <summary>A pair stays that comes within this share of the cost's terms, or whose 1 − c² is below the least.</summary>
    private const double Margin = 1e-8;
    private const double LeastRest = 1e-3;

    /// <summary>It gives up on a node after so many pairs have needed a second look, or so many have stayed.</summary>
    private const int MostLooks = 20_000;
    private const int MostKept = 60;

    /// <summary>While it fails at most nodes, it tries only one in so many.</summary>
    private const int RareTurn = 16;

    private readonly ReducedCost reduced = new(root);
    private readonly List<(double[] Line, int Place, double Multiplier, int Sign)> limits = [];
    private readonly List<double[]> lines = [];
    private readonly double[] constants = new double[root.ColumnCount + root.Matrix.RowCount + 1];
    private readonly double[] products = new double[root.ColumnCount];
    private readonly double[] scales = new double[root.ColumnCount];
    private readonly double[] pulls = new double[root.ColumnCount];
    private readonly bool[] isKept = new bool[root.ColumnCount];
    private readonly bool[] isSlack = new bool[root.ColumnCount];
    private RowMatrix? loaded;
    private int countRow;
    private bool isOneSided;
    private double need;
    private (int Looks, int Kept) tally;
    private (long Turns, long Failures, long Successes) record;

    public long Work { get; private set; }

    /// <summary>Whether no solution in the node costs less than this. Otherwise it may switch blocks off, in the iterate and in the node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Closes(Iterate iterate, Node node, double cost)
    {
        var problem = iterate.Problem;
        if (!double.IsFinite(cost) || RoomOf(iterate) is not ((1 or 2) and var room)
            || (record.Failures > RareTurn + record.Successes && ++record.Turns % RareTurn != 0))
        {
            return false;
        }

        if (!TryScale(iterate, cost) || !TryAll(problem.ColumnCount, room))
        {
            record.Failures++;
            return false;
        }

        record.Successes++;
        for (var block = 0; tally.Kept > 0 && block < problem.BlockCount; block++)
        {
            if (scales[block] == 0 || isKept[block])
                continue;
            iterate.Fix(block, 0);
            node.Changes.Add(new BoundChange(problem.ColumnCount + block, 0, 0));
        }

        return tally.Kept == 0;
    }

    /// <summary>How many more blocks may come on; −1 where no row counts all the free ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RoomOf(Iterate iterate)
    {
        var problem = iterate.Problem;
        if (loaded != problem.Matrix)
            Load(problem);
        if (countRow < 0)
            return -1;
        var slack = problem.SlackOf[countRow];
        var used = Vectors.Dot(problem.Rows[countRow].AsSpan(problem.ColumnCount), iterate.Lower.AsSpan(problem.ColumnCount));
        var room = (iterate.Upper[slack] - used) / problem.Spacing[slack];
        return (int)Math.Floor(Math.Min(room + 1e-6, MostColumns));
    }

    private void Load(DenseProblem problem)
    {
        (loaded, countRow) = (problem.Matrix, -1);
        if (problem is not { IsPriced: false, Curvature: DenseCurvature, ColumnCount: <= MostColumns })
            return;
        Array.Clear(isSlack);
        foreach (var (row, slack) in problem.SlackOf.Index().Where(pair => pair.Item != DenseProblem.NoColumn))
        {
            isSlack[slack] = true;
            var isCount = problem.Spacing[slack] > 0;
            for (var block = 0; isCount && block < problem.BlockCount; block++)
            {
                var owner = problem.ColumnCount + block;
                isCount = problem.Lower[owner] == problem.Upper[owner]
                    || (problem.Rows[row][owner] > 0 && problem.NextColumn[block] == DenseProblem.NoColumn);
            }

            if (isCount && (countRow < 0 || problem.Upper[slack] < problem.Upper[problem.SlackOf[countRow]]))
                countRow = row;
        }
    }

    /// <summary>Finds the gain that a pair needs, and each free column's scale and pull. The other columns have the scale 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryScale(Iterate iterate, double cost)
    {
        var problem = iterate.Problem;
        if (!reduced.TryLoad(iterate, isSlack))
            return false;
        Work += (reduced.PivotCount + 4) * (reduced.PivotCount + 4) * problem.ColumnCount;
        reduced.WriteLine(reduced.One, 0, constants.AsSpan(0, reduced.One + 1));
        reduced.WriteSquares(scales);
        need = constants[reduced.One] - cost - Margin * (reduced.Size + Math.Abs(cost));
        isOneSided = true;
        for (var column = 0; column < problem.ColumnCount; column++)
        {
            var isFree = column < problem.BlockCount && iterate.IsFree(column);
            if (isFree && !(scales[column] > ReducedCost.LeastPivot * problem.Curvature.Squares[column]))
                return false;
            scales[column] = isFree ? 1 / Math.Sqrt(scales[column]) : 0;
            pulls[column] = -constants[column] * scales[column];
            isOneSided &= !isFree || iterate.Lower[column] >= 0;
            isKept[column] = false;
        }

        limits.Clear();
        for (var k = 0; k < reduced.Rows.Count; k++)
        {
            if (problem.SlackOf[reduced.Rows[k]] == DenseProblem.NoColumn)
                continue;
            if (lines.Count == limits.Count)
                lines.Add(new double[constants.Length]);
            reduced.WriteLine(problem.ColumnCount + k, 0, lines[limits.Count].AsSpan(0, reduced.One + 1));
            var row = reduced.Rows[k];
            limits.Add((lines[limits.Count], problem.ColumnCount + k, iterate.Multipliers[row], ReducedCost.SignOf(iterate, row)));
        }

        return need > 0;
    }

    /// <summary>False when it gives up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryAll(int columns, int room)
    {
        tally = default;
        for (var first = 0; first < columns && tally is { Looks: <= MostLooks, Kept: <= MostKept }; first++)
        {
            if (scales[first] == 0)
                continue;
            if (GainOf(pulls[first], 0, 0) > need)
                Look(first, first, 0);
            if (room == 2)
                TryPairs(first, columns);
        }

        Work += 100 * tally.Looks;
        return tally is { Looks: <= MostLooks, Kept: <= MostKept };
    }

    /// <summary>Tries a column with each later one. The vector pass lets through every pair that might gain enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TryPairs(int first, int columns)
    {
        reduced.WriteLine(first, first + 1, products.AsSpan(0, columns));
        Work += 100 + (reduced.PivotCount + 8) * (columns - first) / 2;
        var (width, own) = (Vector<double>.Count, new Vector<double>(pulls[first]));
        for (var start = first + 1; start < columns; start += width)
        {
            if (start + width <= columns)
            {
                var other = new Vector<double>(pulls, start);
                var c = new Vector<double>(products, start) * new Vector<double>(scales, start) * scales[first];
                var rest = Vector<double>.One - c * c - new Vector<double>(LeastRest);
                if (!Vector.GreaterThanOrEqualAny(own * own + other * (other - 2 * c * own), need * rest))
                    continue;
            }

            for (var second = start; second < Math.Min(start + width, columns); second++)
            {
                var c = products[second] * scales[second] * scales[first];
                if (scales[second] > 0 && GainOf(pulls[first], pulls[second], c) > need)
                    Look(first, second, c);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double GainOf(double first, double second, double c)
    {
        var rest = 1 - c * c;
        if (rest < LeastRest)
            return double.PositiveInfinity;
        if (!isOneSided || (first > c * second && second > c * first))
            return (first * first + second * (second - 2 * c * first)) / rest;
        var larger = double.MaxNative(double.MaxNative(first, second), 0);
        return larger * larger;
    }

    /// <summary>Keeps a pair, or a single column given twice, unless another multiplier for one inequality shows that it gains too little.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Look(int first, int second, double c)
    {
        tally.Looks++;
        foreach (var (line, place, multiplier, sign) in limits)
        {
            var (pull, lean) = (pulls[first], line[first] * scales[first]);
            var (otherPull, otherLean) = first == second ? (0, 0) : (pulls[second], line[second] * scales[second]);

            // With the multiplier moved by t, the cost is a concave parabola for each set of columns that move. Each one's peak is tried.
            bool IsRefuted(double slope, double bend)
            {
                var t = (line[reduced.One] + slope) / (bend - line[place]);
                t = sign * (multiplier + t) < 0 ? -multiplier : t;
                var (linear, square) = (2 * t * line[reduced.One], t * t * line[place]);
                return GainOf(pull - t * lean, otherPull - t * otherLean, c) <= need + linear + square - Margin * (Math.Abs(linear) - square);
            }

            var (across, rest) = (otherLean - c * lean, 1 - c * c);
            if (IsRefuted(pull * lean + (otherPull - c * pull) * across / rest, lean * lean + across * across / rest)
                || IsRefuted(pull * lean, lean * lean) || IsRefuted(otherPull * otherLean, otherLean * otherLean))
            {
                return;
            }
        }

        isKept[first] = isKept[second] = true;
        tally.Kept++;
    }
}
