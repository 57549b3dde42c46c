using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats;

/// <summary>The refusal of input that may be well formed, but is larger or deeper than is allowed.</summary>
public static class LimitErrors
{
    /// <summary>The <see cref="UnsupportedException.Code"/> of every such refusal.</summary>
    public const string Code = UnsupportedException.PastLimit;

    /// <summary>The deepest nesting of expressions that a caller may allow. The parser's recursion then fits a stack of 1 MB.</summary>
    public const int DeepestExpression = 500;

    /// <param name="message">Names the limit.</param>
    public static UnsupportedException At(string place, string message) => new(Code, message, place);
}
