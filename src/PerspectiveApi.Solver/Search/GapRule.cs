using System.Runtime.InteropServices;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Solving.Search;

/// <summary>When a bound proves a solution optimal: gap = |objective − bound| / max(|objective|, 1e-4·S), S the median coefficient.</summary>
internal sealed class GapRule(Model model, SolveOptions options)
{
    /// <summary>Floating-point arithmetic can prove no smaller gap.</summary>
    private const double SmallestGap = 1e-9;

    private readonly double floor = options.Reuse.Recall(model.Objective, "gap floor", () => [FloorOf(model)])[0];
    private readonly double relative = Math.Max(options.Gap, SmallestGap);

    /// <summary>
    /// The size of a term of the objective. S alone can be far above it when the variables are measured in small units, so the
    /// search goes on until the gap is met on the smaller of the two.
    /// </summary>
    public double TypicalCost { get; set; } = 1;

    public static double FloorOf(Model model) => 1e-4 * MedianCoefficient(model.Objective);

    public double Gap(double objective, double bound) => Math.Abs(objective - bound) / Math.Max(Math.Abs(objective), floor);

    public bool IsMet(double objective, double bound) => Gap(objective, bound) <= relative || Math.Abs(objective - bound) <= options.AbsoluteGap;

    /// <summary>
    /// In a minimisation, a node whose bound reaches this cannot matter. It never rises as the objective falls, and its margin
    /// absorbs the rounding of the final polish.
    /// </summary>
    public double Cutoff(double objective) =>
        objective - 0.999 * Math.Max(options.AbsoluteGap, Math.Min(relative, 1) * Math.Max(Math.Abs(objective), Math.Min(floor, 1e-4 * TypicalCost)));

    private static double MedianCoefficient(Function objective)
    {
        var coefficients = new List<double>(objective.Coefficients);
        foreach (var quadratic in objective.Quadratics)
        {
            switch (quadratic)
            {
                case SparseQuadratic sparse:
                    coefficients.AddRange(sparse.Coefficients.AsSpan());
                    break;
                case DenseQuadratic dense:
                    coefficients.EnsureCapacity(coefficients.Count + (dense.Matrix.Length + dense.Variables.Length) / 2);
                    for (var i = 0; i < dense.Variables.Length; i++)
                    {
                        var row = dense.Row(i);
                        for (var j = 0; j <= i; j++)
                            coefficients.Add(i == j ? row[j] : 2 * row[j]);
                    }

                    break;
                case SumOfSquares squares:
                    var squared = new Dictionary<int, double>();
                    for (var square = 0; square < squares.Rows.Count; square++)
                    {
                        for (var entry = squares.Rows.Starts[square]; entry < squares.Rows.Starts[square + 1]; entry++)
                        {
                            var (variable, coefficient) = (squares.Rows.Variables[entry], squares.Rows.Coefficients[entry]);
                            squared[variable] = squared.GetValueOrDefault(variable) + squares.Weights[square] * coefficient * coefficient;
                        }
                    }

                    coefficients.AddRange(squared.Values);
                    break;
            }
        }

        return Magnitudes.LowerMedian(CollectionsMarshal.AsSpan(coefficients)) is > 0 and var median ? median : 1;
    }
}
