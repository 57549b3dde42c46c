using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Each variable of a model as origin + Σ factor·(a variable that is kept), where at most one of those terms is not 0.</summary>
internal sealed class Substitution
{
    private readonly int[] positions;

    public Substitution(int variableCount, List<Definition> definitions)
    {
        (Origins, Terms, positions) = (new double[variableCount], new (int, double)[variableCount][], new int[variableCount]);
        Kept = [.. Enumerable.Range(0, variableCount).Except(definitions.Select(definition => definition.Variable))];
        foreach (var (position, variable) in Kept.Index())
            (positions[variable], Terms[variable]) = (position, [(position, 1)]);
        foreach (var (_, variable, _, origin, pieces, _) in definitions)
            (Origins[variable], Terms[variable]) = (origin, Array.ConvertAll(pieces, piece => (positions[piece.Variable], piece.Factor)));
    }

    /// <summary>The variables that are not defined, in their order.</summary>
    public int[] Kept { get; }

    public double[] Origins { get; }

    public (int Position, double Factor)[][] Terms { get; }

    /// <summary>Where a variable that is kept stands among those.</summary>
    public int PositionOf(int variable) => positions[variable];

    public double[] Restore(double[] kept)
    {
        double[] values = [.. Origins];
        for (var variable = 0; variable < values.Length; variable++)
        {
            foreach (var (position, factor) in Terms[variable])
                values[variable] += factor * kept[position];
        }

        return values;
    }

    /// <summary>A function's constant and linear terms, in the variables that are kept.</summary>
    public FunctionBuilder Rewrite(Function function)
    {
        var sum = new FunctionBuilder().AddConstant(function.Constant);
        for (var term = 0; term < function.Variables.Length; term++)
        {
            sum.AddConstant(function.Coefficients[term] * Origins[function.Variables[term]]);
            foreach (var (position, factor) in Terms[function.Variables[term]])
                sum.AddLinear(position, function.Coefficients[term] * factor);
        }

        return sum;
    }
}
