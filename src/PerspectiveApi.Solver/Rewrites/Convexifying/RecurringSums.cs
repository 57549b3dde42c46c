using System.Runtime.InteropServices;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Gives a variable to each sum that a term holds more than once, as a queue's cost load/(capacity − load) holds its load. The term is then a
/// curve of one variable, whose shape can be read. The linear rows that hold the sum take the variable too, and so give it a range and a switch.
/// </summary>
internal sealed class RecurringSums(Model model)
{
    /// <summary>Two sums are multiples of each other when their coefficients agree to this share.</summary>
    private const double Rounding = 1e-14;

    private readonly ModelDraft draft = new(model);
    private readonly Import import = RatioDetector.GraphOf(model).Import;

    /// <summary>By their first variable: the sums that have a variable, without their constants.</summary>
    private readonly Dictionary<int, List<(Function Sum, int Variable)>> named = [];

    /// <summary>Null when no sum recurs. The model's own variables and rows keep their places.</summary>
    public static Model? Name(Model model)
    {
        var sums = new RecurringSums(model);
        var (draft, rowCount) = (sums.draft, model.Constraints.Count);
        draft.Objective = sums.InTerms(draft.Objective);
        draft.RewriteRows(row => row with { Body = sums.InTerms(row.Body) });
        for (var row = 0; row < rowCount && sums.named.Count > 0; row++)
            draft.Rows[row] = draft.Rows[row] with { Body = sums.InLinearPart(draft.Rows[row].Body) };
        return sums.named.Count > 0 ? draft.Build() : null;
    }

    /// <summary>The number by which a sum stands among a function's linear terms; null when it does not.</summary>
    private static double? FactorIn(Function whole, Function sum)
    {
        double CoefficientOf(int variable) => whole.Variables.AsSpan().BinarySearch(variable) is >= 0 and var term ? whole.Coefficients[term] : 0;
        var factor = CoefficientOf(sum.Variables[0]) / sum.Coefficients[0];
        bool Agrees((int Variable, double Coefficient) term) =>
            Math.Abs(CoefficientOf(term.Variable) - factor * term.Coefficient) < Rounding * Math.Abs(factor * term.Coefficient);
        return sum.LinearTerms().All(Agrees) ? factor : null;
    }

    /// <summary>The largest parts of a program that are affine, each as the steps that it takes up.</summary>
    private static List<Range> AffineParts(Expression expression)
    {
        var parts = new List<Range>();
        var operands = new Stack<(Range Steps, int Degree)>();
        foreach (var (index, step) in expression.Program.Index())
        {
            var isLeaf = step.Operation is Operation.Number or Operation.Variable;
            var right = isLeaf ? (Steps: index..index, Degree: step.Operation == Operation.Variable ? 1 : 0) : operands.Pop();
            var left = step.Operation.IsBinary() ? operands.Pop() : (Steps: right.Steps, Degree: 0);
            var degree = step.Operation switch
            {
                Operation.Number or Operation.Variable or Operation.Negate or Operation.Add or Operation.Subtract =>
                    Math.Max(left.Degree, right.Degree),
                Operation.Multiply => Math.Min(left.Degree + right.Degree, 2),
                Operation.Divide when right.Degree == 0 => left.Degree,
                _ => left.Degree + right.Degree == 0 ? 0 : 2,
            };
            if (degree == 2)
                parts.AddRange(new[] { left, right }.Where(operand => operand.Degree == 1).Select(operand => operand.Steps));
            operands.Push((left.Steps.Start..(index + 1), degree));
        }

        return parts;
    }

    private Function InTerms(Function function) => function with { Expressions = [.. function.Expressions.Select(InTerm)] };

    private Expression InTerm(Expression term)
    {
        var alike = AffineParts(term)
            .Select(steps => (Steps: steps, Sum: FunctionSums.Of(import.Of(Function.Zero with { Expressions = [new(term.Program[steps])] }))))
            .Where(part => part.Sum.Variables.Length > 1)
            .ToLookup(part => (part.Sum.Variables[0], part.Sum.Variables.Length));
        var recurring = alike.SelectMany(parts => parts.Where(part => parts.Count(other => FactorIn(other.Sum, part.Sum) is not null) > 1));
        var program = term.Program.ToList();
        foreach (var (steps, sum) in recurring.OrderByDescending(part => part.Steps.Start.Value))
        {
            var (variable, factor) = VariableFor(sum);
            program.RemoveRange(steps.Start.Value, steps.End.Value - steps.Start.Value);
            program.InsertRange(steps.Start.Value, [
                new(Operation.Variable, variable), new(Operation.Number, Number: factor), new(Operation.Multiply),
                new(Operation.Number, Number: sum.Constant), new(Operation.Add)]);
        }

        return new Expression([.. program]);
    }

    private (int Variable, double Factor) VariableFor(Function affine)
    {
        var known = CollectionsMarshal.GetValueRefOrAddDefault(named, affine.Variables[0], out _) ??= [];
        foreach (var (other, own) in known.Where(other => other.Sum.Variables.Length == affine.Variables.Length))
        {
            if (FactorIn(affine, other) is { } factor)
                return (own, factor);
        }

        var sign = Math.Sign(affine.Coefficients[0]);
        var sum = FunctionSums.Combine((sign, affine with { Constant = 0 }));
        var range = sum.LinearTerms().Aggregate(default(Interval), (total, term) =>
            total.Plus(model.Variables.HullOf(term.Variable).Scaled(term.Coefficient)));
        var name = $"sum from {draft.Variables[sum.Variables[0]].Name}";
        var variable = draft.Add(new DraftVariable(name, VariableType.Continuous, range.Lower, range.Upper));
        draft.Add(new DraftRow(name, sum.Plus(variable, -1), 0, 0));
        known.Add((sum, variable));
        return (variable, sign);
    }

    private Function InLinearPart(Function body)
    {
        foreach (var (sum, variable) in body.Variables.SelectMany(first => named.GetValueOrDefault(first) ?? []))
        {
            if (FactorIn(body, sum) is not { } factor)
                continue;
            var rest = body.LinearTerms().Where(term => sum.Variables.AsSpan().BinarySearch(term.Variable) < 0).ToList();
            body = body with { Variables = [.. rest.Select(term => term.Variable)], Coefficients = [.. rest.Select(term => term.Coefficient)] };
            body = body.Plus(variable, factor);
        }

        return body;
    }
}
