namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>A term Factor·(the new variable at Position). While it is not 0, the other terms and the origin add up to Start.</summary>
internal readonly record struct Addend(int Position, double Factor, double Start, bool IsBinary = false);

/// <summary>Each variable of a model as its origin plus some parts. The variables that are kept come first among the new ones.</summary>
internal sealed class Substitution
{
    private readonly int[] positions;

    public Substitution(int variableCount, IEnumerable<int> replaced)
    {
        (Origins, Terms, positions) = (new double[variableCount], new Addend[variableCount][], new int[variableCount]);
        Kept = [.. Enumerable.Range(0, variableCount).Except(replaced)];
        foreach (var (position, variable) in Kept.Index())
            (positions[variable], Terms[variable]) = (position, [new Addend(position, 1, 0)]);
        Count = Kept.Length;
    }

    /// <summary>The variables that are not replaced, in their order.</summary>
    public int[] Kept { get; }

    /// <summary>The number of new variables.</summary>
    public int Count { get; private set; }

    public double[] Origins { get; }

    public Addend[][] Terms { get; }

    /// <summary>Where a variable that is kept stands among those.</summary>
    public int PositionOf(int variable) => positions[variable];

    /// <summary>The position of one more new variable.</summary>
    public int Add() => Count++;

    public double[] Restore(double[] parts)
    {
        double[] values = [.. Origins];
        for (var variable = 0; variable < values.Length; variable++)
        {
            foreach (var part in Terms[variable])
                values[variable] += part.Factor * parts[part.Position];
        }

        return values;
    }

    /// <summary>A function's constant and linear terms, in the new variables.</summary>
    public FunctionBuilder Rewrite(Function function)
    {
        var sum = new FunctionBuilder().AddConstant(function.Constant);
        for (var term = 0; term < function.Variables.Length; term++)
        {
            sum.AddConstant(function.Coefficients[term] * Origins[function.Variables[term]]);
            foreach (var part in Terms[function.Variables[term]])
                sum.AddLinear(part.Position, function.Coefficients[term] * part.Factor);
        }

        return sum;
    }
}
