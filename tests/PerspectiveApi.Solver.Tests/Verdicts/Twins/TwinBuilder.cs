namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Collects the parts of a twin.</summary>
internal sealed class TwinBuilder
{
    private readonly List<Term> costTerms = [];
    private Affine linearCost = Affine.Zero;

    public List<Variable> Variables { get; } = [];

    public List<Row> Rows { get; } = [];

    /// <summary>Adds a variable that costs linear·x + square·x², and returns its index.</summary>
    public int Add(Variable variable, double linear = 0, double square = 0)
    {
        var index = Variables.Count;
        Variables.Add(variable);
        if (linear != 0)
            AddCost(Affine.Of(index, linear));
        if (square != 0)
            AddCost(new Term(square, Shape.Square, Affine.Of(index)));
        return index;
    }

    public void AddCost(Affine linear) => linearCost = linearCost.Plus(linear);

    public void AddCost(Term term) => costTerms.Add(term);

    public Twin Build() => new([.. Variables], new Sum(linearCost, [.. costTerms]), [.. Rows]);
}
