using System.ComponentModel;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Service.Problems;

[Description("A constraint, written out for a person.")]
internal sealed record ConstraintText(
    [property: Description("Its name.")] string Name,
    [property: Description("Such as `x + 2*y <= 10`, with its constant moved to the right. A long sum is cut short.")] string Expression)
{
    private const int MostCharacters = 300;

    public static ConstraintText Of(Model model, int row)
    {
        var (rows, names) = (model.Constraints, model.Variables.Names);
        var (sum, lower, upper) = (SumOf(rows.BodyOf(row), variable => names[variable]), rows.Lower[row] + 0.0, rows.Upper[row] + 0.0);
        var relation = lower == upper ? $"{sum} == {upper}"
            : double.IsNegativeInfinity(lower) ? $"{sum} <= {upper}"
            : double.IsPositiveInfinity(upper) ? $"{sum} >= {lower}"
            : $"{lower} <= {sum} <= {upper}";
        var condition = rows.Conditions[row] is var (binary, isOn) ? $", when {names[binary]} is {(isOn ? 1 : 0)}" : "";
        return new ConstraintText(rows.Names[row], relation + condition);
    }

    private static string SumOf(Function function, Func<int, string> nameOf)
    {
        var terms = function.LinearTerms().Select(term => Times(term.Coefficient, nameOf(term.Variable)))
            .Concat(function.Products().Select(term => Times(
                term.Coefficient, term.First == term.Second ? $"{nameOf(term.First)}^2" : $"{nameOf(term.First)}*{nameOf(term.Second)}")))
            .Concat(function.Squares().Select(square => Times(square.Weight, $"({SumOf(square.Affine, nameOf)})^2")))
            .Concat(function.Expressions.Select(term => ExpressionText.Of(term, nameOf).Text))
            .Concat(function.Constant == 0 ? [] : [$"{function.Constant}"]);
        var sum = "";
        foreach (var term in terms)
        {
            sum += sum.Length == 0 ? term : term is ['-', .. var size] ? $" - {size}" : $" + {term}";
            if (sum.Length > MostCharacters)
                return $"{sum[..MostCharacters]}…";
        }

        return sum.Length > 0 ? sum : "0";
    }

    private static string Times(double coefficient, string factor) =>
        coefficient == 1 ? factor : coefficient == -1 ? $"-{factor}" : $"{coefficient}*{factor}";
}
