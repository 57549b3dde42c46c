using System.ComponentModel;
using PerspectiveApi.Modeling;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("A problem in variables, an objective and constraints.")]
internal sealed record GeneralProblem(
    [property: Description("The variables. Their names are unique and exact.")] Variable[] Variables,
    [property: Description("What to minimise or maximise. Without one, any feasible point is optimal.")] Objective? Objective,
    [property: Description("The constraints, if there are any.")] Constraint[]? Constraints,
    [property: Description("Special ordered sets, if there are any.")] SpecialOrderedSet[]? Sos,
    [property: Description("A text for people, which the solver ignores. An export says here what it is.")] string? Description);

[Description("A variable.")]
internal sealed record Variable(
    [property: Description("Its name. In an expression, any but a plain name such as `x_1` or `p[2,b]` goes in backticks.")] string Name,
    [property: Description("Default `continuous`. A semicontinuous or semi-integer variable is 0 or within its bounds.")]
    VariableType? Type,
    [property: Description("The lower bound. Default: none, not 0. A binary lies in [0, 1].")] double? Lower,
    [property: Description("The upper bound. Default: none.")] double? Upper,
    [property: Description("The name of a binary that switches it: at 0 the variable is 0, and at 1 it lies within its bounds.")]
    string? Indicator);

/// <summary>The parts that add up to an objective, or to the left side of a constraint.</summary>
internal abstract record Terms
{
    [Description("A formula such as `10*x + 0.05*x^2`, with + - * / ^ and brackets. That of a constraint may hold one <=, >= or ==.")]
    public string? Expression { get; init; }

    [Description("Coefficients by variable name.")]
    public IReadOnlyDictionary<string, double>? Linear { get; init; }

    [Description("Products of two variables. Repeats add up. The triple [first, second, coefficient] is accepted too.")]
    public QuadraticTerm[]? Quadratic { get; init; }

    [Description("Weighted squares of linear forms, for factor models and least squares.")]
    public Square[]? Squares { get; init; }

    [Description("A number to add. Default 0.")]
    public double? Constant { get; init; }
}

[Description("The sum of its `expression`, `linear`, `quadratic`, `squares` and `constant`.")]
internal sealed record Objective([property: Description("Default `minimize`.")] Sense? Sense) : Terms;

[Description("The sum of its `expression`, `linear`, `quadratic`, `squares` and `constant`, held either by `lower` and `upper` or by a "
    + "relation in the expression.")]
internal sealed record Constraint(
    [property: Description("Its unique name, which keys its duals. Default `#i`, counting from 0.")] string? Name,
    [property: Description("The least value of the sum.")] double? Lower,
    [property: Description("The largest value of the sum.")] double? Upper,
    [property: Description("`y` enforces it only while the binary y is 1, and `!y` only while y is 0.")] string? When,
    [property: Description("Makes it soft: it may be broken, at this cost in the objective for each unit. Above 0.")] double? Penalty) : Terms;

[Description("Variables of which at most one is not 0, or at most two neighbours.")]
internal sealed record SpecialOrderedSet(
    [property: Description("Its name, unique among the sets. Default `#i`, counting from 0.")] string? Name,
    [property: Description("1: at most one variable is not 0. 2: at most two are not, and they are neighbours.")] int Type,
    [property: Description("The names of its variables, which need no bounds.")] string[] Variables,
    [property: Description("A number for each variable, which puts them in order. Default: the order of the list.")] double[]? Weights);

[Description("Exactly coefficient · first · second: no factor ½, and no mirrored term.")]
internal sealed record QuadraticTerm(
    [property: Description("The name of a variable.")] string First,
    [property: Description("The name of a variable; the same one for a square.")] string Second,
    [property: Description("What the product is multiplied by.")] double Coefficient);

[Description("weight · (linear + constant)².")]
internal sealed record Square(
    [property: Description("Coefficients by variable name.")] IReadOnlyDictionary<string, double>? Linear,
    [property: Description("A number to add before squaring. Default 0.")] double? Constant,
    [property: Description("What the square is multiplied by. Default 1.")] double? Weight);
