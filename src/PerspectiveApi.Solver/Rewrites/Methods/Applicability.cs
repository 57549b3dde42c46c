using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>Refuses a method that does not apply, naming what is in the way and a method that would work.</summary>
internal static class Applicability
{
    /// <summary>For a method that rests on the model being convex.</summary>
    public static void EnsureConvex(LiftedModel lifted, Method method, string alternative = "auto")
    {
        if (!lifted.IsInfeasible && lifted.DescribeNonconvexity() is { } fault)
            throw Refusal($"The method '{PublicNames.Of(method)}' needs a convex model. {fault}.", alternative);
    }

    /// <summary>A switch can be projected away only if nothing but its one variable and the cost depends on it.</summary>
    public static void EnsureProjectable(Model model)
    {
        var (names, rows) = (model.Variables.Names, model.Constraints);
        var linkOf = new Dictionary<int, Switch>();
        void Refuse(int binary, string obstacle) =>
            throw Refusal($"The method 'p2r' cannot project the switch '{names[binary]}' away: {obstacle}.", "ap2r-plus");
        foreach (var link in SwitchDetector.AllLinks(model).DistinctBy(link => link.Column).Where(link => link.On.Column != link.Column))
        {
            if (!linkOf.TryAdd(link.On.Column, link))
                Refuse(link.On.Column, $"it switches both '{names[linkOf[link.On.Column].Column]}' and '{names[link.Column]}'");
        }

        foreach (var (variable, binary, _) in SwitchDetector.Detect(model).Implications
            .Where(implication => linkOf.ContainsKey(implication.Binary) || linkOf.ContainsKey(implication.Variable)))
            Refuse(linkOf.ContainsKey(binary) ? binary : variable, $"'{names[variable]}' has '{names[binary]}' as its indicator");
        foreach (var binary in model.Objective.CurvedVariables().Where(linkOf.ContainsKey))
            Refuse(binary, "it stands in a nonlinear term of the objective");
        for (var row = 0; row < rows.Count; row++)
        {
            int[] held = [
                .. rows.Linear.VariablesOf(row), .. rows.NonlinearParts.GetValueOrDefault(row, Function.Zero).CurvedVariables(),
                .. rows.Conditions[row] is { } when ? [when.Variable] : Array.Empty<int>()];
            foreach (var link in held.Where(linkOf.ContainsKey).Select(binary => linkOf[binary]))
            {
                if (SwitchDetector.AsBoundRow(model, row) is not { } bound || bound.Variable != link.Column
                    || Math.Abs((link.On.IsOn ? bound.Off : bound.On).Clamp(link.OffValue) - link.OffValue) > 1e-11 * Math.Abs(link.OffValue))
                {
                    Refuse(link.On.Column, $"constraint '{rows.Names[row]}' ties it to more than its own variable");
                }
            }
        }
    }

    public static void EnsureConic(LiftedModel lifted)
    {
        if (Array.Find(lifted.Formulation.Atoms, atom => !ConeTower.CanWrite(atom)) is { } atom)
            throw Refusal($"The method 'conic' takes quadratics, rational powers and abs, and not the term {lifted.Describe(atom)}.", "cuts");
    }

    public static UnsupportedException Refusal(string reason, string alternative) =>
        new(UnsupportedException.Option, $"{reason} The method '{alternative}' would work.", "method");
}
