using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>A model with its variables and rows in another order, such as a seeded random one. Names are kept.</summary>
internal static class Permutation
{
    public static Model Shuffle(Model model, int seed)
    {
        var random = new Random(seed);
        return Select(model, RandomOrder(model.Variables.Count, random), RandomOrder(model.Constraints.Count, random), model.Variables.RangeOf);
    }

    /// <summary>The model with these variables and rows in this order, and with other bounds. No variable that it uses may be left out.</summary>
    public static Model Select(Model model, IReadOnlyCollection<int> order, IEnumerable<int> rowOrder, Func<int, Interval> rangeOf)
    {
        var (variables, rows) = (model.Variables, model.Constraints);
        var builder = new ModelBuilder(model.Name);
        var position = new int[variables.Count];
        foreach (var (variable, (lower, upper)) in order.Select(variable => (variable, rangeOf(variable))))
            position[variable] = builder.AddVariable(variables.Names[variable], variables.Types[variable], lower, upper);
        foreach (var variable in order.Where(variables.HasIndicator))
            builder.SetIndicator(position[variable], position[variables.Indicators[variable]]);

        builder.SetObjective(model.Sense, Renumber(model.Objective, position));
        foreach (var row in rowOrder)
        {
            Condition? when = rows.Conditions[row] is { } condition ? condition with { Variable = position[condition.Variable] } : null;
            builder.AddConstraint(rows.Names[row], Renumber(rows.BodyOf(row), position), rows.Lower[row], rows.Upper[row], when);
        }

        foreach (var set in model.OrderedSets)
            builder.AddOrderedSet(set.Name, set.Type, set.Variables.Select(variable => position[variable]));
        return builder.Build();
    }

    private static int[] RandomOrder(int count, Random random)
    {
        var order = Enumerable.Range(0, count).ToArray();
        random.Shuffle(order);
        return order;
    }

    private static Function Renumber(Function function, int[] position)
    {
        Instruction Moved(Instruction step) => step.Operation == Operation.Variable ? step with { Variable = position[step.Variable] } : step;
        var builder = new FunctionBuilder().AddConstant(function.Constant);
        foreach (var (variable, coefficient) in function.LinearTerms())
            builder.AddLinear(position[variable], coefficient);
        foreach (var (first, second, coefficient) in (function with { Quadratics = [.. function.Quadratics.OfType<SparseQuadratic>()] }).Products())
            builder.AddProduct(position[first], position[second], coefficient);
        foreach (var dense in function.Quadratics.OfType<DenseQuadratic>())
            builder.AddQuadratic(dense with { Variables = [.. dense.Variables.Select(variable => position[variable])] });
        foreach (var (affine, weight) in function.Squares())
            builder.AddSquare(Renumber(affine, position), weight);
        foreach (var expression in function.Expressions)
            builder.AddExpression(new Expression([.. expression.Program.Select(Moved)]));
        return builder.Build();
    }
}
