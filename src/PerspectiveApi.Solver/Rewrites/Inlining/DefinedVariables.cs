using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Replaces t by a'x + c, where t stands in a nonlinear term, has no bound or switch, and is in no equation but t = a'x + c. A modelling tool
/// writes (a'x + c)² in that way, which hides the curvature of x from the perspective.
/// </summary>
internal sealed class DefinedVariables
{
    /// <summary>Each row, square and expression that holds the variable gets its own copy of a long sum.</summary>
    private const int MostCopies = 8;

    private readonly Model model;
    private readonly Dictionary<int, Function> values = [];

    private DefinedVariables(Model model) => this.model = model;

    /// <summary>Null when the model has no such variable, or has a quadratic in them that is no sum of squares.</summary>
    public static Model? Replace(Model model, WayBack wayBack)
    {
        var (rows, replacement) = (model.Constraints, new DefinedVariables(model));
        if (Find(model) is not { Count: > 0 } definitions)
            return null;
        foreach (var (variable, row, coefficient) in definitions)
        {
            var rest = rows.BodyOf(row).Plus(variable, -coefficient) with { Constant = -rows.Upper[row] };
            replacement.values[variable] = new Terms().AddAffine(-1 / coefficient, rest).Affine();
        }

        if (replacement.Rewrite([.. definitions.Select(definition => rows.Names[definition.Row])]) is not { } rewritten)
            return null;
        wayBack.Removed.UnionWith(replacement.values.Keys);
        wayBack.AddValues(point => definitions.ForEach(own => point[own.Variable] = replacement.values[own.Variable].Evaluate(point).Value));
        wayBack.AddDuals((point, duals) =>
        {
            var slopes = model.ReducedCosts(duals, point);
            definitions.ForEach(own => duals[rows.Names[own.Row]] = slopes[own.Variable] / own.Coefficient);
        });
        return rewritten;
    }

    /// <summary>An equation with several candidates defines the one that is in no other row, and otherwise only ties them together.</summary>
    private static List<Equation> Find(Model model)
    {
        var (rows, variables) = (model.Constraints, model.Variables);
        var (equations, others, copies) = (new int[variables.Count], new int[variables.Count], new int[variables.Count]);
        var isCandidate = new bool[variables.Count];
        foreach (var variable in model.CurvedVariables())
            isCandidate[variable] = variables.IsPlain(variable) && variables.RangeOf(variable) == Interval.All;
        if (!isCandidate.Contains(true))
            return [];
        foreach (var function in rows.NonlinearParts.Values.Append(model.Objective))
        {
            var inSquares = function.Squares().SelectMany(square => square.Affine.Variables);
            foreach (var variable in inSquares.Concat(function.Expressions.SelectMany(expression => expression.Variables())))
                copies[variable]++;
        }

        bool IsEquation(int row) => rows.IsPlain(row) && rows.Lower[row] == rows.Upper[row];
        for (var row = 0; row < rows.Count; row++)
        {
            var counts = IsEquation(row) ? equations : others;
            foreach (var variable in rows.Linear.VariablesOf(row))
                counts[variable]++;
        }

        var definitions = new List<Equation>();
        foreach (var row in Enumerable.Range(0, rows.Count).Where(IsEquation))
        {
            var isShort = rows.Linear.VariablesOf(row).Length <= 2;
            var candidates = rows.Linear.TermsOf(row).Where(term => isCandidate[term.Variable] && equations[term.Variable] == 1
                && (others[term.Variable] == 0 || SwitchDetector.Detect(model).Switches[term.Variable] == OnOffStructure.NoSwitch)).ToList();
            if ((candidates.Count == 1 ? candidates : candidates.FindAll(term => others[term.Variable] == 0)) is [var (variable, coefficient)]
                && (isShort || others[variable] + copies[variable] <= MostCopies))
            {
                definitions.Add(new Equation(variable, row, coefficient));
            }
        }

        return definitions;
    }

    private Model? Rewrite(HashSet<string> definingRows)
    {
        var draft = new ModelDraft(model);
        draft.Rows.RemoveAll(row => definingRows.Contains(row.Name));
        var bodies = draft.Rows.Select(row => row.Body).Append(model.Objective).Select(Rewrite).ToList();
        if (bodies.Contains(null))
            return null;
        draft.Objective = bodies[^1]!;
        for (var row = 0; row < draft.Rows.Count; row++)
            draft.Rows[row] = draft.Rows[row] with { Body = bodies[row]! };
        return draft.Build();
    }

    private Function? Rewrite(Function function)
    {
        if (function.IsLinear)
            return Terms.Substitute(function, values);
        var sum = new FunctionBuilder();
        AddAffine(sum, 1, Terms.Substitute(function, values));
        foreach (var (affine, weight) in function.Squares())
            sum.AddSquare(Terms.Substitute(affine, values), weight);
        foreach (var expression in function.Expressions)
            sum.AddExpression(new Expression([.. expression.Program.SelectMany(Splice)]));
        return TryAddProducts(sum, [.. function.Products()]) ? sum.Build() : null;
    }

    /// <summary>Products with a long sum are never multiplied out, so that a factor model stays one. They become squares.</summary>
    private bool TryAddProducts(FunctionBuilder sum, List<(int First, int Second, double Coefficient)> products)
    {
        var blocks = new Partition<int>();
        products.ForEach(product => blocks.Join(product.First, product.Second));
        foreach (var block in products.GroupBy(product => blocks.RootOf(product.First)))
        {
            if (!block.Skip(1).Any() && block.Single() is var (only, same, weight) && only == same && values.TryGetValue(only, out var radix))
            {
                sum.AddSquare(radix, weight);
            }
            else if (block.Any(product => IsLong(product.First) || IsLong(product.Second)))
            {
                if (BlockSquares.Of([.. block], ValueOf) is not { } squares)
                    return false;
                squares.ForEach(square => sum.AddSquare(square.Affine, square.Weight));
            }
            else
            {
                MultiplyOut(sum, block);
            }
        }

        return true;
    }

    private void MultiplyOut(FunctionBuilder sum, IEnumerable<(int First, int Second, double Coefficient)> products)
    {
        foreach (var (first, second, coefficient) in products)
        {
            var (left, right) = (ValueOf(first), ValueOf(second));
            if (left.Variables.Length + right.Variables.Length == 2)
                sum.AddProduct(left.Variables[0], right.Variables[0], coefficient * left.Coefficients[0] * right.Coefficients[0]);
            AddAffine(sum, coefficient * right.Constant, left);
            AddAffine(sum, coefficient * left.Constant, right);
            sum.AddConstant(-coefficient * left.Constant * right.Constant);
        }
    }

    private static void AddAffine(FunctionBuilder sum, double factor, Function affine)
    {
        sum.AddConstant(factor * affine.Constant);
        for (var term = 0; factor != 0 && term < affine.Variables.Length; term++)
            sum.AddLinear(affine.Variables[term], factor * affine.Coefficients[term]);
    }

    private bool IsLong(int variable) => values.TryGetValue(variable, out var value) && value.Variables.Length > 1;

    private Function ValueOf(int variable) => values.GetValueOrDefault(variable) ?? new Function(0, [variable], [1], [], []);

    private IEnumerable<Instruction> Splice(Instruction step) =>
        step.Operation == Operation.Variable && values.TryGetValue(step.Variable, out var value) ? Terms.ProgramOf(value) : [step];

    private readonly record struct Equation(int Variable, int Row, double Coefficient);
}
