using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>One pass that removes columns: those that are fixed, those that nothing holds back, and those that an equality defines.</summary>
internal sealed class Elimination
{
    /// <summary>A column whose range is this share of its value is fixed.</summary>
    private const double FixedShare = 1e-12;

    /// <summary>The share of a constant that the rounding of the data, and of a few operations, can move it by.</summary>
    private const double Rounding = 1e-15;

    /// <summary>A row is widened by any error of its side above this share of it, and in a convex model above a share of its coefficients.</summary>
    private const double SideRounding = 1e-14;

    /// <summary>A row that presolve has derived holds to this share of its coefficients, which is well within the solvers' tolerances.</summary>
    private const double Accuracy = 1e-9;

    /// <summary>The same where there are curves, which can magnify the error.</summary>
    private const double CurveAccuracy = 1e-13;

    /// <summary>The constant of such a row holds to this share of itself.</summary>
    private const double DerivedShare = 1e-11;

    /// <summary>A row whose coefficients all end below this share of those that were added up shows their error.</summary>
    private const double Shrunk = 1e-2;

    /// <summary>A coefficient below this share of those that were added up is what cancellation has left.</summary>
    private const double Cancelled = 1e-4;

    private readonly Formulation formulation;
    private readonly Incidence incidence;
    private readonly bool isConvex;
    private readonly double[] lower;
    private readonly double[] upper;

    // A removed column in terms of columns that stay, and the columns that must therefore stay.
    private readonly Affine?[] definitions;
    private readonly bool[] isNeeded;

    private Elimination(Formulation formulation)
    {
        (this.formulation, incidence, isConvex) = (formulation, new Incidence(formulation), formulation.IsConvex);
        (lower, upper) = ([.. formulation.Lower], [.. formulation.Upper]);
        (definitions, isNeeded) = (new Affine?[lower.Length], new bool[lower.Length]);
    }

    public static Presolved Run(Presolved presolved)
    {
        var pass = new Elimination(presolved.Formulation);
        for (var column = 0; column < pass.lower.Length; column++)
        {
            if (pass.FixedValue(column) is { } value)
                pass.definitions[column] = Affine.Of(Operand.Constant(value));
        }

        var rows = Array.ConvertAll(presolved.Formulation.Rows, pass.UseAsDefinition);
        return Array.Exists(pass.definitions, definition => definition is not null) ? pass.Substitute(presolved, rows) : presolved;
    }

    private bool IsInAtom(int column) => incidence[column] is [.., var last] && last >= formulation.Rows.Length;

    /// <summary>
    /// A curve can make any share of a unit large, so a column in an atom is measured by its own value alone. Nonconvex rows can have isolated
    /// solutions, which the least move would lose, so there it must have no width at all.
    /// </summary>
    private bool IsPoint(int column) => formulation.RangeOf(column) is { IsBounded: true } range
        && range.Width <= FixedShare * (!IsInAtom(column) ? Math.Max(1, range.Magnitude) : isConvex ? range.Magnitude : 0);

    private double? FixedValue(int column)
    {
        var range = formulation.RangeOf(column);
        if (IsPoint(column))
            return range.HasZero ? 0 : range.Lower;
        var (mayFall, mayRise) = (formulation.Cost[column] >= 0 && double.IsFinite(range.Lower),
            formulation.Cost[column] <= 0 && double.IsFinite(range.Upper));
        foreach (var index in incidence[column])
        {
            if (!(mayFall || mayRise) || index >= formulation.Rows.Length)
                return null;
            var row = formulation.Rows[index];
            if (row.When is { } when && when.Column == column)
                (mayFall, mayRise) = (mayFall && when.IsOn, mayRise && !when.IsOn);
            if (Array.BinarySearch(row.Columns, column) is >= 0 and var own)
            {
                var (below, above) = row.Values[own] > 0 ? (row.Lower, row.Upper) : (row.Upper, row.Lower);
                (mayFall, mayRise) = (mayFall && double.IsInfinity(below), mayRise && double.IsInfinity(above));
            }
        }

        return mayFall ? range.Lower : mayRise ? range.Upper : null;
    }

