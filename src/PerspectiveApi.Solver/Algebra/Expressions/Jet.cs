namespace PerspectiveApi.Solving.Algebra;

/// <summary>A function of one variable at a point: its value and first two derivatives.</summary>
internal readonly record struct Jet(double Value, double Slope, double Bend)
{
    public bool IsFinite => double.IsFinite(Value) && double.IsFinite(Slope) && double.IsFinite(Bend);

    public Jet Plus(double weight, Jet other) => new(Value + weight * other.Value, Slope + weight * other.Slope, Bend + weight * other.Bend);

    public Jet Times(Jet other) =>
        new(Value * other.Value, Slope * other.Value + Value * other.Slope, Bend * other.Value + 2 * Slope * other.Slope + Value * other.Bend);

    /// <summary>The chain rule, where this jet was taken at the value of <paramref name="inner"/>.</summary>
    public Jet After(Jet inner) => new(Value, Slope * inner.Slope, Bend * inner.Slope * inner.Slope + (inner.Bend == 0 ? 0 : Slope * inner.Bend));
}

/// <summary>Ranges that hold a function's value and first two derivatives over a range of its variable.</summary>
internal readonly record struct JetRange(Interval Value, Interval Slope, Interval Bend)
{
    public JetRange Plus(double weight, JetRange other) =>
        new(Value.Plus(other.Value.Scaled(weight)), Slope.Plus(other.Slope.Scaled(weight)), Bend.Plus(other.Bend.Scaled(weight)));

    public JetRange Times(JetRange other) => new(
        Value.Times(other.Value),
        Slope.Times(other.Value).Plus(Value.Times(other.Slope)),
        Bend.Times(other.Value).Plus(Slope.Times(other.Slope).Scaled(2)).Plus(Value.Times(other.Bend)));

    public JetRange After(JetRange inner) =>
        new(Value, Slope.Times(inner.Slope), Bend.Times(PowerCurve.Square.Enclose(inner.Slope)).Plus(Slope.Times(inner.Bend)));
}
