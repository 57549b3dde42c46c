namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// A row ‖s, x‖ ≤ t read as ‖x‖² ≤ First·Second, where First = t − s and Second = t + s are not negative. That is how a modelling tool writes
/// a square, and the mean of two terms.
/// </summary>
/// <param name="Apex">The t above.</param>
/// <param name="Squares">‖x‖².</param>
internal sealed record RotatedCone(Function Apex, Terms Squares, Function First, Function Second)
{
    /// <summary>Null unless an entry has the variables of the apex, and each of them cancels in one of the two factors.</summary>
    public static RotatedCone? Read(Terms row)
    {
        if (row is not { Curved: [( > 0 and var scale, Term.Norm { Squares: var all })], Linear: not [] })
            return null;
        var apex = new Terms().AddAffine(-1, row.Affine()).Affine();
        foreach (var (position, (weight, term)) in all.Curved.Index())
        {
            var (entry, length) = (((Term.Square)term).Base, scale * Math.Sqrt(weight));
            if (!entry.Variables.AsSpan().SequenceEqual(apex.Variables.AsSpan()))
                continue;
            var (first, second) = (Terms.Combine(apex, -length, entry), Terms.Combine(apex, length, entry));
            if (first.Variables.Length + second.Variables.Length > apex.Variables.Length)
                continue;
            var squares = new Terms().Add(scale * scale, all);
            squares.Curved.RemoveAt(position);
            return new RotatedCone(apex, squares, first, second);
        }

        return null;
    }

    /// <summary>The slope of ‖x‖² − First·Second on the cone's boundary, as a multiple of the slope of its row.</summary>
    public double SlopeAt(double[] values) => 2 * Apex.Evaluate(values).Value;
}