    /// <summary>Returns null when the row has become a column's definition.</summary>
    private Row? UseAsDefinition(Row row)
    {
        if (row.When is not null || row.Columns.Length is < 2 or > 4 || Array.Exists(row.Columns, column => definitions[column] is not null))
            return row;
        var (best, bestCost) = (-1, int.MaxValue);
        for (var k = 0; k < row.Columns.Length; k++)
        {
            var cost = incidence[row.Columns[k]].Length + (IsInAtom(row.Columns[k]) ? 1000 : 0);
            if (cost < bestCost && CanDefine(row, k))
                (best, bestCost) = (k, cost);
        }

        if (best < 0)
            return row;
        var (column, pivot) = (row.Columns[best], row.Values[best]);
        var others = Enumerable.Range(0, row.Columns.Length).Where(k => k != best).ToArray();
        var definition = definitions[column] = new Affine(
            Array.ConvertAll(others, k => row.Columns[k]), Array.ConvertAll(others, k => -row.Values[k] / pivot),
            (double.IsFinite(row.Upper) ? row.Upper : row.Lower) / pivot);
        Array.ForEach(definition.Columns, kept => isNeeded[kept] = true);
        var range = formulation.RangeOf(column);
        return range == Interval.All ? null : definition.Within(range.Lower, range.Upper);
    }

    private bool CanDefine(Row row, int own)
    {
        var column = row.Columns[own];
        if (isNeeded[column] || Array.Exists(row.Values, value => Math.Abs(value / row.Values[own]) is > 1e3 or < 1e-3))
            return false;
        if (row.Columns.Length > 2)
            return row.IsEquality && !formulation.IsInteger[column] && formulation.RangeOf(column) == Interval.All
                && !IsInAtom(column) && incidence[column].Length <= 4;
        var other = row.Columns[1 - own];
        if (formulation.IsInteger[column])
        {
            return row.IsEquality && formulation.IsBinary(column) && formulation.IsBinary(other)
                && (row.Values[1 - own] / row.Values[own], row.Lower / row.Values[own]) is (-1, 0) or (1, 1);
        }

        // A column that only this row holds back moves until the row is tight, unless its own bound stops it first.
        if (row.IsEquality || incidence[column].Length > 1 || double.IsFinite(row.Lower) == double.IsFinite(row.Upper))
            return row.IsEquality;
        var (side, rises) = double.IsFinite(row.Upper) ? (row.Upper, row.Values[own] > 0) : (row.Lower, row.Values[own] < 0);
        var tight = formulation.RangeOf(other).Times(-row.Values[1 - own]).Shift(side).DividedBy(row.Values[own]);
        return rises ? formulation.Cost[column] <= 0 && tight.Upper <= upper[column] : formulation.Cost[column] >= 0 && tight.Lower >= lower[column];
    }

