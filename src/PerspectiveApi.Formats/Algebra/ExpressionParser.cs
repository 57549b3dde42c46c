using System.Runtime.CompilerServices;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Algebra;

/// <summary>
/// Parses the expressions of one problem. Sums, products and signs are loops, so only real nesting recurses:
/// <code>
/// sum     = product { ("+" | "-") product }
/// product = signed { ("*" | "/") signed }
/// signed  = { "+" | "-" } primary [ "^" signed ]
/// primary = number | name | function "(" sum ")" | "(" sum ")"
/// </code>
/// </summary>
internal sealed class ExpressionParser(
    VariableNames variables, int expansionBudget = InputLimits.ExpandedProducts, int deepest = InputLimits.ExpressionDepth)
{
    private static readonly string[] FunctionNames = ["exp", "log", "log2", "log10", "sqrt", "abs", "sin", "cos", "asinh"];

    private static readonly Operation[] Functions =
        [Operation.Exp, Operation.Log, Operation.Log2, Operation.Log10, Operation.Sqrt, Operation.Abs, Operation.Sin, Operation.Cos, Operation.Asinh];

    private readonly TermStack stack = new(expansionBudget);
    private ExpressionScanner scanner = new("");
    private int depth;

    /// <summary>Adds an expression to a function; for a comparison, adds left − right and returns how that stands to 0.</summary>
    /// <exception cref="ExpressionException">The text breaks the grammar, or has no finite meaning.</exception>
    public Relation? Parse(string text, FunctionBuilder function, bool allowComparison)
    {
        (scanner, depth) = (new ExpressionScanner(text), 0);
        stack.Clear();
        var value = Sum();
        var comparison = scanner.Offset;
        var relation = scanner.TakeRelation();
        if (relation is not null)
        {
            if (!allowComparison)
                throw new ExpressionException(comparison, "An objective has no comparison.");
            value = stack.Add(value, stack.Negate(Sum()), comparison);
            comparison = scanner.Offset;
            if (scanner.TakeRelation() is not null)
                throw new ExpressionException(comparison, "A constraint has one comparison. For a range, use 'lower' and 'upper'.");
        }

        if (!scanner.AtEnd)
            throw scanner.Expected("an operator");
        stack.WriteTo(function, value);
        return relation;
    }

    private Operand Sum()
    {
        var sum = Product();
        while (scanner.Current is ('+' or '-') and var symbol)
        {
            var offset = scanner.Offset;
            scanner.Take(symbol);
            Reading.CountStep();
            sum = stack.Add(sum, symbol == '-' ? stack.Negate(Product()) : Product(), offset);
        }

        return sum;
    }

    private Operand Product()
    {
        var product = Signed();
        while (scanner.Current is ('*' or '/') and var symbol)
        {
            var offset = scanner.Offset;
            scanner.Take(symbol);
            Reading.CountStep();
            product = symbol == '*' ? stack.Multiply(product, Signed(), offset) : stack.Divide(product, Signed(), offset);
        }

        return product;
    }

    private Operand Signed()
    {
        if (depth++ > deepest || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            var limit = depth > deepest ? $"the limit of {deepest} levels" : "this thread's stack has room for";
            var cause = $"Brackets, functions and powers are nested deeper than {limit}.";
            throw new ExpressionException(scanner.Offset, cause) { IsPastLimit = true };
        }

        Reading.CountStep();
        var isNegative = false;
        while (scanner.Current is ('+' or '-') and var sign && scanner.Take(sign))
            isNegative ^= sign == '-';
        var value = Primary();
        var offset = scanner.Offset;
        if (scanner.Take('^'))
            value = stack.Power(value, Signed(), offset);
        depth--;
        return isNegative ? stack.Negate(value) : value;
    }

    private Operand Primary()
    {
        var offset = scanner.Offset;
        if (scanner.AtNumber)
            return stack.Number(scanner.ReadNumber());
        if (scanner.Current == '(')
            return Bracketed();
        if (scanner.Current == '`')
            return Variable(scanner.ReadQuotedName(), offset);
        if (!scanner.AtBareName)
            throw scanner.Expected("a number, a name or '('");

        var name = scanner.ReadBareName();
        if (scanner.Current != '(')
            return Variable(name, offset);
        if (Array.IndexOf(FunctionNames, name) is >= 0 and var function)
            return stack.Apply(Functions[function], Bracketed(), offset);
        throw variables.TryFind(name, out _)
            ? scanner.Expected("an operator")
            : new ExpressionException(offset, Wording.NotOneOf("function", name, FunctionNames));
    }

    private Operand Bracketed()
    {
        var offset = scanner.Offset;
        scanner.Take('(');
        var value = Sum();
        if (scanner.Take(')'))
            return value;
        throw scanner.AtEnd ? new ExpressionException(offset, "This '(' is never closed.") : scanner.Expected("an operator or ')'");
    }

    private Operand Variable(string name, int offset)
    {
        if (variables.TryFind(name, out var variable))
            return stack.Variable(variable);
        var longer = variables.All.FirstOrDefault(other => other.Length > name.Length && scanner.HasAt(offset, other));
        var cause = longer is null
            ? variables.Unknown(name)
            : $"Unknown variable {Wording.Quote(name)}. The name {Wording.Quote(longer)} goes in backticks.";
        throw new ExpressionException(offset, cause);
    }
}
