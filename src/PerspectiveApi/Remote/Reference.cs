namespace PerspectiveApi.Remote;

/// <summary>How the command line names what a server holds: <c>problem:ID</c>, <c>job:ID</c> and <c>batch:ID</c>.</summary>
internal static class Reference
{
    public const string Problem = "problem:";
    public const string Job = "job:";
    public const string Batch = "batch:";

    /// <summary>Null when the text is no reference of that kind. An id is never a path, so it cannot lead to another route.</summary>
    public static string? IdIn(string text, string kind) =>
        text.StartsWith(kind, StringComparison.Ordinal) && text[kind.Length..] is [_, ..] id
        && id.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_')
            ? id
            : null;
}