    private Presolved Substitute(Presolved presolved, Row?[] rows)
    {
        var kept = Enumerable.Range(0, lower.Length).Where(column => definitions[column] is null).ToArray();
        var (position, sum, definitionOf) = (new int[lower.Length], new AffineBuilder(), definitions);
        for (var k = 0; k < kept.Length; k++)
            position[kept[k]] = k;
        Affine Map(ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
        {
            for (var k = 0; k < columns.Length; k++)
                _ = definitions[columns[k]] is { } definition ? sum.Add(values[k], definition) : sum.Add(values[k], columns[k]);
            var mapped = sum.Build();
            foreach (ref var column in mapped.Columns.AsSpan())
                column = position[column];
            return mapped;
        }

        Operand MapOperand(Operand operand) => operand.IsConstant ? operand
            : operand.Through(definitions[operand.Column]?.AsOperand ?? new Operand(operand.Column)) is var through && through.IsConstant ? through
            : through with { Column = position[through.Column] };
        var newRows = new List<Row>(rows.Length);
        foreach (var row in rows.OfType<Row>())
        {
            var when = MapOperand(row.When?.AsOperand ?? Operand.One);
            if (!when.IsConstant || when.Offset > 0.5)
                newRows.Add(Forgive(Map(row.Columns, row.Values), row, when.IsConstant ? null : new Literal(when.Column, when.Scale > 0)));
        }

        var (objective, cost) = (Map([.. Enumerable.Range(0, lower.Length)], formulation.Cost), new double[kept.Length]);
        foreach (var (column, value) in objective.Columns.Zip(objective.Values))
            cost[column] = value;
        var next = new Formulation(
            Gather(lower, kept), Gather(upper, kept), Gather(formulation.IsInteger, kept), cost,
                formulation.Constant + objective.Constant, [.. newRows],
            Array.ConvertAll(formulation.Atoms, atom => atom.Map(MapOperand)));
        return presolved.Then(next, point => Restore(point, kept, definitionOf), point => Gather(point, kept), "elimination");
    }

    /// <summary>The mapped row, widened where what has cancelled in it leaves an error that a later division would magnify.</summary>
    private Row Forgive(Affine mapped, Row row, Literal? when)
    {
        if (mapped.Columns.Length == 0)
        {
            var size = row.Columns.Zip(row.Values).Sum(term => Math.Abs(term.Second * (definitions[term.First]?.Constant ?? 0)));
            var nearest = Math.Clamp(mapped.Constant, row.Lower, row.Upper);
            var isMet = Math.Abs(nearest - mapped.Constant) <= Domain.Tolerance * Math.Max(1, size);
            return (isMet ? mapped with { Constant = nearest } : mapped).Within(row.Lower, row.Upper, when);
        }

        var (constantError, constants, largestBrought) = (0.0, 0.0, 0.0);
        for (var k = 0; k < row.Columns.Length; k++)
        {
            if (definitions[row.Columns[k]] is not { } definition)
                continue;
            var spread = IsPoint(row.Columns[k]) ? formulation.RangeOf(row.Columns[k]).Width : 0;
            constantError += Math.Abs(row.Values[k]) * (spread + Rounding * Math.Abs(definition.Constant));
            constants += Math.Abs(row.Values[k] * definition.Constant);
            largestBrought = Math.Max(largestBrought, Math.Abs(row.Values[k]) * Vectors.MaxMagnitude(definition.Values));
        }

        var hasCancelled = largestBrought > 0 && Array.Exists(mapped.Values, value => Math.Abs(value) < Cancelled * largestBrought)
            && !Array.Exists(row.Values, value => Math.Abs(value) < Cancelled * largestBrought);
        var side = Math.Min(Math.Abs(row.Lower - mapped.Constant), Math.Abs(row.Upper - mapped.Constant));
        var largest = Vectors.MaxMagnitude(mapped.Values);
        var harmless = isConvex ? (formulation.Atoms.Length == 0 ? Accuracy : CurveAccuracy) * largest + SideRounding * side : SideRounding * side;
        constantError += largest < Shrunk * largestBrought ? DerivedShare * largestBrought : 0;
        var error = (hasCancelled ? Accuracy * largestBrought + DerivedShare * constants : 0) + (constantError > harmless ? constantError : 0);
        return mapped.Within(row.Lower - error, row.Upper + error, when);
    }

    private static T[] Gather<T>(T[] values, int[] kept) => Array.ConvertAll(kept, column => values[column]);

    private static double[] Restore(double[] point, int[] kept, Affine?[] definitions)
    {
        var whole = new double[definitions.Length];
        for (var k = 0; k < kept.Length; k++)
            whole[kept[k]] = point[k];
        for (var column = 0; column < whole.Length; column++)
            whole[column] = definitions[column]?.ValueAt(whole) ?? whole[column];
        return whole;
    }
}
