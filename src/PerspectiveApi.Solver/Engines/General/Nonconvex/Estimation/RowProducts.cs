using PerspectiveApi.Numerics;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Reformulation-linearisation: a row times a column is linear in the columns that stand for products. An equality a'x = b gives
/// Σ aⱼ·(f·xⱼ) = b·f, and any side gives (f − lower)·(b − a'x) ≥ 0. A product that has no column gives way to its McCormick plane.
/// </summary>
internal sealed class RowProducts
{
    private const int LongestRow = 60;
    private const int MostPairs = 5000;

    private readonly Formulation formulation;

    // Each row and factor, with the product of the factor and each of the row's columns where it has a column.
    private readonly List<(Row Row, int Factor, Affine?[] Products)> pairs = [];

    public RowProducts(Formulation formulation)
    {
        this.formulation = formulation;
        var (products, partners) = (new Dictionary<(int, int), Affine>(), new List<int>?[formulation.ColumnCount]);
        foreach (var (first, second, product) in formulation.Atoms.Select(ProductOf).OfType<(int, int, Affine)>())
        {
            if (products.TryAdd((first, second), product))
                (partners[first] ??= []).Add(second);
            if (products.TryAdd((second, first), product))
                (partners[second] ??= []).Add(first);
        }

        foreach (var row in formulation.Rows.Where(row => row is { When: null, Columns.Length: > 1 and <= LongestRow }))
        {
            foreach (var (factor, known) in row.Columns.SelectMany(column => partners[column] ?? []).CountBy(factor => factor))
            {
                if (known < 2 || 2 * known < row.Columns.Length || pairs.Count + Equalities.Count >= MostPairs)
                    continue;
                var own = Array.ConvertAll(row.Columns, column => products.GetValueOrDefault((factor, column)));
                if (!row.IsEquality || known < own.Length)
                {
                    pairs.Add((row, factor, own));
                    continue;
                }

                var sum = row.Values.Zip(own).Aggregate(new AffineBuilder(), (sum, term) => sum.Add(term.First, term.Second!))
                    .Add(-row.Lower, factor).Build();
                if (Vectors.MaxMagnitude(sum.Values) is > 1e-6 and var size && sum.Values.Min(Math.Abs) > 1e-7 * size)
                    Equalities.Add(new AffineBuilder().Add(1 / size, sum).Build().Within(0, 0));
            }
        }
    }

    /// <summary>The products of equalities that need no plane, and so hold everywhere.</summary>
    public List<Row> Equalities { get; } = [];

    /// <summary>The columns that stand in some product of a row.</summary>
    public IEnumerable<int> Columns => pairs.SelectMany(pair => pair.Products).OfType<Affine>().SelectMany(product => product.Columns)
        .Concat(Equalities.SelectMany(row => row.Columns));

    /// <summary>For each W = X·(1/y), the product X = W·y, whose planes bound a quotient better and need no bound on 1/y.</summary>
    public static IEnumerable<Atom> Quotients(Formulation formulation)
    {
        var inverses = formulation.Atoms
            .Where(atom => atom is { Curve: PowerCurve { Exponent: -1 }, W: { IsConstant: false, Offset: 0 }, IsRelation: false }
                && atom.S == Operand.One)
            .DistinctBy(atom => atom.W.Column).ToDictionary(atom => atom.W.Column);
        foreach (var product in formulation.Atoms.Where(atom => atom.Curve is null))
        {
            foreach (var (top, factor) in new[] { (product.X, product.S), (product.S, product.X) })
            {
                if (factor.Offset != 0 || top.IsConstant || !inverses.TryGetValue(factor.Column, out var inverse))
                    continue;
                var (ratio, bottom) = (factor.Scale / inverse.W.Scale, inverse.X with { Offset = inverse.X.Offset + inverse.Shift });
                yield return new Atom(new Operand(top.Column, ratio * top.Scale, ratio * top.Offset), product.W, bottom, null, 0, Sides.Both)
                {
                    Unit = Math.Abs(ratio * top.Scale),
                    IsRelation = true,
                    Origin = product.Origin,
                };
            }
        }
    }

