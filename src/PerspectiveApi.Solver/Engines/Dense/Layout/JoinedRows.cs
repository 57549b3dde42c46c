using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The model's row that gives one side of a joined row. Its terms are the joined row's times the factor.</summary>
internal readonly record struct SideSource(int Row, double Factor);

/// <summary>One row that stands for all the model's rows with its terms, or a multiple of them.</summary>
/// <param name="Row">The first of those.</param>
internal sealed record JoinedRow(int Row, LinearRow Terms, Interval Sides, SideSource Lower, SideSource Upper);

/// <summary>
/// A model's rows without its bounds and links, and with parallel rows joined. A band written as t ≥ f, t ≥ −f and t ≤ w is one row too: t may as
/// well be w, which makes the other two parallel.
/// </summary>
internal sealed class JoinedRows
{
    private static readonly ConditionalWeakTable<Model, JoinedRows> Known = [];

    private readonly Model model;

    private JoinedRows(Model model)
    {
        this.model = model;
        var (rows, structure) = (model.Constraints, SwitchDetector.Detect(model));
        Sizes = AbsoluteValues.Find(model);
        Widths = Sizes.Where(size => !size.IsUsed && structure.Switches[size.Variable] == OnOffStructure.NoSwitch
                && structure.Ranges[size.Variable] is { IsEmpty: false, Upper: < double.PositiveInfinity })
            .ToDictionary(size => size.Variable, size => structure.Ranges[size.Variable].Upper);
        var absorbed = structure.BoundRows.Select(row => row.Row).ToHashSet();
        var places = new Dictionary<LinearRow, int>(ParallelRows.Instance);
        for (var row = 0; row < rows.Count; row++)
        {
            if (absorbed.Contains(row))
                continue;
            var terms = WithoutWidths(row);
            if (rows.IsPlain(row) && terms.Columns.Length > 0 && !places.TryAdd(terms, Rows.Count) && TryJoin(places[terms], row, terms))
                continue;
            Rows.Add(new JoinedRow(row, terms, new Interval(terms.Lower, terms.Upper), new SideSource(row, 1), new SideSource(row, 1)));
        }
    }

    public List<JoinedRow> Rows { get; } = [];

    public List<AbsoluteValue> Sizes { get; }

    /// <summary>The value of each variable that only measures a band.</summary>
    public Dictionary<int, double> Widths { get; }

    public static JoinedRows Of(Model model) => Known.GetValue(model, sent => new JoinedRows(sent));

    /// <summary>
    /// Completes the duals of a minimisation for each t ≥ |f|, and returns the slopes of the cost in those t. Where t rests on the least value that
    /// its two rows allow, they take its slope in equal shares.
    /// </summary>
    /// <param name="slopeOf">The slope in a variable, with the joined rows priced in.</param>
    public Dictionary<int, double> PriceSizes(double[] duals, Func<int, double> slopeOf)
    {
        var slopes = new Dictionary<int, double>();
        foreach (var (variable, _, least, rising, falling, _) in Sizes)
        {
            var slope = !Widths.ContainsKey(variable) ? slopeOf(variable)
                : -duals[rising.Row] * rising.Coefficient - duals[falling.Row] * falling.Coefficient;
            if (slope > 0 && SwitchDetector.Detect(model).Ranges[variable].Lower == least)
            {
                duals[rising.Row] += slope / 2 / rising.Coefficient;
                duals[falling.Row] += slope / 2 / falling.Coefficient;
                slope = 0;
            }

            slopes[variable] = slope;
        }

        return slopes;
    }

    private LinearRow WithoutWidths(int row)
    {
        var (linear, sides) = (model.Constraints.Linear, model.Constraints.SidesOf(row));
        var (variables, coefficients, count) = (linear.VariablesOf(row).ToArray(), linear.CoefficientsOf(row).ToArray(), 0);
        if (Widths.Count == 0)
            return new LinearRow(variables, coefficients, sides.Lower, sides.Upper);
        for (var k = 0; k < variables.Length; k++)
        {
            if (Widths.TryGetValue(variables[k], out var width))
                sides = sides.Shift(-coefficients[k] * width);
            else
                (variables[count], coefficients[count++]) = (variables[k], coefficients[k]);
        }

        return new LinearRow(variables[..count], coefficients[..count], sides.Lower, sides.Upper);
    }

    /// <summary>Rows whose sides cross stay apart, so that it is a proof that finds them infeasible, and not a rounded quotient.</summary>
    private bool TryJoin(int place, int row, LinearRow terms)
    {
        var first = Rows[place];
        var (sides, source) = (ParallelRows.SidesLike(terms, first.Terms), new SideSource(row, terms.Values[0] / first.Terms.Values[0]));
        if (first.Sides.Intersect(sides).Mend() is not { IsEmpty: false } both)
            return false;
        Rows[place] = first with
        {
            Sides = both,
            Lower = sides.Lower > first.Sides.Lower ? source : first.Lower,
            Upper = sides.Upper < first.Sides.Upper ? source : first.Upper,
        };
        return true;
    }
}
