using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The nonlinear part of one row, in the user's units.</summary>
/// <param name="Row">Its place in the layout.</param>
/// <param name="Sign">1 if it has an upper side, and −1 if it has a lower one.</param>
/// <param name="Quadratic">Its quadratic times that sign, or null.</param>
internal sealed record CurvedPart(int Row, int Sign, ObjectiveTerms? Quadratic, CostShare Costs);

/// <summary>Reads what a model has beyond a quadratic objective and linear rows: costs of single variables, and quadratics in rows.</summary>
internal sealed class CurvedParts
{
    /// <summary>Entries of two matrices are the same when they differ by this share. An entry counts as at least a share of the largest.</summary>
    private const double Same = 1e-12;
    private const double LeastShare = 1e-3;

    /// <exception cref="UnsupportedException">Names the row or the objective that is of another kind.</exception>
    public CurvedParts(Model model, BlockLayout layout)
    {
        var (rows, reader) = (model.Constraints, new CostReader(model));
        InObjective = reader.Read(model.Objective, model.Sign, "The objective");
        foreach (var (index, row) in layout.Rows.Index())
        {
            if (!rows.NonlinearParts.TryGetValue(row.ModelRow, out var part))
                continue;
            var (name, sign) = ($"Constraint '{rows.Names[row.ModelRow]}'", double.IsFinite(row.Sides.Upper) ? 1 : -1);
            if (row.Sides.IsBounded || rows.Conditions[row.ModelRow] is not null)
                throw new UnsupportedException(UnsupportedException.Model, $"{name} is not linear, and has two sides or a condition.");
            var quadratic = part.Quadratics.IsEmpty ? null : new ObjectiveTerms(part, sign, layout, new double[layout.Costs.Length]);
            Rows.Add(new CurvedPart(index, sign, quadratic, reader.Read(part, sign, name)));
        }

        Costs = [.. reader.Costs().Select(own => (layout.ColumnOf[own.Variable]!.Index, own.Cost))];
        Constant = Costs.Sum(own => own.Cost.At(OriginOf(layout.Columns[own.Column])).Value);
    }

    public CostShare InObjective { get; }

    public List<CurvedPart> Rows { get; } = [];

    public List<(int Column, ColumnCost Cost)> Costs { get; }

    /// <summary>What <see cref="Scaled"/> takes out of the sum of the costs.</summary>
    public double Constant { get; }

    /// <summary>The multiple that one list of numbers is of another, or null.</summary>
    public static double? RatioOf(double[] own, double[] other) =>
        own.Length == other.Length && Vectors.Dot(own, other) / Vectors.Dot(other, other) is var ratio && IsMultiple(own, ratio, other)
            ? ratio : null;

    public static bool IsMultiple(double[] own, double ratio, double[] other)
    {
        var least = LeastShare * Vectors.MaxMagnitude(own);
        var isMultiple = own.Length == other.Length;
        for (var k = 0; isMultiple && k < own.Length; k++)
            isMultiple = Math.Abs(own[k] - ratio * other[k]) <= Same * (Math.Abs(own[k]) + least);
        return isMultiple;
    }

    /// <summary>The cost of each column in the engine's units. That of a column which may be off is 0 at 0.</summary>
    public ColumnCost?[] Scaled(BlockLayout layout, DenseUnits units)
    {
        var scaled = new ColumnCost?[Costs.Count == 0 ? 0 : layout.Columns.Count];
        foreach (var (index, cost) in Costs)
        {
            var (column, unit) = (layout.Columns[index], units.Variables[index]);
            scaled[index] = cost.Rescaled(unit, 1 / units.Cost, OriginOf(column), column.Range.DividedBy(unit));
        }

        return scaled;
    }

    /// <summary>The linear terms and the constant of a row's nonlinear part, over the layout's variables.</summary>
    public (double[] Linear, double Constant) AffinePart(CurvedPart part, BlockLayout layout)
    {
        var linear = Array.ConvertAll(part.Quadratic?.Linear ?? new double[layout.Costs.Length], entry => part.Sign * entry);
        return (linear, part.Sign * (part.Quadratic?.Constant ?? 0) + AddRest(part.Costs, 1, layout, linear));
    }

    /// <summary>Adds a factor times the linear terms that a function's expressions leave, and returns that times their constant.</summary>
    public double AddRest(CostShare costs, double factor, BlockLayout layout, double[] linear)
    {
        foreach (var (variable, coefficient) in costs.Rest.LinearTerms())
            linear[layout.LinearOf(variable).Index] += factor * coefficient;
        return factor * (costs.Rest.Constant + costs.Share * Constant);
    }

    private static double OriginOf(BlockLayout.Column column) => column.Hull.Clamp(0);
}
