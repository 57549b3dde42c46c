using System.Runtime.CompilerServices;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The objective as a cost to minimise, Constant + Linear'(x, y) + x'Qx, over a layout's variables.</summary>
internal sealed class ObjectiveTerms
{
    /// <summary>The largest Q that is stored whole: 200 MB.</summary>
    public const int MaxStoredOrder = 5000;

    /// <summary>With more factors, a step in the columns that move is the cheaper one.</summary>
    public const int MostKeptFactors = 150;

    private const long MaxLoadings = 60_000_000;
    private const int Batch = 16;

    private readonly IReadOnlyList<Quadratic> quadratics;
    private readonly double sign;
    private readonly int[] columnOf;

    /// <param name="sign">Turns the function into a cost.</param>
    /// <param name="costs">Its linear terms, as that cost.</param>
    public ObjectiveTerms(Function function, int sign, BlockLayout layout, double[] costs)
    {
        quadratics = function.Quadratics;
        this.sign = sign;
        columnOf = Array.ConvertAll(layout.ColumnOf, column => column?.Index ?? DenseProblem.NoColumn);
        Constant = sign * function.Constant;
        Linear = [.. costs];
        Squares = new double[layout.Columns.Count];

        var (isFactored, rank) = (true, 0);
        foreach (var quadratic in quadratics)
        {
            isFactored &= AddSquares(quadratic);
            if (quadratic is SumOfSquares squares)
            {
                Constant += AddOffsets(squares);
                rank += Enumerable.Range(0, squares.Rows.Count).Count(square => squares.Rows.VariablesOf(square).Length > 1);
            }
        }

        var order = Squares.Length;
        var fitsFactored = isFactored && (long)rank * order <= MaxLoadings;
        KeepsFactors = fitsFactored && layout.IsPriced && rank <= MostKeptFactors && 2 * rank < order;
        var isLarge = order > MaxStoredOrder || (order > FactoredCurvature.ExpandedOrder && 2 * rank < order);
        Rank = KeepsFactors || (fitsFactored && (rank == 0 || isLarge)) ? rank : null;
        if (Rank is null && order > MaxStoredOrder)
        {
            throw new UnsupportedException(
                UnsupportedException.Model,
                $"The objective has cross terms and the model has {order} variables. The dense engine takes up to {MaxStoredOrder}, "
                + "or more when the cross terms come from a few `squares`.");
        }
    }

    public double Constant { get; }

    public double[] Linear { get; }

    /// <summary>The diagonal of Q.</summary>
    public double[] Squares { get; }

    /// <summary>The number of factors when Q is kept as a diagonal plus FF'; null when it is stored whole.</summary>
    public int? Rank { get; }

    /// <summary>Whether the factors are so few that the nodes are solved in them.</summary>
    public bool KeepsFactors { get; }

    /// <summary>factor·SQS as a whole matrix, where S = Diag(scales).</summary>
    public double[] BuildMatrix(double[] scales, double factor) => Assemble(quadratics, columnOf, scales[..Squares.Length], sign * factor);

    /// <summary>The same for any sum of quadratics.</summary>
    /// <param name="columnOf">Each variable's place in the matrix.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Assemble(IEnumerable<Quadratic> quadratics, int[] columnOf, double[] scales, double factor)
    {
        var order = scales.Length;
        var matrix = new double[order * order];
        foreach (var quadratic in quadratics)
        {
            if (quadratic is SparseQuadratic sparse)
            {
                for (var term = 0; term < sparse.First.Length; term++)
                {
                    var (i, j) = (columnOf[sparse.First[term]], columnOf[sparse.Second[term]]);
                    matrix[i * order + j] += sparse.Coefficients[term] / 2;
                    matrix[j * order + i] += sparse.Coefficients[term] / 2;
                }
            }
            else if (quadratic is DenseQuadratic dense)
            {
                for (var i = 0; i < dense.Variables.Length; i++)
                    AddRow(matrix.AsSpan(columnOf[dense.Variables[i]] * order, order), columnOf, 1, dense.Variables.AsSpan(), dense.Row(i));
            }
            else if (quadratic is SumOfSquares squares)
            {
                AddOuterProducts(matrix, order, columnOf, squares);
            }
        }

        for (var i = 0; i < order; i++)
        {
            for (var j = 0; j < order; j++)
                matrix[i * order + j] *= factor * scales[i] * scales[j];
        }

        return matrix;
    }

