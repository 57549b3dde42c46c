using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>Counts and lists a model's on/off structure, in the user's names and units.</summary>
internal static class SwitchCensus
{
    public static int CountBlocks(LiftedModel lifted, Switches switches) =>
        Links(lifted, switches).Select(link => link.On).Distinct().Count();

    /// <summary>From the declarations and two-variable rows, which are all that the dense engine uses.</summary>
    public static Analysis Of(Model model, OnOffStructure? structure = null)
    {
        structure ??= SwitchDetector.Detect(model);
        var analysis = Tally(model, [.. structure.Links]);
        return analysis with
        {
            ConvexTerms = model.Objective.CurvedVariables().Count(),
            PerspectiveTerms = analysis.SwitchedNonlinearVariables,
            FixedVariables =
                structure.Ranges.Where((range, variable) => range.Width == 0 && structure.Switches[variable] == OnOffStructure.NoSwitch).Count(),
        };
    }

    public static Analysis Of(SeparableModel separable)
    {
        var curved = Enumerable.Range(0, separable.Squares.Length).Where(variable => separable.Squares[variable] > 0).ToList();
        return Of(separable.Model, separable.Structure with { Switches = separable.Switches }) with
        {
            ConvexTerms = curved.Count,
            PerspectiveTerms = curved.Count(variable => separable.Switches[variable] != OnOffStructure.NoSwitch),
        };
    }

    public static Analysis Of(LiftedModel lifted, Budget budget)
    {
        var probing = Probing.Run(lifted.WithImpliedBounds, budget);
        var (switches, atoms, probed) =
            (lifted.WithStatedSwitches(probing.Implications.Switches), lifted.Formulation.Atoms, probing.Result ?? lifted.Formulation);
        var presolved = probing.Result is null ? null : Presolver.Run(Presolved.Start(probed, null), 1, budget)?.Presolved;
        return Tally(lifted.Model, [.. Links(lifted, switches)]) with
        {
            ConvexTerms = atoms.Count(atom => atom.IsConvex),
            PerspectiveTerms =
                atoms.Count(atom => switches.Of(atom).Length > 0 || (!atom.S.IsConstant && lifted.Formulation.IsBinary(atom.S.Column))),
            FixedVariables = Enumerable.Range(0, lifted.Model.Variables.Count).Count(variable => probed.RangeOf(variable).Width == 0),
            TightenedRows = probing.TightenedRows.Count,
            HullRows = presolved is null ? 0 : Hull.Of(presolved.Formulation, budget).RowCount,
        };
    }

    /// <summary>A binary that another fixes counts only where it stands in a nonlinear term. A hidden switch takes its variable's name.</summary>
    private static IEnumerable<Switch> Links(LiftedModel lifted, Switches switches)
    {
        var (count, nonlinear) = (lifted.Model.Variables.Count, lifted.Model.CurvedVariables().ToHashSet());
        return Enumerable.Range(0, count).Where(variable => !lifted.Model.Variables.IsBinary(variable) || nonlinear.Contains(variable))
            .SelectMany(switches.Of)
            .Where(found => found.On.Column < count || lifted.Model.Variables.IsSemi(found.Column))
            .Select(found => found.On.Column < count ? found : found with { On = found.On with { Column = found.Column } })
            .Select(found => new Switch(
                found.Column, found.On, found.OffValue * lifted.UnitOf(found.Column), found.OnRange.Times(lifted.UnitOf(found.Column))));
    }

    private static Analysis Tally(Model model, List<Switch> links)
    {
        static double? Finite(double bound) => double.IsFinite(bound) ? bound + 0.0 : null;
        var (names, switched) = (model.Variables.Names, links.Select(link => link.Column).ToHashSet());
        var blocks = links.GroupBy(link => link.On).OrderBy(block => block.Key.Negated.Index).ToList();
        return new Analysis
        {
            Reason = "",
            Blocks = blocks.Count,
            SwitchedVariables = switched.Count,
            SwitchedNonlinearVariables = model.CurvedVariables().Distinct().Count(switched.Contains),
            Switches = [.. blocks.Take(Analysis.ListLimit).Select(block => new SwitchBlock(
                names[block.Key.Column], block.Key.IsOn ? 0 : 1, block.Count(),
                [.. block.Take(Analysis.ListLimit).Select(link =>
                    new SwitchedVariable(names[link.Column], link.OffValue + 0.0, Finite(link.OnRange.Lower), Finite(link.OnRange.Upper)))]))],
        };
    }
}
