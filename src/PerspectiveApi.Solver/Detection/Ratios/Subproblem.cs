using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Detection;

/// <summary>A minimisation that a ratio comes down to. The user's variables come first and keep their places.</summary>
/// <param name="FromUser">The point that stands for values of the user's variables.</param>
/// <param name="ToUser">The way back.</param>
internal sealed record Subproblem(Model Model, Func<double[], double[]> FromUser, Func<double[], double[]> ToUser)
{
    /// <summary>The same problem, with a function kept within a range.</summary>
    public Subproblem Keeping(Function function, Interval range)
    {
        var draft = new ModelDraft(Model);
        draft.Keep("ratio", function, range);
        return this with { Model = draft.Build() };
    }
}