    /// <summary>factor·SQS as a diagonal plus FF'.</summary>
    public (double[] Diagonal, double[] Loadings) BuildFactors(double[] scales, double factor)
    {
        var (rank, next) = (Rank!.Value, 0);
        var (diagonal, loadings) = (new double[Squares.Length], new double[Squares.Length * rank]);
        void AddDiagonal(int variable, double coefficient) =>
            diagonal[columnOf[variable]] += sign * factor * coefficient * scales[columnOf[variable]] * scales[columnOf[variable]];

        foreach (var sparse in quadratics.OfType<SparseQuadratic>())
        {
            foreach (var (variable, coefficient) in sparse.First.Zip(sparse.Coefficients))
                AddDiagonal(variable, coefficient);
        }

        foreach (var (rows, _, weights) in quadratics.OfType<SumOfSquares>())
        {
            for (var square = 0; square < rows.Count; square++)
            {
                var (start, end) = (rows.Starts[square], rows.Starts[square + 1]);
                if (end - start == 1)
                {
                    AddDiagonal(rows.Variables[start], weights[square] * rows.Coefficients[start] * rows.Coefficients[start]);
                    continue;
                }

                var root = Math.Sqrt(sign * factor * weights[square]);
                for (var entry = start; entry < end; entry++)
                    loadings[columnOf[rows.Variables[entry]] * rank + next] =
                        root * rows.Coefficients[entry] * scales[columnOf[rows.Variables[entry]]];
                next++;
            }
        }

        return (diagonal, loadings);
    }

    /// <summary>Full squares go in batches, so that each row of the matrix is fetched once for many of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddOuterProducts(double[] matrix, int order, int[] columnOf, SumOfSquares squares)
    {
        var rows = squares.Rows;
        var byFullness = Enumerable.Range(0, rows.Count).ToLookup(square => 4 * rows.VariablesOf(square).Length > order);
        foreach (var square in byFullness[false])
        {
            for (var entry = rows.Starts[square]; entry < rows.Starts[square + 1]; entry++)
            {
                var target = matrix.AsSpan(columnOf[rows.Variables[entry]] * order, order);
                AddRow(target, columnOf, squares.Weights[square] * rows.Coefficients[entry], rows.VariablesOf(square), rows.CoefficientsOf(square));
            }
        }

        foreach (var batch in byFullness[true].Chunk(Batch))
        {
            var full = Array.ConvertAll(batch, _ => new double[order]);
            foreach (var (square, vector) in batch.Zip(full))
                AddRow(vector, columnOf, 1, rows.VariablesOf(square), rows.CoefficientsOf(square));
            for (var row = 0; row < order; row++)
            {
                for (var member = 0; member < batch.Length; member++)
                    Vectors.AddScaled(squares.Weights[batch[member]] * full[member][row], full[member], matrix.AsSpan(row * order, order));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRow(Span<double> target, int[] columnOf, double weight, ReadOnlySpan<int> variables, ReadOnlySpan<double> coefficients)
    {
        for (var term = 0; term < variables.Length; term++)
            target[columnOf[variables[term]]] += weight * coefficients[term];
    }

    /// <summary>Adds a quadratic's part of the diagonal of Q, and says whether it is plainly a sum of convex squares.</summary>
    private bool AddSquares(Quadratic quadratic)
    {
        var isFactored = true;
        switch (quadratic)
        {
            case SparseQuadratic sparse:
                for (var term = 0; term < sparse.First.Length; term++)
                {
                    var isSquare = sparse.First[term] == sparse.Second[term];
                    isFactored &= isSquare && sign * sparse.Coefficients[term] > 0;
                    if (isSquare)
                        Squares[columnOf[sparse.First[term]]] += sign * sparse.Coefficients[term];
                }

                return isFactored;
            case SumOfSquares(var rows, _, var weights):
                for (var square = 0; square < rows.Count; square++)
                {
                    isFactored &= sign * weights[square] > 0;
                    for (var entry = rows.Starts[square]; entry < rows.Starts[square + 1]; entry++)
                        Squares[columnOf[rows.Variables[entry]]] += sign * weights[square] * rows.Coefficients[entry] * rows.Coefficients[entry];
                }

                return isFactored;
            default:
                var dense = (DenseQuadratic)quadratic;
                for (var i = 0; i < dense.Variables.Length; i++)
                    Squares[columnOf[dense.Variables[i]]] += sign * dense.Row(i)[i];
                return false;
        }
    }

    /// <summary>Adds the linear terms of w·(a'x + b)², and returns the constant ones.</summary>
    private double AddOffsets(SumOfSquares squares)
    {
        var constant = 0.0;
        for (var square = 0; square < squares.Rows.Count; square++)
        {
            var weighted = sign * squares.Weights[square] * squares.Constants[square];
            AddRow(Linear, columnOf, 2 * weighted, squares.Rows.VariablesOf(square), squares.Rows.CoefficientsOf(square));
            constant += weighted * squares.Constants[square];
        }

        return constant;
    }
}
