namespace PerspectiveApi.Modeling.Input;

/// <summary>Input that is well formed, but asks for something that this version cannot do.</summary>
/// <param name="code">A stable kebab-case code: <c>unsupported-model</c>, <c>unsupported-option</c> or <c>unsupported-format</c>.</param>
/// <param name="place">Where it stands in the input, if that is known.</param>
public sealed class UnsupportedException(string code, string message, string? place = null) : Exception(message)
{
    public const string Model = "unsupported-model";
    public const string Option = "unsupported-option";
    public const string Format = "unsupported-format";
    internal const string PastLimit = "limit-exceeded";

    public string Code { get; } = code;

    public string? Place { get; } = place;
}
