namespace PerspectiveApi.Solving.Tests.Ratios;

/// <summary>
/// A fund's greatest Sharpe ratio, by trying every face: each asset is out, at a limit or free, and so is the budget. On the face
/// x = P·u/u₀ the ratio is stationary only at u = (P'QP)⁻¹·P'μ. Where that matrix is singular, a smaller face is as good.
/// </summary>
internal sealed class FundFaces
{
    private readonly Fund fund;
    private readonly List<(int Asset, double Lower, double Upper)> held = [];

    public FundFaces(Fund fund)
    {
        this.fund = fund;
        Extend(0);
    }

    /// <summary>+∞ where a portfolio gains without risk, and −∞ where there is none. As in any model, 0/0 counts as 0.</summary>
    public double Ratio { get; private set; } = double.NegativeInfinity;

    public double[]? Weights { get; private set; }

    private void Extend(int first)
    {
        foreach (var total in new double?[] { fund.Budget, fund.Budget - fund.MaxCash, null }.Take(fund.MaxCash > 0 ? 3 : 1))
            Try(total);
        for (var asset = first; asset < fund.Excess.Length && held.Count < fund.MaxAssets; asset++)
        {
            foreach (var (lower, upper) in States(fund.BuyIn[asset], fund.MaxWeight[asset]).Concat(States(-fund.MaxShort, -fund.ShortBuyIn)))
            {
                held.Add((asset, lower, upper));
                Extend(asset + 1);
                held.RemoveAt(held.Count - 1);
            }
        }
    }

    private static IEnumerable<(double, double)> States(double lower, double upper) =>
        new[] { (lower, lower), (upper, upper), (lower, upper) }.Distinct().Where(state => state != (0, 0) && lower <= upper);

    /// <param name="total">What the weights sum to, unless that is free too.</param>
    private void Try(double? total)
    {
        int[] free = [.. Enumerable.Range(0, held.Count).Where(k => held[k].Lower < held[k].Upper)];
        double[] origin = [.. held.Select(one => one.Lower == one.Upper ? one.Lower : 0)];
        var last = total is not null && free.Length > 0 ? free[^1] : -1;
        if (last >= 0)
            origin[last] = total!.Value - origin.Sum();
        List<double[]> columns =
            [origin, .. free.Where(k => k != last).Select(k => origin.Select((_, j) => j == k ? fund.Size : j == last ? -fund.Size : 0).ToArray())];
        var u = columns.Count == 1 ? [1] : Solve([.. columns.Select(one => columns.Select(other => Risk(one, other)).Append(Gain(one)).ToArray())]);
        double[] x = [.. origin.Select((own, k) => own + columns.Index().Skip(1).Sum(column => column.Item[k] * u[column.Index] / u[0]))];
        var tolerance = 1e-12 * x.Sum(Math.Abs);
        if (!x.Zip(held).All(pair => pair.First >= pair.Second.Lower && pair.First <= pair.Second.Upper)
            || x.Sum() > fund.Budget + tolerance || x.Sum() < fund.Budget - fund.MaxCash - tolerance)
        {
            return;
        }

        var risk = Risk(x, x);
        var ratio = Gain(x) == 0 ? 0 : Gain(x) / Math.Sqrt(risk);
        if (!(ratio > Ratio) || (risk > 0 && risk < 1e-18 * fund.Size * fund.Size))
            return;
        Ratio = ratio;
        Weights = new double[fund.Excess.Length];
        foreach (var (weight, one) in x.Zip(held))
            Weights[one.Asset] = weight;
    }

    private double Gain(double[] x) => x.Select((weight, k) => weight * fund.Excess[held[k].Asset]).Sum();

    private double Risk(double[] x, double[] y)
    {
        var sum = 0.0;
        for (var j = 0; j < x.Length; j++)
        {
            for (var k = 0; k < x.Length; k++)
                sum += x[j] * y[k] * fund.Covariance[held[j].Asset][held[k].Asset];
        }

        return sum;
    }

    /// <summary>Gauss-Jordan elimination of a semidefinite matrix with its right side as a last column.</summary>
    private static double[] Solve(double[][] rows)
    {
        foreach (var (pivot, source) in rows.Index())
        {
            foreach (var row in rows.Where(row => row != source))
            {
                var factor = row[pivot] / source[pivot];
                for (var k = 0; k < row.Length; k++)
                    row[k] -= factor * source[k];
            }
        }

        return [.. rows.Select((row, k) => row[^1] / row[k])];
    }
}
