using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Formats.Writing;

/// <summary>What LP and MPS files have in common: linear and quadratic terms, and conditions on linear rows.</summary>
internal static class QuadraticFiles
{
    /// <summary>Rewrites a draft into that, and returns what stands in the way, or null.</summary>
    public static string? Prepare(ModelDraft draft, bool hasSemiintegers)
    {
        if (draft.FindOtherTerm() is { } term)
            return $"{term}, which is neither linear nor quadratic";

        draft.OrderedSets.RemoveAll(set => set.Variables.IsEmpty);

        // CPLEX needs a finite upper bound, and SCIP and Gurobi a positive lower one.
        draft.WriteOutSwitches(semi => semi is { Lower: > 0, Upper: < double.PositiveInfinity } && (hasSemiintegers || !semi.IsIntegral));
        draft.WriteOutQuadratics();
        return draft.FindHugeNumber() is { } number ? $"{number}, since its readers take 1e20 for infinity" : null;
    }

    /// <summary>The comments at the top of a file.</summary>
    public static void WriteHeading(AsciiOutput output, string mark, ModelDraft draft, IEnumerable<string> remarks, FittedNames names)
    {
        var title = draft.Name is null ? "" : $" of {Comments.Quoted(draft.Name)}";
        Comments.Write(output, mark, remarks.Concat(names.Map).Prepend($"An export{title} from PerspectiveApi."));
    }
}
