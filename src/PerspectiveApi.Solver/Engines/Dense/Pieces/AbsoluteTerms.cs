using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Writes each term abs(f), for a linear f and where less of it is better, as a new variable t with t ≥ f and t ≥ −f.</summary>
internal sealed class AbsoluteTerms(Model model)
{
    private readonly Graph graph = new();
    private readonly ModelDraft draft = new(model);
    private readonly Dictionary<Vertex, int> sizes = [];

    /// <summary>The new variables and rows come last. Each such t, new or not, gets the lower bound that its rows imply.</summary>
    public static Model WriteOut(Model model)
    {
        if (model.Constraints.NonlinearParts.Values.Append(model.Objective).Any(function => function.Expressions.Any(MayBeAbsolute)))
            model = new AbsoluteTerms(model).Rewrite();
        var unbounded = AbsoluteValues.Find(model)
            .FindAll(size => model.Variables.IsPlain(size.Variable) && model.Variables.RangeOf(size.Variable) is var (lower, upper)
                && lower < size.Least && size.Least <= upper);
        var bounds = model.Variables.Lower.ToArray();
        unbounded.ForEach(size => bounds[size.Variable] = size.Least);
        return unbounded.Count == 0 ? model : model with { Variables = model.Variables with { Lower = [.. bounds] } };
    }

    private static bool MayBeAbsolute(Expression expression) =>
        expression.Program.Any(step => step.Operation == Operation.Abs) && expression.Program.All(step => step.Operation != Operation.Power);

    private Model Rewrite()
    {
        draft.Objective = Rewrite(draft.Objective, model.Sign);
        draft.RewriteRows(row => row.HasLower == row.HasUpper ? row : row with { Body = Rewrite(row.Body, row.HasUpper ? 1 : -1) });
        foreach (var (argument, size) in sizes)
        {
            foreach (var side in new[] { 1, -1 })
            {
                var body = new FunctionBuilder().AddLinear(size, 1);
                foreach (var (weight, leaf) in argument.Terms)
                    body.AddLinear(leaf.Column, -side * weight);
                draft.Add(new DraftRow($"abs{size}:{side}", body.Build(), side * argument.Constant, double.PositiveInfinity, null));
            }
        }

        return sizes.Count == 0 ? model : draft.Build();
    }

    private Function Rewrite(Function function, int sign)
    {
        var import = new Import(graph, variable => graph.Leaf(variable, Interval.All));
        var (linear, others) = (new FunctionBuilder(), new List<Expression>());
        foreach (var (variable, coefficient) in function.LinearTerms())
            linear.AddLinear(variable, coefficient);
        foreach (var expression in function.Expressions)
        {
            if (MayBeAbsolute(expression) && import.Of(Function.Zero with { Expressions = [expression] }) is { Constant: 0 } sum
                && graph.LostDomains.Count == 0 && sum.Terms.All(term => IsAbsolute(term.Vertex) && sign * term.Weight > 0))
            {
                foreach (var (weight, vertex) in sum.Terms)
                    linear.AddLinear(SizeOf(vertex.Children[0]), weight);
            }
            else
            {
                others.Add(expression);
            }
        }

        var built = linear.Build();
        return function with { Variables = built.Variables, Coefficients = built.Coefficients, Expressions = [.. others] };
    }

    private static bool IsAbsolute(Vertex vertex) => vertex is { Curve: AbsCurve, Children: [{ IsAffine: true }] };

    private int SizeOf(Vertex argument) => sizes.TryGetValue(argument, out var known) ? known : sizes[argument] =
        draft.Add(new DraftVariable($"abs{draft.Variables.Count}", VariableType.Continuous, double.NegativeInfinity, double.PositiveInfinity));
}
