namespace PerspectiveApi.Modeling.Quadratics;

/// <summary>A quadratic in the shape that it arrived in: sparse, dense, or a sum of squares.</summary>
public abstract record Quadratic
{
    private protected Quadratic()
    {
    }

    /// <summary>Adds the value of each term at a point.</summary>
    internal abstract void AddTerms(ReadOnlySpan<double> values, ref TermSum sum);
}