    /// <summary>Adds the most broken products of a row's side and a factor's bound, and returns the work that took.</summary>
    public long Separate(double[] point, Domain domain, bool isGlobal, int most, List<LinearRow> cuts)
    {
        var (found, work) = (new List<(double Depth, Cut Cut)>(), 0L);
        foreach (var pair in pairs.Where(pair => !domain.IsFixed(pair.Factor)))
        {
            for (var choice = 0; choice < 4; choice++)
            {
                var (rowSign, factorSign) = (choice < 2 ? 1 : -1, choice % 2 == 0 ? 1 : -1);
                work += 20 * pair.Products.Length;
                if (Multiply(pair, rowSign, factorSign, point, domain, null) is not > 1e-4)
                    continue;
                var builder = new AffineBuilder();
                Multiply(pair, rowSign, factorSign, point, domain, builder);
                var sum = builder.Build();
                if (Vectors.MaxMagnitude(sum.Values) is > 1e-6 and < 1e7 and var size
                    && Cut.From(sum with { Constant = sum.Constant - 1e-12 * (size + Math.Abs(sum.Constant)) },
                        Math.Max(1, size / 30), formulation) is { } cut
                    && Cut.Depth(cut, point) is > 1e-4 and var depth)
                {
                    found.Add((depth, cut));
                }
            }
        }

        cuts.AddRange(found.OrderByDescending(entry => entry.Depth).Take(most)
            .Select(LinearRow (entry) => isGlobal ? entry.Cut : new LocalCut(entry.Cut, null, default)));
        return work;
    }

    /// <summary>The two columns of a product or a square, and their product as an affine function.</summary>
    private static (int, int, Affine)? ProductOf(Atom atom)
    {
        var (x, s) = (atom.X, atom.S);
        if (atom.Curve == PowerCurve.Square && s == Operand.One)
            x = s = x with { Offset = x.Offset + atom.Shift };
        else if (atom.Curve is not null)
            return null;
        var scale = x.Scale * s.Scale;
        return x.IsConstant || s.IsConstant ? null : (x.Column, s.Column, new AffineBuilder().Add(1 / scale, atom.W)
            .Add(-s.Offset / s.Scale, x.Column).Add(-x.Offset / x.Scale, s.Column).Add(-x.Offset * s.Offset / scale).Build());
    }

    /// <summary>rowSign·(a'x − side) × factorSign·(f − end) at a point. No solution makes it positive. NaN when a bound is missing.</summary>
    private static double Multiply((Row Row, int Factor, Affine?[] Products) pair, int rowSign, int factorSign, double[] point, Domain domain,
        AffineBuilder? sum)
    {
        var (row, factor, products) = pair;
        var (side, end, sign) =
            (rowSign > 0 ? row.Upper : row.Lower, factorSign > 0 ? domain.Lower[factor] : domain.Upper[factor], rowSign * factorSign);
        if (!double.IsFinite(side) || !double.IsFinite(end))
            return double.NaN;
        var value = sign * side * (end - point[factor]);
        sum?.Add(sign * side * end).Add(-sign * side, factor);
        for (var k = 0; k < products.Length; k++)
        {
            var (column, weight) = (row.Columns[k], sign * row.Values[k]);
            value -= weight * end * point[column];
            sum?.Add(-weight * end, column);
            if (products[k] is { } product)
            {
                value += weight * product.ValueAt(point);
                sum?.Add(weight, product);
            }
            else if (Estimators.McCormick(Math.Sign(weight), new Box(domain[factor], domain[column]), point[factor], point[column]) is { } plane)
            {
                value += weight * plane.At(point[factor], point[column]);
                sum?.Add(weight * plane.ByX, factor).Add(weight * plane.ByS, column).Add(weight * plane.Constant);
            }
            else
            {
                return double.NaN;
            }
        }

        return value;
    }
}
