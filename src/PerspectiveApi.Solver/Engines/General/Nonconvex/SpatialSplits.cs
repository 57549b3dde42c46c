using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Chooses a range to split at an integral point. Each broken atom shares its violation among its columns, by how much of their first ranges
/// is left. A column's total is weighed by what splitting it has gained before, for each unit of such violation.
/// </summary>
internal sealed class SpatialSplits(SpatialProblem problem, LinearRelaxation node)
{
    /// <summary>A range is not split below this share of its size, nor beyond this value: the LP could not tell the parts apart.</summary>
    private const double Narrowest = 1e-9;
    private const double Farthest = 1e9;

    /// <summary>How far a split is drawn from the point towards the middle of the range.</summary>
    private const double Pull = 0.5;

    /// <summary>A node whose LP gives no point is split down to this depth, by which its ranges have few digits left.</summary>
    private const int DeepestWithoutPoint = 60;

    /// <summary>A column that has gained nothing so far still scores this share of a typical one.</summary>
    private const double LeastScore = 0.05;

    private readonly Domain domain = node.Domain;
    private readonly int[][] arguments = Array.ConvertAll(problem.Terms, atom => new[] { atom.X.Column, atom.S.Column });
    private readonly int[] splittable = [.. problem.Branchable.Union(problem.Variables?.SelectMany(columns => columns) ?? [])];
    private readonly double[] violations = new double[problem.Formulation.ColumnCount];

    /// <summary>What a split gains shrinks with the ranges, so only the latest count. Both sides are kept as one.</summary>
    private readonly PseudoCosts gains = new(problem.Formulation.ColumnCount) { Memory = (Own: 10, All: 1000) };

    /// <summary>Keys from this one on are splits of ranges.</summary>
    private int FirstKey => violations.Length;

    /// <summary>
    /// Null when no broken atom has a range that can be split. In a model of few variables, every other split is of one of those: the
    /// ranges of inner steps overlook that two steps share a variable, and may show a pole that only a narrower variable removes.
    /// </summary>
    public Candidate? FindBroken() => !node.HasPoint ? null
        : (problem.Variables is { } variables && int.IsOddInteger(node.Depth) ? Choose(node.Lp.Point, variables) : null)
            ?? Choose(node.Lp.Point, arguments);

    /// <param name="columnsOf">For each atom, the columns that share its violation.</param>
    private Candidate? Choose(double[] point, int[][] columnsOf)
    {
        Array.Clear(violations);
        foreach (var (atom, columns) in problem.Terms.Zip(columnsOf))
        {
            if (Violation(atom, point) is not (> 1e-9 and var violation) || columns.Sum(ShareLeft) is not (> 0 and var shares))
                continue;
            foreach (var column in columns.Where(column => column >= 0))
                violations[column] += violation * ShareLeft(column) / shares;
        }

        var typical = gains.Typical(isUp: false);
        var (best, bestScore) = (-1, 0.0);
        foreach (var column in splittable)
        {
            var score = Math.Sqrt(violations[column]) * (gains.Of(column, isUp: false).Towards(typical) + LeastScore * typical);
            if (score > bestScore)
                (best, bestScore) = (column, score);
        }

        return best < 0 ? null : Split(best, point[best]);
    }

    /// <summary>For a node whose LP gave no point.</summary>
    public Candidate? FindWidest() => node.HasPoint || node.Depth >= DeepestWithoutPoint
        ? null : problem.Branchable.Where(column => ShareLeft(column) > 0).OrderByDescending(ShareLeft)
        .Select(Candidate? (column) => Split(column, domain[column].IsBounded ? Middle(domain[column]) : 0)).FirstOrDefault();

    public void Observe(Branch branch, double gain)
    {
        if (branch.Key >= FirstKey)
            gains.Observe(branch.Key - FirstKey, isUp: false, gain, distance: 1);
    }

    public static double Violation(Atom atom, double[] point)
    {
        var excess = (atom.FunctionAt(point) - atom.W.ValueAt(point)) / atom.Unit;
        return !double.IsFinite(excess) ? 1e6 : Math.Min(atom.Sides == Sides.Both ? Math.Abs(excess) : atom.Sides.Sign() * excess, 1e6);
    }

    private static double Middle(Interval range) => (range.Lower + range.Upper) / 2;

    /// <summary>The share of a column's first range that is left; more than 1 when it is unbounded, and 0 when it cannot be split.</summary>
    private double ShareLeft(int column)
    {
        if (column < 0)
            return 0;
        var (range, first) = (domain[column], problem.Formulation.RangeOf(column));
        return !range.IsBounded ? Math.Abs(range.Clamp(0)) < Farthest ? 10 : 0
            : range.Width <= Narrowest * Math.Max(range.Magnitude, 1e-2) ? 0
            : range.Width / (first.IsBounded ? first.Width : Math.Max(range.Magnitude, 1));
    }

    private Candidate Split(int column, double value)
    {
        var range = domain[column];
        value = range.Clamp(value);
        var near = range.Clamp(0);
        var at = PoleOf(column) ?? (range.Width < 1e3 * Math.Max(1, Math.Abs(value)) ? value + Pull * (Middle(range) - value)
            : range.Lower < -1 && range.Upper > 1 ? 0
            : near + (range.Upper - near > near - range.Lower ? 1 : -1)
                * Math.Min(Math.Clamp(2 * Math.Abs(value - near), 1 + Math.Abs(near), 100 * (1 + Math.Abs(near))), range.Width / 2));
        if (!problem.Formulation.IsInteger[column])
            return new Candidate(column, FirstKey + column, at, at, 0.5) { StartsBelow = value < at };
        var below = Math.Clamp(
            Math.Floor(range.Width <= 10 ? Math.Round(value) - (value > Middle(range) ? 0.5 : 0) : at), range.Lower, range.Upper - 1);
        return new Candidate(column, FirstKey + column, below, below + 1, 0.5) { StartsBelow = value < below + 0.5 };
    }

    /// <summary>The value, strictly inside a column's range, at which a negative power of it has its pole.</summary>
    private double? PoleOf(int column)
    {
        foreach (var constraint in domain.Incidence[column])
        {
            if (constraint >= domain.Rows.Length
                && problem.Formulation.Atoms[constraint - domain.Rows.Length] is { Curve: PowerCurve { Exponent: < 0 } } atom
                && atom.X.Column == column
                && -(atom.X.Offset + atom.Shift * domain.RangeOf(atom.S).Upper) / atom.X.Scale is var pole
                && pole > domain.Lower[column] && pole < domain.Upper[column])
            {
                return pole;
            }
        }

        return null;
    }
}
