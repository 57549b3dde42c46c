using System.ComponentModel;

namespace PerspectiveApi.Templates.Tables;

/// <summary>What a template made of its table.</summary>
[Description("What was made of a table of prices, returns or observations.")]
public sealed record TableReading(
    [property: Description("The assets or the features that are used.")] IReadOnlyList<string> Names,
    [property: Description("The periods or rows that are used.")] int Observations,
    [property: Description("For a portfolio: what its values were read as, in the words of `data.contents`.")] string? Contents,
    [property: Description("For a portfolio: the time that its risk and return are for, such as `month`.")] string? Period);
