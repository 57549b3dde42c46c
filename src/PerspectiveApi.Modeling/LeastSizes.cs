using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Modeling;

/// <summary>
/// For each variable, the least size that the model's data suggest: by its bounds, by the constants of its rows and squares, or by its
/// neighbours there. It is the yardstick where everything is 0 at a point. It follows the variable's unit, and a big M cannot raise it.
/// </summary>
internal sealed class LeastSizes
{
    /// <summary>A size this large, whose term is this many times all ordinary ones of its sum, may come from a bound that stands for none.</summary>
    private const double Far = 1e6;

    private static readonly ConditionalWeakTable<Model, LeastSizes> Known = [];

    private readonly VariableTable variables;
    private readonly double[] sizes;

    private LeastSizes(Model model)
    {
        variables = model.Variables;
        sizes = [.. Enumerable.Range(0, variables.Count).Select(FromBounds)];
        var rows = model.Constraints;
        var squares = rows.NonlinearParts.Values.Append(model.Objective).SelectMany(part => part.Quadratics).OfType<SumOfSquares>().ToList();
        for (var sweep = 0; sweep < 2; sweep++)
        {
            double[] before = [.. sizes];
            for (var row = 0; row < rows.Count; row++)
                Spread(rows.Linear, row, Least(Math.Abs(rows.Lower[row]), Math.Abs(rows.Upper[row])), before);
            foreach (var sum in squares)
            {
                for (var square = 0; square < sum.Rows.Count; square++)
                    Spread(sum.Rows, square, Least(double.PositiveInfinity, Math.Abs(sum.Constants[square])), before);
            }
        }
    }

    /// <summary>The user's own unit, where nothing suggests a size.</summary>
    public double this[int variable] => double.IsFinite(sizes[variable]) ? sizes[variable] : 1;

    public static LeastSizes Of(Model model) => Known.GetValue(model, own => new LeastSizes(own));

    /// <summary>The lesser of two sizes, passing over one that is 0 or NaN; infinite when both are.</summary>
    public static double Least(double first, double second) =>
        Math.Min(first > 0 ? first : double.PositiveInfinity, second > 0 ? second : double.PositiveInfinity);

    /// <summary>The least of a function's linear and quadratic terms, with each variable at its size; infinite when it has none.</summary>
    /// <param name="largest">No variable is taken to be larger.</param>
    public double LeastTerm(Function function, double largest = double.PositiveInfinity)
    {
        double SizeOf(int variable) => Math.Min(this[variable], largest);
        var least = double.PositiveInfinity;
        foreach (var (variable, coefficient) in function.LinearTerms())
            least = Least(least, Math.Abs(coefficient) * SizeOf(variable));
        foreach (var quadratic in function.Quadratics)
        {
            var terms = quadratic switch
            {
                SparseQuadratic sparse => sparse.First.Zip(sparse.Second, sparse.Coefficients),
                DenseQuadratic dense => dense.Variables.Select((variable, position) => (variable, variable, dense.Row(position)[position])),
                _ => DiagonalTerms((SumOfSquares)quadratic),
            };
            foreach (var (first, second, coefficient) in terms)
                least = Least(least, Math.Abs(coefficient) * SizeOf(first) * SizeOf(second));
        }

        return least;
    }

    private static IEnumerable<(int, int, double)> DiagonalTerms(SumOfSquares squares)
    {
        var diagonal = new Dictionary<int, double>();
        for (var square = 0; square < squares.Rows.Count; square++)
        {
            for (var entry = squares.Rows.Starts[square]; entry < squares.Rows.Starts[square + 1]; entry++)
            {
                var coefficient = squares.Rows.Coefficients[entry];
                CollectionsMarshal.GetValueRefOrAddDefault(diagonal, squares.Rows.Variables[entry], out _)
                    += squares.Weights[square] * coefficient * coefficient;
            }
        }

        return diagonal.Select(entry => (entry.Key, entry.Key, entry.Value));
    }

    private double FromBounds(int variable)
    {
        var (lower, upper) = (variables.Lower[variable], variables.Upper[variable]);
        return variables.IsIntegral(variable) ? 1 : Least(Least(Math.Abs(lower), Math.Abs(upper)), upper - lower);
    }

    /// <summary>No term of a sum need be smaller than its constant, or than its largest term at the sizes known so far.</summary>
    private void Spread(SparseRows sums, int index, double constant, double[] known)
    {
        var members = sums.VariablesOf(index);
        var coefficients = sums.CoefficientsOf(index);
        var (largest, ordinary) = (0.0, 0.0);
        for (var term = 0; term < members.Length; term++)
        {
            var size = Math.Abs(coefficients[term]) * known[members[term]];
            largest = double.IsFinite(size) ? Math.Max(largest, size) : largest;
            ordinary = known[members[term]] < Far ? Math.Max(ordinary, size) : ordinary;
        }

        largest = ordinary > 0 && largest > Far * ordinary ? ordinary : largest;
        for (var term = 0; term < members.Length; term++)
        {
            if (!variables.IsIntegral(members[term]))
                sizes[members[term]] = Least(sizes[members[term]], Least(constant, largest) / Math.Abs(coefficients[term]));
        }
    }
}
