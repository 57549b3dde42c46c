using System.Runtime.InteropServices;
using static PerspectiveApi.Solving.Engines.Dense.BlockLayout;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Units in which a typical value, cost and row term are all about 1, so that the engine's tolerances mean the same on any data.
/// Every estimate is a median of quantities that change with the user's units. Units are powers of two, so scaling is exact.
/// </summary>
internal sealed class DenseUnits
{
    /// <summary>The nearest thing that holds each column back; infinite when nothing does.</summary>
    private readonly double[] ceilings;

    public DenseUnits(BlockLayout layout, ObjectiveTerms objective, CurvedParts curved)
    {
        ceilings = [.. layout.Columns.Select(_ => double.PositiveInfinity)];
        Typical = new double[layout.Columns.Count + layout.Blocks.Count];
        Array.Fill(Typical, 1, layout.Columns.Count, layout.Blocks.Count);
        EstimateFromData(layout, objective);
        while (SpreadAlongRows(layout) || SpreadAlongObjective(objective, TypicalCost(objective)) || SeedOneColumn(layout))
        {
        }

        for (var column = 0; column < ceilings.Length; column++)
            Seed(column);
        Cost = PowerOfTwo(TypicalCost(objective));
        Variables = Array.ConvertAll(Typical, PowerOfTwo);
        Rows = [.. layout.Rows.Select(row => PowerOfTwo(RowSize(row, Variables)))];
        foreach (var (row, _, quadratic, costs) in curved.Rows)
        {
            var size = quadratic is null ? Math.Abs(costs.Share) * TypicalCost(curved) : TypicalCost(quadratic);
            Rows[row] = PowerOfTwo(Math.Max(size, RowSize(layout.Rows[row], Variables)));
        }

        foreach (var (row, unit) in layout.Rows.Zip(Rows).Where(pair => pair.First.Slack is not null))
            Variables[row.Slack!.Index] = Typical[row.Slack.Index] = unit;
    }

    /// <summary>The typical size of each column and switch, before rounding to a power of two.</summary>
    public double[] Typical { get; }

    public double[] Variables { get; }

    public double[] Rows { get; }

    public double Cost { get; }

    private static double PowerOfTwo(double size) => size > 0 && double.IsFinite(size) ? Math.ScaleB(1, Math.ILogB(size * Math.Sqrt(2))) : 1;

    private static double Median(List<double> values) => Magnitudes.LowerMedian(CollectionsMarshal.AsSpan(values));

    /// <summary>The largest term of a column. A switch's coefficient may be a big M, so it counts only in a row of switches.</summary>
    private static double RowSize(Row row, double[] sizes)
    {
        double columns = 0, switches = 0;
        foreach (var (variable, coefficient) in row.Terms)
        {
            if (variable is Block)
                switches = Math.Max(switches, Math.Abs(coefficient));
            else if (variable.ModelVariable != Hidden)
                columns = Math.Max(columns, Math.Abs(coefficient) * sizes[variable.Index]);
        }

        return columns > 0 ? columns : switches > 0 ? switches
            : row.Terms.Exists(term => term.Variable.ModelVariable != Hidden) ? 0
            : Median([row.Sides.Lower, row.Sides.Upper]);
    }

    /// <summary>
    /// Takes each column's size from what pulls it away from 0: a near bound, a row that 0 breaks, its own cost. What only holds it
    /// back may be a big M, so all of that has a single vote, and only beside another. Too small a guess is the safer mistake.
    /// </summary>
    private void EstimateFromData(BlockLayout layout, ObjectiveTerms objective)
    {
        var (pulls, caps) = (layout.Columns.ConvertAll(_ => new List<double>()), layout.Columns.ConvertAll(_ => new List<double>()));
        foreach (var row in layout.Rows)
        {
            var side = Median([row.Sides.Lower, row.Sides.Upper]);
            foreach (var (variable, coefficient) in row.Terms.Where(term => term.Variable is Column))
                (row.Sides.HasZero ? caps : pulls)[variable.Index].Add(side / coefficient);
        }

        foreach (var column in layout.Columns.Where(column => column.ModelVariable != Hidden))
        {
            var (index, range) = (column.Index, column.Range);
            var ends = new[] { Math.Abs(range.Lower), Math.Abs(range.Upper) };
            var (least, most) = (range.HasZero ? 0 : ends.Min(), ends.Max());
            ceilings[index] = new[] { double.IsFinite(most) || least > 0 ? most : ends.Min(), Median(caps[index]) }
                .Where(cap => cap > 0).DefaultIfEmpty(double.PositiveInfinity).Min();
            pulls[index].AddRange(
                least,
                objective.Linear[index] / (2 * objective.Squares[index]),
                Math.Sqrt(Math.Abs(objective.Linear[column.Block.Index] / objective.Squares[index])),
                column.IsInteger ? 1 : 0);
            if (Median([.. pulls[index]]) > 0)
                Typical[index] = Math.Clamp(Median([.. pulls[index], ceilings[index]]), least, most);
        }

        // A hidden column is a binary's stand-in, or measures a row; those in rows are sized by SpreadAlongRows.
        foreach (var column in layout.Columns.Where(column => column.ModelVariable == Hidden))
            Typical[column.Index] = 1;
        foreach (var term in layout.Rows.SelectMany(row => row.Terms).Where(term => term.Variable is Column { ModelVariable: Hidden }))
            Typical[term.Variable.Index] = 0;
    }

    /// <summary>Sizes the columns that have none yet so that they match the other terms of a row.</summary>
    private bool SpreadAlongRows(BlockLayout layout)
    {
        var hasChanged = false;
        foreach (var row in layout.Rows.Where(row => row.Terms.Exists(term => Typical[term.Variable.Index] == 0)))
        {
            var size = RowSize(row, Typical);
            foreach (var (variable, coefficient) in row.Terms)
                hasChanged |= TrySize(variable.Index, size / Math.Abs(coefficient));
        }

        return hasChanged;
    }

    private bool SpreadAlongObjective(ObjectiveTerms objective, double cost)
    {
        var hasChanged = false;
        for (var column = 0; column < objective.Squares.Length; column++)
            hasChanged |= TrySize(column, Math.Sqrt(cost / objective.Squares[column])) || TrySize(column, cost / Math.Abs(objective.Linear[column]));
        return hasChanged;
    }

    /// <summary>Where nothing else sets a size, the nearest bound does, or else the user's own unit.</summary>
    private bool SeedOneColumn(BlockLayout layout) => layout.Rows.SelectMany(row => row.Terms)
        .Select(term => term.Variable.Index)
        .Where(variable => Typical[variable] == 0)
        .OrderBy(variable => ceilings[variable])
        .Any(Seed);

    private bool Seed(int column) => TrySize(column, double.IsFinite(ceilings[column]) ? ceilings[column] : 1);

    private bool TrySize(int variable, double size)
    {
        if (Typical[variable] != 0 || !(size > 0 && double.IsFinite(size)))
            return false;
        Typical[variable] = Math.Min(size, ceilings[variable]);
        return true;
    }

    private double TypicalCost(CurvedParts curved) =>
        Median(curved.Costs.ConvertAll(own => Typical[own.Column] * own.Cost.At(Typical[own.Column]).Slope));

    /// <summary>The median, over the variables that cost anything, of the largest term at a typical value.</summary>
    private double TypicalCost(ObjectiveTerms objective) => Median([.. Typical.Select((size, variable) =>
        size * Math.Max(Math.Abs(objective.Linear[variable]), size * Math.Abs(objective.Squares.ElementAtOrDefault(variable))))]);
}
