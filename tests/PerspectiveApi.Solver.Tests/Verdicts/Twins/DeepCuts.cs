namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>
/// The ellipsoid method with deep cuts and exact slopes. The ellipsoid {centre + Axes·u : |u| ≤ 1} always holds every point that beats the best
/// so far, so the method proves its answer: it ends when no point of the ellipsoid can be better.
/// </summary>
internal sealed class DeepCuts
{
    /// <summary>Times n·(n + 1). In this many steps the mean axis shrinks by e⁷⁵ or more.</summary>
    private const int StepFactor = 150;

    /// <summary>An ellipsoid that is this times n wider than the box is trimmed, or it would grow for ever in a flat direction.</summary>
    private const double WidestOverhang = 4;

    /// <summary>The least argument of a logarithm.</summary>
    private const double LeastLogArgument = 1e-12;

    private readonly Twin twin;
    private readonly Box box;
    private readonly List<(Row Row, double Slack)> rows = [];
    private readonly int[] moving;
    private readonly double[] centre;
    private readonly double[] slope;
    private readonly double[] normal;
    private readonly double[][] axes;

    /// <param name="box">Finite, with every integer fixed.</param>
    /// <param name="slack">By how much a row may be broken.</param>
    public DeepCuts(Twin twin, Box box, double slack)
    {
        this.twin = twin;
        this.box = box;
        moving = [.. Enumerable.Range(0, twin.Variables.Count).Where(variable => box.Lower[variable] < box.Upper[variable])];
        centre = [.. box.Lower.Zip(box.Upper, (lower, upper) => (lower + upper) / 2)];
        slope = new double[centre.Length];
        normal = new double[moving.Length];
        axes = [.. moving.Select(_ => new double[moving.Length])];
        foreach (var (position, variable) in moving.Index())
            axes[position][position] = Math.Sqrt(moving.Length) * (box.Upper[variable] - box.Lower[variable]) / 2;
        foreach (var term in twin.Terms.Where(term => term.HasDomain))
            rows.Add((Row.AtLeast(term.Arguments[0], term.Shape == Shape.MinusLog ? LeastLogArgument : 0), 0));
        rows.AddRange(twin.Rows.Where(row => row.IsEnforcedAt(centre)).Select(row => (row, slack)));
    }

    /// <summary>The least cost, if that is below the cut-off, and else +∞. Null when the method does not converge.</summary>
    /// <param name="accuracy">As a share of the cost plus its floor.</param>
    public Optimum? Minimise(double cutoff, double accuracy)
    {
        var best = Optimum.None;
        if (box.IsEmpty)
            return best;
        for (var step = 0; step <= StepFactor * moving.Length * (moving.Length + 1); step++)
        {
            Array.Clear(slope);
            if ((BrokenBound() ?? BrokenRow()) is { } excess)
            {
                if (!Cut(excess, Reach()))
                    return best;
                continue;
            }

            var cost = twin.Cost.At(centre);
            if (cost < Math.Min(best.Cost, cutoff))
                best = new Optimum(cost, [.. centre]);
            twin.Cost.AddSlope(centre, 1, slope);
            var target = Math.Min(best.Cost, cutoff);
            var reach = Reach();
            if (cost - reach >= target - accuracy * (twin.Floor + Math.Abs(target)) || !Cut(cost - target, reach))
                return best;
        }

        return null;
    }

    /// <summary>Sets the slope of a bound that is worth a cut, and returns the centre's excess over it.</summary>
    private double? BrokenBound()
    {
        for (var position = 0; position < moving.Length; position++)
        {
            var variable = moving[position];
            var above = centre[variable] - box.Upper[variable];
            var below = box.Lower[variable] - centre[variable];
            var widest = WidestOverhang * moving.Length * (box.Upper[variable] - box.Lower[variable]);
            if (above > 0 || below > 0 || Dot(axes[position], axes[position]) > widest * widest)
            {
                slope[variable] = above > below ? 1 : -1;
                return Math.Max(above, below);
            }
        }

        return null;
    }

    private double? BrokenRow()
    {
        foreach (var (row, slack) in rows)
        {
            var value = row.Body.At(centre);
            var excess = Math.Max(value - row.Upper, row.Lower - value) - slack;
            if (excess > 0)
            {
                row.Body.AddSlope(centre, value > row.Upper ? 1 : -1, slope);
                return excess;
            }
        }

        return null;
    }

    /// <summary>Sets normal = Axes'·slope, whose length is how far slope'x can fall within the ellipsoid.</summary>
    private double Reach()
    {
        Array.Clear(normal);
        for (var position = 0; position < moving.Length; position++)
        {
            var entry = slope[moving[position]];
            var line = axes[position];
            for (var axis = 0; entry != 0 && axis < line.Length; axis++)
                normal[axis] += entry * line[axis];
        }

        return Math.Sqrt(Dot(normal, normal));
    }

    /// <summary>Keeps the part where slope'(x − centre) ≤ −excess. False when there is none.</summary>
    private bool Cut(double excess, double reach)
    {
        var depth = excess / reach;
        if (depth >= 1)
            return false;
        double n = moving.Length;
        var shift = (1 + n * depth) / (n + 1);
        var along = n * (1 - depth) / (n + 1);
        var across = n == 1 ? 1 : n * Math.Sqrt((1 - depth * depth) / (n * n - 1));
        for (var axis = 0; axis < normal.Length; axis++)
            normal[axis] /= reach;
        for (var position = 0; position < moving.Length; position++)
        {
            var line = axes[position];
            var move = Dot(line, normal);
            centre[moving[position]] -= shift * move;
            for (var axis = 0; axis < line.Length; axis++)
                line[axis] = across * line[axis] + (along - across) * move * normal[axis];
        }

        return true;
    }

    private static double Dot(double[] first, double[] second) => Oracle.Ellipsoid.Dot(first, second);
}
