using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Numerics.Sparse;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// Writes a convex quadratic x'Qx with cross terms as squares: Σ dⱼ·xⱼ² for a diagonal D that can take the perspective, and the squares
/// of a sparse factorisation of Q − D.
/// </summary>
/// <param name="diagonal">How to choose D; null for no diagonal.</param>
internal sealed class QuadraticFactoring(Graph graph, LinearPart linear, DiagonalChoice? diagonal, Budget budget)
{
    /// <summary>A share of Q's diagonal up to this only covers the rounding in a singular matrix and its factors.</summary>
    public const double Rounding = 1e-12;

    /// <summary>With no shift, a pivot must keep this share of its square. And squares are multiplied out only if it keeps the second.</summary>
    private const double LeastPivot = 1e-14;
    private const double AmplePivot = 1e-8;

    /// <summary>The shares of Q's diagonal that are added in turn, until it factors.</summary>
    private static readonly double[] Shifts = [Rounding, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6];

    /// <summary>The largest share that any quadratic has needed.</summary>
    public double LargestShift { get; private set; }

    /// <summary>The diagonal to use from now on, by column.</summary>
    public double[]? Given { get; set; }

    /// <summary>Whether a concave square may give way to its secant, which only a bound on the cost can afford.</summary>
    public bool TakesSecants { get; set; }

    /// <summary>Whether squares of long sums are worth multiplying out, because a diagonal may then split off, as in least squares.</summary>
    public bool GainsByExpanding(List<QuadraticTerm> squares)
    {
        var leaves = squares.SelectMany(square => square.First.Children).ToList();
        return Given is not null
            || (diagonal is not null && leaves.Count >= 4 * squares.Count && leaves.Distinct().ToList() is { Count: <= 600 } distinct
            && squares.Count >= distinct.Count && HasSeveralSwitches(distinct));
    }

    /// <summary>
    /// The squares of a connected quadratic in leaves; null when it is far from convex. One that is just short of convex also gets a small
    /// concave square of each leaf, so that the sum is still the quadratic.
    /// </summary>
    /// <param name="isExpansion">Whether it is the product of factors that the caller can keep, rather than square their condition number.</param>
    public List<QuadraticTerm>? Factor(List<QuadraticTerm> part, bool isExpansion)
    {
        var leaves = part.SelectMany(term => new[] { term.First, term.Second }).Distinct().ToList();
        var position = leaves.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        var (squares, offDiagonal) = (new double[leaves.Count], new double[leaves.Count]);
        foreach (var (weight, first, second) in part)
        {
            if (first == second)
                squares[position[first]] = weight;
            else
                (offDiagonal[position[first]], offDiagonal[position[second]]) =
                    (offDiagonal[position[first]] + Math.Abs(weight) / 2, offDiagonal[position[second]] + Math.Abs(weight) / 2);
        }

        if (Array.Exists(squares, square => square <= 0))
            return null;
        List<QuadraticTerm> Diagonal(IEnumerable<double> entries) =>
            [.. entries.Zip(leaves, (entry, leaf) => new QuadraticTerm(entry, leaf, leaf)).Where(term => term.Weight > 0)];
        var isSparse = part.Count <= 5L * leaves.Count && leaves.Count > 20;
        if (isSparse && !isExpansion && Given is null && diagonal is null or DiagonalChoice.Auto
            && squares.Zip(offDiagonal, QuadraticForm.Difference).All(surplus => surplus >= 0))
            return [.. part.Where(term => !term.IsSquare).Select(AsSquare), .. Diagonal(squares.Zip(offDiagonal, QuadraticForm.Difference))];

        budget.ThrowIfSpent();
        var factors = new SparseLdl(leaves.Count, [.. part.Select(term => position[term.First])], [.. part.Select(term => position[term.Second])]);
        factors.Load([.. part.Select(term => term.IsSquare ? term.Weight : term.Weight / 2)]);
        bool Factors(double shift, double[] d) => factors.Factor([.. squares.Zip(d, (square, entry) => shift * square - entry)]) == 0;
        var none = new double[leaves.Count];
        var isDefinite = Factors(isExpansion ? -AmplePivot : -LeastPivot, none);
        if (!isDefinite && (isExpansion || !Factors(Shifts[^1], none)))
            return null;
        var needed = isDefinite ? 0 : Array.Find(Shifts, shift => Factors(shift, none));
        LargestShift = Math.Max(LargestShift, needed);
        var split = Given is { } given ? [.. leaves.Select(leaf => given[leaf.Column])]
            : diagonal is null || needed > Rounding || !HasSeveralSwitches(leaves) ? none
            : leaves.Count <= (isSparse ? 600 : 3000) ? SplitDense(part, position)
            : SplitByBisection(squares, d => Factors(needed, d));
        if (!Factors(needed, split) && !(needed == 0 && Factors(needed = Rounding, split)))
            Factors(needed = isDefinite ? 0 : needed, split = none);
        var trace = needed == Rounding ? 100 * Rounding : 0;
        List<QuadraticTerm> rest = [.. Enumerable.Range(0, leaves.Count).SelectMany(k => SquareOf(factors.Term(k), leaves, squares, trace))];
        var shortfall = needed > Rounding ? Diagonal(squares).ConvertAll(term => term with { Weight = -needed * term.Weight }) : [];
        return [.. Given is null ? rest : MixLastSquares(rest), .. Diagonal(split), .. shortfall];
    }

