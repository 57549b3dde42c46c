using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>The same model with its variables and rows in a seeded random order. Names are kept.</summary>
internal static class Permutation
{
    public static Model Shuffle(Model model, int seed)
    {
        var random = new Random(seed);
        var (variables, rows) = (model.Variables, model.Constraints);
        var builder = new ModelBuilder(model.Name);
        var position = new int[variables.Count];
        var order = RandomOrder(variables.Count, random);
        foreach (var variable in order)
            position[variable] =
                builder.AddVariable(variables.Names[variable], variables.Types[variable], variables.Lower[variable], variables.Upper[variable]);
        foreach (var variable in order.Where(variable => variables.Indicators[variable] != VariableTable.NoIndicator))
            builder.SetIndicator(position[variable], position[variables.Indicators[variable]]);

        builder.SetObjective(model.Sense, Renumber(model.Objective, position).Build());
        foreach (var row in RandomOrder(rows.Count, random))
        {
            var body = AddRow(Renumber(rows.NonlinearParts.GetValueOrDefault(row, Function.Zero), position), rows.Linear, row, position);
            Condition? when = rows.Conditions[row] is { } condition ? condition with { Variable = position[condition.Variable] } : null;
            builder.AddConstraint(rows.Names[row], body.Build(), rows.Lower[row], rows.Upper[row], when);
        }

        return builder.Build();
    }

    private static int[] RandomOrder(int count, Random random)
    {
        var order = Enumerable.Range(0, count).ToArray();
        random.Shuffle(order);
        return order;
    }

    public static FunctionBuilder Renumber(Function function, int[] position)
    {
        var builder = new FunctionBuilder().AddConstant(function.Constant);
        for (var term = 0; term < function.Variables.Length; term++)
            builder.AddLinear(position[function.Variables[term]], function.Coefficients[term]);
        foreach (var quadratic in function.Quadratics)
        {
            switch (quadratic)
            {
                case SparseQuadratic sparse:
                    for (var term = 0; term < sparse.First.Length; term++)
                        builder.AddProduct(position[sparse.First[term]], position[sparse.Second[term]], sparse.Coefficients[term]);
                    break;
                case DenseQuadratic dense:
                    builder.AddQuadratic(dense with { Variables = [.. dense.Variables.Select(variable => position[variable])] });
                    break;
                case SumOfSquares squares:
                    for (var square = 0; square < squares.Rows.Count; square++)
                    {
                        var affine = AddRow(new FunctionBuilder().AddConstant(squares.Constants[square]), squares.Rows, square, position);
                        builder.AddSquare(affine.Build(), squares.Weights[square]);
                    }

                    break;
            }
        }

        foreach (var expression in function.Expressions)
        {
            builder.AddExpression(new Expression(
                [.. expression.Program.Select(
                    step => step.Operation == Operation.Variable ? step with { Variable = position[step.Variable] } : step)]));
        }

        return builder;
    }

    private static FunctionBuilder AddRow(FunctionBuilder builder, SparseRows rows, int row, int[] position)
    {
        for (var entry = rows.Starts[row]; entry < rows.Starts[row + 1]; entry++)
            builder.AddLinear(position[rows.Variables[entry]], rows.Coefficients[entry]);
        return builder;
    }
}
