using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>Reads an objective as a constant plus one quotient, however it is scaled, and also as a sum over one denominator.</summary>
internal static class RatioDetector
{
    /// <summary>A graph over the model's variables, each in the range that holds its on and off values.</summary>
    public static (Graph Graph, Import Import) GraphOf(Model model, Budget? budget = null)
    {
        var graph = new Graph(budget);
        var structure = SwitchDetector.Detect(model);
        return (graph, new Import(graph, variable => graph.Leaf(variable,
            structure.Switches[variable] == OnOffStructure.NoSwitch && !structure.Ranges[variable].IsEmpty
                ? structure.Ranges[variable] : structure.Ranges[variable].WithZero())));
    }

    /// <param name="mayBeConvex">Whether the quotient has a shape that can be convex as it stands, as x²/y and 1/x are.</param>
    public static RatioForm? Detect(Model model, Budget budget, out bool mayBeConvex)
    {
        mayBeConvex = false;
        if (model.Objective is not { Variables.IsEmpty: true, Quadratics.IsEmpty: true, Expressions: [_, ..] expressions }
            || !expressions.All(expression => expression.Program.Any(step => step.Operation is Operation.Divide or Operation.Power or Operation.Exp)))
        {
            return null;
        }

        var (graph, import) = GraphOf(model, budget);
        var cost = graph.Scale(model.Sign, import.Of(model.Objective));
        Vertex Part(Vertex term, int sign) =>
            graph.Product(term.Factors.Where(factor => sign * factor.Exponent > 0).Select(factor => (factor.Vertex, sign * factor.Exponent)));
        if (cost.Terms.Select(term => Part(term.Vertex, -1)).Distinct().Take(2).ToList() is not [{ IsConstant: false } bottom])
            return null;
        var top = graph.Sum(0, cost.Terms.Select(term => (term.Weight, Part(term.Vertex, 1))));
        if (graph.LostDomains.Count > 0 || !top.Terms.Concat(bottom.Terms).All(term => double.IsFinite(term.Weight)))
            return null;

        mayBeConvex = top.IsConstant || cost.Core is not null || top.Terms.Count() == 1 || (!top.IsAffine && top.IsQuadratic)
            || top.Terms.Any(term => term.Vertex.Kind == VertexKind.Product);
        var offset = cost.Kind == VertexKind.Sum ? cost.Constant : 0;
        if (top.IsAffine && bottom is { Kind: VertexKind.Product, Numbers: [0.5], Children: [{ IsQuadratic: true } radicand] })
        {
            var root = new RatioForm(model, FunctionSums.Of(top), FunctionSums.Of(radicand), offset, radicand.Range) { IsRoot = true };
            if (radicand.Kind == VertexKind.Leaf && WithDefinition(root, radicand.Column) is { } defined)
                return WithSquaredBinaries(defined);
            if (!radicand.IsAffine && root.Denominator.Expressions.IsEmpty)
                return WithSquaredBinaries(root);
        }

        var form = new RatioForm(model, FunctionSums.Of(top), FunctionSums.Of(bottom), offset, bottom.Range);
        return bottom.Range.Upper <= 0 && !bottom.Range.IsZero ? form.Negated() : form;
    }

    /// <summary>Writes c·z under the root as c·z², where z is a binary and c is positive, so that the root can be a norm.</summary>
    private static RatioForm WithSquaredBinaries(RatioForm form)
    {
        var change = new FunctionBuilder();
        foreach (var (binary, coefficient) in form.Denominator.LinearTerms().Where(term => term.Coefficient > 0))
        {
            if (form.Model.Variables.IsBinary(binary))
                change.AddProduct(binary, binary, coefficient).AddLinear(binary, -coefficient);
        }

        return form with { Denominator = FunctionSums.Combine((1, form.Denominator), (1, change.Build())) };
    }

    /// <summary>Puts a quadratic in the place of a variable v, where v is otherwise free and one row says that it is,
    /// or exceeds, the quadratic.</summary>
    private static RatioForm? WithDefinition(RatioForm form, int variable)
    {
        var (variables, rows) = (form.Model.Variables, form.Model.Constraints);
        if (!variables.IsPlain(variable) || variables.Lower[variable] > 0 || variables.Upper[variable] < double.PositiveInfinity
            || form.Numerator.Variables.Contains(variable)
            || rows.NonlinearParts.Values.Any(part => part.CurvedVariables().Contains(variable))
            || Enumerable.Range(0, rows.Count).Where(row => rows.Linear.VariablesOf(row).Contains(variable)).ToList() is not [var index])
        {
            return null;
        }

        var draft = new ModelDraft(form.Model);
        var row = draft.Rows[index];
        var coefficient = row.Body.Coefficients[row.Body.Variables.IndexOf(variable)];
        var side = coefficient < 0 ? row.Upper : row.Lower;
        if (row is not { When: null, IsRange: false, Body: { Quadratics.IsEmpty: false, Expressions.IsEmpty: true } } || !double.IsFinite(side))
            return null;
        var value = FunctionSums.Combine((-1 / coefficient, row.Body.Plus(variable, -coefficient) with { Constant = -side }));
        draft.Rows.RemoveAt(index);
        draft.Variables[variable] = draft.Variables[variable] with { Lower = 0, Upper = 0 };
        return form with
        {
            Model = draft.Build(),
            Denominator = value,
            Range = Interval.Nonnegative,
            Defined = new DefinedVariable(variable, row.Name, coefficient, value, IsExact: row.Lower == row.Upper),
        };
    }
}