    /// <summary>w·((l + u)·x − l·u), which lies below a concave w·x² over [l, u]; null when the square must stay.</summary>
    public Vertex? SecantOf(QuadraticTerm concave) => TakesSecants && concave.First.Range is { IsBounded: true } range
        ? graph.Sum(-concave.Weight * range.Lower * range.Upper, [(concave.Weight * (range.Lower + range.Upper), concave.First)]) : null;

    /// <summary>
    /// The last square of a factorisation is of one variable, and would add to a diagonal that is given: a² + b² = ((a + b)² + (a − b)²)/2.
    /// </summary>
    private List<QuadraticTerm> MixLastSquares(List<QuadraticTerm> squares)
    {
        if (squares is not [.., var a, { First.Children.Length: <= 1 } b] || b.Weight < 1e-6 * a.Weight)
            return squares;
        QuadraticTerm Mixed(int sign) =>
            graph.Sum(0, [(1, a.First), (sign * Math.Sqrt(b.Weight / a.Weight), b.First)]) is var sum ? new(a.Weight / 2, sum, sum) : default;
        return [.. squares[..^2], Mixed(1), Mixed(-1)];
    }

    /// <summary>The largest share of Q's own diagonal that leaves it definite, to a sixteenth or so.</summary>
    private static double[] SplitByBisection(double[] squares, Func<double[], bool> isSplit)
    {
        double[] At(double share) => Array.ConvertAll(squares, square => share * square);
        const int Halvings = 12, Parts = 16;
        return At(Bisection.Narrow(new Interval(0, 1), share => isSplit(At(share)), Halvings, range => range.Width > range.Lower / Parts).Lower);
    }

    private bool HasSeveralSwitches(List<Vertex> leaves) =>
        leaves.Exists(leaf => linear.SwitchOf(leaf) is not null) && leaves.Select(linear.SwitchOf).Distinct().Skip(1).Any();

    /// <summary>c·x·z = |c|/2·((x ± z)² − x² − z²), of which this is the first square.</summary>
    private QuadraticTerm AsSquare(QuadraticTerm product)
    {
        var sum = graph.Sum(0, [(1, product.First), (Math.Sign(product.Weight), product.Second)]);
        return new QuadraticTerm(Math.Abs(product.Weight) / 2, sum, sum);
    }

    private double[] SplitDense(List<QuadraticTerm> part, Dictionary<Vertex, int> position)
    {
        var order = position.Count;
        var matrix = new double[order * order];
        foreach (var (weight, first, second) in part)
        {
            matrix[position[first] * order + position[second]] += weight / 2;
            matrix[position[second] * order + position[first]] += weight / 2;
        }

        var (curvature, splitter) = (new DenseCurvature(matrix, order), new DiagonalSplitter(budget));
        double[] IfSwitched(Func<int, double> weight) => [.. position.Select(entry => linear.SwitchOf(entry.Key) is null ? 0 : weight(entry.Value))];
        var mean = curvature.Squares.Average();
        var split = diagonal switch
        {
            DiagonalChoice.Eigenvalue => splitter.ByEigenvalue(curvature, [.. Enumerable.Repeat(1.0, order)]),
            DiagonalChoice.LargeSdp or DiagonalChoice.Blend => throw new UnsupportedException(
                UnsupportedException.Option, "The large SDP is for the objective of a model with at most 250 rows, all linear. Use 'small-sdp'.",
                    "diagonal"),
            DiagonalChoice.Auto => splitter.BySmallSdp(curvature, IfSwitched(column => mean / curvature.Squares[column]), DiagonalSplitter.Rough),
            _ => splitter.BySmallSdp(curvature, IfSwitched(_ => 1), DiagonalSplitter.Exact),
        };
        return split.Values;
    }

    /// <summary>One term of the factorisation, scaled to a largest coefficient of 1; none when it is only the trace of the shift.</summary>
    private IEnumerable<QuadraticTerm> SquareOf(
        (double Pivot, int[] Indices, double[] Values) term, List<Vertex> leaves, double[] squares, double trace)
    {
        var entries = term.Indices.Zip(term.Values,
            (index, value) => (Leaf: leaves[index], Value: value, Share: term.Pivot * value * value / squares[index])).ToList();
        if (entries.TrueForAll(entry => entry.Share <= trace))
            yield break;
        var largest = entries.Max(entry => Math.Abs(entry.Value));
        var sum = graph.Sum(0, entries.Where(entry => entry.Share > trace * trace + 1e-32).Select(entry => (entry.Value / largest, entry.Leaf)));
        yield return new QuadraticTerm(term.Pivot * largest * largest, sum, sum);
    }
}
