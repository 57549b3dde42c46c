namespace PerspectiveApi.Solving.Algebra;

/// <summary>A formulation that has an optimum in common with the lifted model, and the maps between their points.</summary>
internal sealed record Presolved(Formulation Formulation, Func<double[], double[]> ToLifted, Func<double[], double[]> FromLifted)
{
    public Witness? Witness { get; init; }

    public static Presolved Start(Formulation lifted, Witness? witness) => new(lifted, point => point, point => point) { Witness = witness };

    /// <summary>The next step, over the same columns.</summary>
    public Presolved Then(Formulation next, string step)
    {
        Witness?.Check(next, step);
        return this with { Formulation = next };
    }

    public Presolved Then(Formulation next, Func<double[], double[]> backward, Func<double[], double[]> forward, string step)
    {
        var (toLifted, fromLifted) = (ToLifted, FromLifted);
        var witness = Witness is null ? null : Witness with { Point = forward(Witness.Point) };
        witness?.Check(next, step);
        return new Presolved(next, point => toLifted(backward(point)), point => forward(fromLifted(point))) { Witness = witness };
    }
}
