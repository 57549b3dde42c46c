using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>No engine sees a special ordered set: each gets the model with its sets written as switches, and branches on those.</summary>
internal static class OrderedSets
{
    /// <summary>The model's own variables and rows keep their names and places.</summary>
    public static Model WriteOut(Model model) => WriteOut(model, new SolveOptions()).Model;

    /// <summary>Also carries a start over to the switches.</summary>
    public static (Model Model, SolveOptions Options) WriteOut(Model model, SolveOptions options)
    {
        if (model.OrderedSets.IsEmpty)
            return (model, options);
        var draft = new ModelDraft(model);
        var switches = draft.WriteOutOrderedSets();
        if (options.Start?.ToDictionary() is not { } start)
            return (draft.Build(), options);
        foreach (var (member, nonzero) in switches)
        {
            if (start.TryGetValue(draft.Variables[member].Name, out var value))
                start.TryAdd(draft.Variables[nonzero].Name, value == 0 ? 0 : 1);
        }

        return (draft.Build(), options with { Start = start });
    }
}
