using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation;

[Description("The best fit of at most so many features. A size with no fit has only its status.")]
internal sealed record PathPoint(
    [property: Description("The size, from 1.")] int MaxFeatures,
    [property: Description("The status of its solve, as in a result.")] string Status,
    [property: Description("With the ridge and the penalty.")] double? Objective,
    [property: Description("The relative gap of its own solve.")] double? Gap,
    [property: Description("The coefficients that are not 0.")] int? Count,
    [property: Description("The intercept, if one is fitted.")] double? Intercept,
    [property: Description("The objective less the ridge and the penalty.")] double? ResidualSumOfSquares,
    [property: Description("The share of the target's squares that the features explain.")] double? RSquared);

[Description("A coefficient that is not 0, at one size of the path.")]
internal sealed record PathCoefficient(
    [property: Description("The size.")] int MaxFeatures,
    [property: Description("The feature's name.")] string Feature,
    [property: Description("In the data's units.")] double Coefficient);
