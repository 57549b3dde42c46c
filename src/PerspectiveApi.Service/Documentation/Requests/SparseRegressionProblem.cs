using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("The `sparse-regression` template: minimise |y − intercept − Xβ|² + ridge·|β|² + penalty·(features chosen). "
    + "It needs `x` and `y` or else `data`, and `maxFeatures` or `penalty`.")]
internal sealed record SparseRegressionProblem(
    [property: Description("A row for each observation, with a number for each feature.")] double[][]? X,
    [property: Description("The target of each observation.")] double[]? Y,
    [property: Description("The observations as a table.")] ObservationData? Data,
    [property: Description("A unique name for each feature. Default \"1\", \"2\" and so on. With `data`, the columns to use.")] string[]? Features,
    [property: Description("The most features that may be chosen.")] int? MaxFeatures,
    [property: Description("The cost of each feature that is chosen.")] double? Penalty,
    [property: Description("The factor on the sum of the squared coefficients. Default 0.")] double? Ridge,
    [property: Description("Whether to fit an intercept, which is never penalised or counted. Default true.")] bool? Intercept,
    [property: Description("Whether the ridge treats each column as if it had length 1. Default false.")] bool? Standardize,
    [property: Description("Whether to report the best fit of every size up to `maxFeatures` too. Default false.")] bool? Path) : TemplateProblem;

[Description("A table with a column for each feature and for the target, and how to read it.")]
internal sealed record ObservationData(
    [property: Description("The text of a CSV file, with the names in its header.")] string? Csv,
    [property: Description("In place of `csv`: the bytes of an .xlsx workbook, in base64.")] string? Workbook,
    [property: Description("The workbook's sheet. Default: the one visible sheet that has a table.")] string? Sheet,
    [property: Description("The name of the column to explain. Default: the last.")] string? Target,
    [property: Description("The names of columns that are not features.")] string[]? Ignore,
    [property: Description("What to do about missing values: `refuse`, the default, or `drop-rows`.")]
    [property: AllowedValues("refuse", "drop-rows")] string? Gaps,
    [property: Description("`point` or `comma`, where the numbers leave a doubt.")]
    [property: AllowedValues("point", "comma")] string? DecimalMark);
