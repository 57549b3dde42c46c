namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>A point of the plane of return r and variance v.</summary>
internal readonly record struct Corner(double Return, double Variance)
{
    /// <summary>r/√v, which has no limit where v may be 0.</summary>
    public double Ratio => Variance > 0 ? Return / Math.Sqrt(Variance) : double.PositiveInfinity;
}

/// <summary>Lines v = slope·r + height, each of which every solution lies on or above.</summary>
internal sealed class Envelope
{
    /// <summary>The share of a line's two terms that rounding can add to its value, at a corner that is itself rounded.</summary>
    private const double Rounding = 2e-15;

    /// <summary>Slopes within this share of each other give much the same line.</summary>
    private const double Alike = 1e-3;

    private readonly List<Line> lines = [];

    public void Add(double slope, double height)
    {
        if (double.IsFinite(height))
            lines.Add(new Line(slope, height));
    }

    public void Add(Envelope other) => lines.AddRange(other.lines);

    public bool HasSlope(double slope) => lines.Exists(line => Math.Abs(line.Slope - slope) < Alike * slope);

    /// <summary>
    /// The corners of the highest line over a range of returns that are not negative, and its ends. Along one line r/√v has no maximum
    /// inside, so the greatest ratio that the lines allow is at one of these.
    /// </summary>
    /// <param name="leastVariance">A bound on v over that range.</param>
    public List<Corner> Corners(Interval returns, double leastVariance)
    {
        var all = lines.Append(new Line(0, leastVariance)).OrderBy(line => line.Slope).ThenByDescending(line => line.Height)
            .DistinctBy(line => line.Slope).ToList();
        var highest = new List<Line>();
        foreach (var line in all)
        {
            while (highest is [.., var before, var last] && before.Crossing(line) <= before.Crossing(last))
                highest.RemoveAt(highest.Count - 1);
            highest.Add(line);
        }

        var crossings = highest.Zip(highest.Skip(1), (left, right) => left.Crossing(right)).Where(r => r > returns.Lower && r < returns.Upper);
        return [.. crossings.Append(returns.Lower).Append(returns.Upper).Select(r => new Corner(r, all.Max(line => line.At(r))))];
    }

    private readonly record struct Line(double Slope, double Height)
    {
        public double At(double r) => Slope * r + Height - Rounding * (Slope * r + Math.Abs(Height));

        public double Crossing(Line steeper) => (Height - steeper.Height) / (steeper.Slope - Slope);
    }
}
