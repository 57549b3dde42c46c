using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// Bounds the flows of a network by its supply. Where less of each flow can do no harm, some optimum sends nothing around a cycle, and no arc
/// then carries more than the sources give. With several commodities on an arc, the switch of their total so gives each a link of its own.
/// </summary>
internal sealed class FlowBounds
{
    private readonly Model model;
    private readonly ILookup<int, (int Row, double Coefficient)> uses;

    /// <summary>The variables of which less may cost more, or that stand in a nonlinear row.</summary>
    private readonly HashSet<int> costly;

    private readonly Dictionary<int, bool> totals = [];

    private FlowBounds(Model model)
    {
        this.model = model;
        var rows = model.Constraints;
        uses = Enumerable.Range(0, rows.Count)
            .SelectMany(row => rows.Linear.TermsOf(row).Select(term => (term.Variable, Use: (row, term.Coefficient))))
            .ToLookup(entry => entry.Variable, entry => entry.Use);
        var (cost, sign) = (model.Objective, model.Sign);
        var others = cost with { Quadratics = [.. cost.Quadratics.Where(quadratic => quadratic is not SparseQuadratic)] };
        costly =
        [
            .. rows.NonlinearParts.Values.Append(others).SelectMany(part => part.NonlinearVariables()),
            .. cost.LinearTerms().Where(term => sign * term.Coefficient < 0).Select(term => term.Variable),
            .. cost.Quadratics.OfType<SparseQuadratic>().SelectMany(sparse => sparse.First.Zip(sparse.Second, sparse.Coefficients))
                .Where(term => term.First != term.Second || sign * term.Third < 0).SelectMany(term => new[] { term.First, term.Second }),
        ];
    }

    /// <summary>Upper bounds that some optimum keeps, all at once.</summary>
    public static IEnumerable<(int Variable, double Upper)> Of(Model model)
    {
        var rows = model.Constraints;
        var equations = Enumerable.Range(0, rows.Count).Where(row => IsEquation(rows, row)).ToList();
        if (!equations.Exists(row => rows.Upper[row] != 0 && !rows.Linear.CoefficientsOf(row).ContainsAnyExcept(1, -1)))
            return [];
        var finder = new FlowBounds(model);
        var nodes = equations.Where(row => !finder.DefinesTotal(row)).ToHashSet();
        var networks = new Partition<int>();
        var ends = finder.uses.ToDictionary(own => own.Key, own => own.Where(use => nodes.Contains(use.Row)).ToList());
        foreach (var own in ends.Values)
            own.ForEach(end => networks.Join(own[0].Row, end.Row));
        bool IsArc(int variable) => ends[variable] is [(_, 1), (_, -1)] or [(_, -1), (_, 1)]
            && finder.MayFall(variable, row => nodes.Contains(row) || finder.DefinesTotal(row));
        return
            from network in nodes.GroupBy(networks.RootOf)
            let arcs = network.SelectMany(row => rows.Linear.VariablesOf(row).ToArray()).Distinct().ToList()
            where arcs.TrueForAll(IsArc)
            let supply = network.Sum(row => Math.Max(rows.Upper[row], 0))
            from arc in arcs
            select (arc, supply);
    }

    private static bool IsEquation(ConstraintTable rows, int row) => rows.Lower[row] == rows.Upper[row] && rows.IsPlain(row);

    /// <summary>Whether a row says that one variable, which may fall, is a sum of others that are not negative.</summary>
    private bool DefinesTotal(int row)
    {
        if (totals.TryGetValue(row, out var known))
            return known;
        var rows = model.Constraints;
        var sides = rows.Linear.TermsOf(row).ToLookup(term => term.Coefficient > 0, term => term.Variable);
        bool IsTotal(bool side) => sides[side].ToList() is [var total] && MayFall(total, own => own == row)
            && sides[!side].All(part => model.Variables.Lower[part] >= 0);
        return totals[row] = IsEquation(rows, row) && rows.Upper[row] == 0 && (IsTotal(true) || IsTotal(false));
    }

    /// <summary>Whether a variable may fall as far as 0 at no cost, but for the rows that the caller answers for.</summary>
    private bool MayFall(int variable, Predicate<int> isExcused)
    {
        var (variables, rows) = (model.Variables, model.Constraints);
        return variables.Types[variable] == VariableType.Continuous && variables.Lower[variable] == 0 && !costly.Contains(variable)
            && uses[variable].All(use => double.IsInfinity(use.Coefficient > 0 ? rows.Lower[use.Row] : rows.Upper[use.Row]) || isExcused(use.Row));
    }
}
