using PerspectiveApi.Modeling.Input;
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
        var (names, rows, variableOf) = (model.Variables.Names, model.Constraints, new Dictionary<int, int>());
        void Refuse(int binary, string obstacle) =>
            throw Refusal($"The method 'p2r' cannot project the switch '{names[binary]}' away: {obstacle}.", "ap2r-plus");
        var links = SwitchDetector.AllLinks(model).DistinctBy(link => link.Variable).Where(link => link.Switch != link.Variable).ToList();
        foreach (var link in links.Where(link => !variableOf.TryAdd(link.Switch, link.Variable)))
            Refuse(link.Switch, $"it switches both '{names[variableOf[link.Switch]]}' and '{names[link.Variable]}'");
        foreach (var (variable, binary, _) in SwitchDetector.Detect(model).Implications
            .Where(implication => variableOf.ContainsKey(implication.Binary) || variableOf.ContainsKey(implication.Variable)))
            Refuse(variableOf.ContainsKey(binary) ? binary : variable, $"'{names[variable]}' has '{names[binary]}' as its indicator");
        foreach (var binary in NonlinearVariables.Of(model.Objective).Where(variableOf.ContainsKey))
            Refuse(binary, "it stands in a nonlinear term of the objective");
        var offValues = links.ToDictionary(link => link.Switch);
        for (var row = 0; row < rows.Count; row++)
        {
            int[] held = [
                .. rows.Linear.VariablesOf(row), .. NonlinearVariables.Of(rows.NonlinearParts.GetValueOrDefault(row, Function.Zero)),
                .. rows.Conditions[row] is { } when ? [when.Variable] : Array.Empty<int>()];
            foreach (var link in held.Where(offValues.ContainsKey).Select(binary => offValues[binary]))
            {
                if (SwitchDetector.AsBoundRow(model, row) is not { } bound || bound.Variable != link.Variable
                    || Math.Abs((link.OffAt == 0 ? bound.Off : bound.On).Clamp(link.OffValue) - link.OffValue) > 1e-11 * Math.Abs(link.OffValue))
                {
                    Refuse(link.Switch, $"constraint '{rows.Names[row]}' ties it to more than its own variable");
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
