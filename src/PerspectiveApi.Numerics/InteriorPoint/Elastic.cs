using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Numerics.InteriorPoint;

/// <summary>min weight·cost + Σ(over + under) subject to lower ≤ row − over + under ≤ upper, which is always feasible.</summary>
internal static class Elastic
{
    /// <returns>The programme, whose new columns come last, and a start for it that meets its rows.</returns>
    public static (NonlinearProgram Program, double[] Start) Of(NonlinearProgram program, double[] start, double costWeight)
    {
        var (rows, values, activities) = (new List<LinearRow>(), start.ToList(), program.Rows.Select(row => row.Activity(start)).ToArray());
        foreach (var element in program.Elements)
        {
            var value = element.Evaluate(start, new double[element.Columns.Length], new double[element.Columns.Length * element.Columns.Length]);
            foreach (var (row, weight) in element.Uses.Where(use => use.Row != Element.Objective && double.IsFinite(value)))
                activities[row] += weight * value;
        }

        foreach (var (row, activity) in program.Rows.Zip(activities))
        {
            double[] signs = [.. new[] { 1.0, -1.0 }.Where(sign => double.IsFinite(sign > 0 ? row.Lower : row.Upper))];
            rows.Add(new LinearRow([.. row.Columns, .. Enumerable.Range(values.Count, signs.Length)],
                [.. row.Values, .. signs], row.Lower, row.Upper));
            values.AddRange(signs.Select(sign => Math.Clamp(sign > 0 ? row.Lower - activity : activity - row.Upper, 0, 1e6)));
        }

        double[] Extend(IEnumerable<double> own, double filler) => [.. own, .. Enumerable.Repeat(filler, values.Count - start.Length)];
        var elements = program.Elements.Select(element => Reweighted.Of(element, row => row == Element.Objective ? costWeight : 1));
        return (new NonlinearProgram(Extend(program.Cost.Select(cost => costWeight * cost), 1), Extend(program.Lower, 0),
            Extend(program.Upper, double.PositiveInfinity), rows, [.. elements], program.IsConvex), [.. values]);
    }
}
