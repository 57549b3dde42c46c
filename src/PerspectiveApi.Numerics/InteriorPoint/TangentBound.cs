namespace PerspectiveApi.Numerics.InteriorPoint;

/// <summary>
/// A lower bound on a convex programme from any point x̄ and any multipliers y. The Lagrangian L lies above its tangent, so
/// <code>  L(x̄) + Σ min ∂ⱼL(x̄)·(xⱼ − x̄ⱼ) − rounding  </code>
/// is one, where xⱼ runs over its bounds. Towards a far end, it runs only as far as the column's own curvature lets the cost fall, or else
/// over the range that the rows imply.
/// </summary>
internal sealed class TangentBound(NonlinearProgram program, double[] point)
{
    /// <summary>A bound that loses less than this share of the cost is not worth improving.</summary>
    private const double Tight = 1e-9;

    /// <summary>How often the step to a column's own minimum is lengthened, and by what factor.</summary>
    private const int Lengthenings = 8;
    private const double Growth = 8;

    /// <summary>Shares of the largest multiplier below which the others are taken for noise, in turn. Any choice gives a valid bound.</summary>
    private static readonly double[] NoiseLevels = [0, 1e-14, 1e-10];

    private readonly double[] slopes = new double[point.Length];
    private readonly double[] terms = new double[point.Length];
    private readonly List<(Element Element, double Weight)>?[] ownCurves = new List<(Element, double)>?[point.Length];
    private double cost;

    /// <param name="duals">Positive at a row's lower side.</param>
    public double Of(double[] duals)
    {
        var largest = Math.Max(Vectors.MaxMagnitude(duals), 1);
        var best = double.NegativeInfinity;
        foreach (var level in NoiseLevels)
        {
            double Kept(double dual, int row) =>
                Math.Abs(dual) > level * largest && double.IsFinite(dual > 0 ? program.Rows[row].Lower : program.Rows[row].Upper) ? dual : 0;
            if (Evaluate([.. duals.Select(Kept)]) is var bound && bound > best && bound < double.PositiveInfinity)
                best = bound;
            if (best >= cost - Tight * Math.Max(1, Math.Abs(cost)))
                break;
        }

        return best;
    }

    private double Evaluate(double[] duals)
    {
        var (bound, size) = Linearise(duals);
        var costLimit = cost + Math.Max(1, Math.Abs(cost));
        for (var column = 0; column < point.Length; column++)
        {
            var (slope, at) = (slopes[column], point[column]);
            var charge = ResidualSlope.Charge(slope, terms[column], at, program.Lower[column], program.Upper[column]);
            if (ResidualSlope.IsFar(charge, slope, at))
                charge = Math.Max(charge, -Math.Abs(slope) * ReachOfCurvature(column));
            if (ResidualSlope.IsFar(charge, slope, at) && program.Implied is { } implied)
                charge = Math.Max(charge, ResidualSlope.ChargeWithin(slope, at, implied(column, costLimit)));
            bound += charge;
            size += terms[column] * Math.Abs(at) + Math.Abs(charge);
        }

        return Math.Min(bound - ResidualSlope.Roundoff * size, costLimit);
    }

    /// <summary>Writes the slopes of L and the sizes of their terms, and returns L(x̄) and the size of its own.</summary>
    private (double Value, double Size) Linearise(double[] duals)
    {
        program.Cost.CopyTo(slopes, 0);
        Array.ConvertAll(program.Cost, Math.Abs).CopyTo(terms, 0);
        Array.Clear(ownCurves);
        cost = Vectors.Dot(program.Cost, point);
        var (value, size) = (cost, 0.0);
        for (var index = 0; index < duals.Length; index++)
        {
            var (row, dual) = (program.Rows[index], duals[index]);
            if (dual == 0)
                continue;
            var side = dual > 0 ? row.Lower : row.Upper;
            value += dual * (side - row.Activity(point));
            size += Math.Abs(dual * side);
            AddSlopes(-dual, row.Columns, row.Values);
        }

        var (gradient, hessian) = (Array.Empty<double>(), Array.Empty<double>());
        foreach (var element in program.Elements)
        {
            var count = element.Columns.Length;
            if (count >= gradient.Length)
                (gradient, hessian) = (new double[count + 1], new double[count * count + 1]);
            var own = element.Evaluate(point, gradient, hessian);
            var total = 0.0;
            foreach (var (row, use) in element.Uses)
            {
                var weight = row == Element.Objective ? use : -duals[row] * use;
                cost += row == Element.Objective ? use * own : 0;
                total += weight;
                size += Math.Abs(weight * own);
                AddSlopes(weight, element.Columns, gradient);
            }

            value += total * own;
            if (element.Columns is [var column] && total != 0)
                (ownCurves[column] ??= []).Add((element, total));
        }

        return (value, size);
    }

    private void AddSlopes(double weight, int[] columns, double[] values)
    {
        for (var k = 0; k < columns.Length; k++)
        {
            slopes[columns[k]] += weight * values[k];
            terms[columns[k]] += Math.Abs(weight * values[k]);
        }
    }

    /// <summary>A distance within which the curves of this column alone turn its slope round. Being convex, they keep it so beyond.</summary>
    private double ReachOfCurvature(int column)
    {
        var (at, slope) = (point[column], slopes[column]);
        var (first, bend) = OwnDerivatives(column, at);
        var reach = Math.Max(2 * Math.Abs(slope) / bend, ResidualSlope.Rounding * Math.Abs(at));
        for (var attempt = 0; attempt < Lengthenings && double.IsFinite(reach); attempt++, reach *= Growth)
        {
            if (Math.Sign(slope) * (first - OwnDerivatives(column, at - Math.CopySign(reach, slope)).Slope) >= Math.Abs(slope))
                return reach;
        }

        return double.PositiveInfinity;
    }

    private (double Slope, double Bend) OwnDerivatives(int column, double value)
    {
        Span<double> derivatives = stackalloc double[2];
        var (slope, bend) = (0.0, 0.0);
        var at = point[column];
        point[column] = value;
        foreach (var (element, weight) in ownCurves[column] ?? [])
        {
            element.Evaluate(point, derivatives[..1], derivatives[1..]);
            slope += weight * derivatives[0];
            bend += weight * derivatives[1];
        }

        point[column] = at;
        return (slope, Math.Abs(bend));
    }
}
