using PerspectiveApi.Modeling.Quadratics;
using static PerspectiveApi.Verifying.Outward;

namespace PerspectiveApi.Verifying;

/// <summary>weight·(terms + constant)², with two variables or more.</summary>
internal readonly record struct Square(Row Terms, double Constant, double Weight);

/// <summary>A variable's products with others: each is Factor times a coefficient. An entry for the variable itself is passed over.</summary>
internal readonly record struct Products(Row Others, double Factor);

/// <summary>The objective as a cost to minimise: Constant + Linear'x + Σ Own·x² + products of different variables + squares of sums.</summary>
internal sealed class Cost
{
    public Cost(Model model)
    {
        var (objective, sign) = (model.Objective, model.Sense == Sense.Maximize ? -1 : 1);
        Constant = sign * objective.Constant;
        Linear = new Interval[model.Variables.Count];
        Own = new double[Linear.Length];
        ProductsOf = new List<Products>?[Linear.Length];
        for (var term = 0; term < objective.Variables.Length; term++)
            Linear[objective.Variables[term]] += sign * objective.Coefficients[term];
        foreach (var quadratic in objective.Quadratics)
        {
            if (quadratic is SumOfSquares squares)
                AddSquares(squares, sign);
            else if (quadratic is DenseQuadratic dense)
                AddDense(dense, sign);
            else
                AddSparse((SparseQuadratic)quadratic, sign);
        }

        Coupled = [.. Squares.SelectMany(square => square.Terms.Variables.ToArray()), .. Enumerable.Range(0, Own.Length).Where(HasProducts)];
        IsPlainlyConvex = Squares.TrueForAll(square => square.Weight >= 0) && !Coupled.Any(HasProducts);
    }

    public Interval Constant { get; private set; }

    public Interval[] Linear { get; }

    /// <summary>Rounded down, which only lowers the cost.</summary>
    public double[] Own { get; }

    /// <summary>Each product stands under both of its variables.</summary>
    public List<Products>?[] ProductsOf { get; }

    public List<Square> Squares { get; } = [];

    /// <summary>The variables that stand in a product or in a square of a sum.</summary>
    public HashSet<int> Coupled { get; }

    /// <summary>Whether all that ties variables together is a sum of squares. <see cref="Own"/> is then a diagonal that needs no check.</summary>
    public bool IsPlainlyConvex { get; }

    private bool HasProducts(int variable) => ProductsOf[variable] is not null;

    private void AddSquares(SumOfSquares squares, int sign)
    {
        for (var index = 0; index < squares.Rows.Count; index++)
        {
            var square = new Square(Row.Of(squares.Rows, index, default), squares.Constants[index], sign * squares.Weights[index]);
            if (square.Terms.Variables.Length > 1)
            {
                Squares.Add(square);
                continue;
            }

            Interval weight = square.Weight;
            Constant += weight * square.Constant * square.Constant;
            if (square.Terms.Variables.Span is not [var variable] || square.Terms.Coefficients.Span is not [var slope])
                continue;
            Linear[variable] += weight * square.Constant * slope * 2;
            Own[variable] = SumDown(Own[variable], (weight * slope * slope).Lower);
        }
    }

    private void AddDense(DenseQuadratic dense, int sign)
    {
        var order = dense.Variables.Length;
        foreach (var (place, variable) in dense.Variables.Index())
        {
            var row = dense.Matrix.AsMemory().Slice(place * order, order);
            Own[variable] = SumDown(Own[variable], sign * row.Span[place]);
            if (row.Span[..place].ContainsAnyExcept(0.0) || row.Span[(place + 1)..].ContainsAnyExcept(0.0))
                (ProductsOf[variable] ??= []).Add(new Products(new Row(dense.Variables.AsMemory(), row, default), 2 * sign));
        }
    }

    private void AddSparse(SparseQuadratic sparse, int sign)
    {
        var partners = new Dictionary<int, (List<int> Others, List<double> Coefficients)>();
        void Add(int variable, int other, double coefficient)
        {
            if (!partners.TryGetValue(variable, out var own))
                own = partners[variable] = ([], []);
            own.Others.Add(other);
            own.Coefficients.Add(coefficient);
        }

        for (var term = 0; term < sparse.First.Length; term++)
        {
            var (first, second, coefficient) = (sparse.First[term], sparse.Second[term], sparse.Coefficients[term]);
            if (first == second)
            {
                Own[first] = SumDown(Own[first], sign * coefficient);
                continue;
            }

            Add(first, second, coefficient);
            Add(second, first, coefficient);
        }

        foreach (var (variable, (others, coefficients)) in partners)
            (ProductsOf[variable] ??= []).Add(new Products(new Row(others.ToArray(), coefficients.ToArray(), default), sign));
    }
}
