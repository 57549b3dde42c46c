using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>
/// The linear part of min F/d after the change of variables x̃ = t·x with t = reference/d: min F̃ with d̃ = reference and t in [ℓ, u]. Column j
/// of the lifted model now holds t·xⱼ. Each binary keeps a column of its own too, and four inequalities make its product with t exact at 0 and 1.
/// </summary>
internal sealed class CharnesCooper
{
    private readonly Formulation lifted;
    private readonly int[] switchColumns;

    /// <summary>For a row that stands for a lifted one: that row, and whether it was multiplied by t.</summary>
    private readonly Dictionary<LinearRow, (int Source, bool IsScaled)> origins = [];

    /// <param name="denominator">The lifted column d.</param>
    /// <param name="reference">The value of that column at which t is 1.</param>
    /// <param name="scale">The range of t.</param>
    public CharnesCooper(Formulation lifted, int denominator, double reference, Interval scale)
    {
        (this.lifted, Range, Binaries) = (lifted, scale, [.. lifted.Integers]);
        (Scale, switchColumns) = (lifted.ColumnCount, new int[lifted.ColumnCount]);
        foreach (var (position, binary) in Binaries.Index())
            switchColumns[binary] = Scale + 1 + position;
        var domain = new Domain(lifted);
        if (!domain.TryPropagateAll())
            domain.Undo(0);

        // Implied bounds only keep the first LPs bounded. They are loosened, so that they take no share of the duals.
        Interval Loose(int column) => domain[column] is var range && range.IsBounded
            ? range.Plus(new Interval(-1, 1).Times(range.Magnitude + 1)).Intersect(lifted.RangeOf(column)) : lifted.RangeOf(column);
        List<Interval> ranges =
            [.. Enumerable.Range(0, Scale).Select(column => Loose(column).Times(scale)), scale, .. Binaries.Select(lifted.RangeOf)];
        ranges[denominator] = Interval.At(reference);
        Program = new Formulation([.. ranges.Select(range => range.Lower)], [.. ranges.Select(range => range.Upper)], new bool[ranges.Count],
            [.. lifted.Cost, lifted.Constant, .. Binaries.Select(_ => 0.0)], 0, [], []);

        var (linear, sources) = Conditions.Linearise(lifted, keepsRest: false);
        foreach (var (index, row) in linear.Rows.Index())
            AddRow(row, sources[index]);
        for (var column = 0; column < Scale; column++)
        {
            if (lifted.IsInteger[column])
                AddProduct(new Literal(column, IsOn: true));
            else
                AddScaled(new Row([column], [1], NoneAtZero(lifted.Lower[column], -1), NoneAtZero(lifted.Upper[column], 1)), -1, LazyRows);
        }
    }

    /// <summary>The bounds and costs of the columns.</summary>
    public Formulation Program { get; }

    /// <summary>The column of t.</summary>
    public int Scale { get; }

    /// <summary>[ℓ, u].</summary>
    public Interval Range { get; }

    /// <summary>The lifted model's binaries.</summary>
    public int[] Binaries { get; }

    public List<Row> Rows { get; } = [];

    /// <summary>Bounds and links, most of which an LP never needs.</summary>
    public List<Row> LazyRows { get; } = [];

    /// <summary>The sets of literals of which at most one is true.</summary>
    public List<Literal[]> Choices { get; } = [];

    /// <summary>The column that holds a binary itself, not its product with t.</summary>
    public int ColumnOf(int binary) => switchColumns[binary];

    /// <summary>A literal itself, not its product with t.</summary>
    public Operand Unscaled(Literal literal) => literal.AsOperand with { Column = switchColumns[literal.Column] };

    /// <summary>The value of t·operand.</summary>
    public double ValueOf(Operand operand, double[] point) =>
        (operand.IsConstant ? 0 : operand.Scale * point[operand.Column]) + operand.Offset * point[Scale];

    /// <summary>Adds weight·t·operand.</summary>
    public AffineBuilder Add(AffineBuilder sum, double weight, Operand operand) =>
        sum.Add(weight, operand with { Offset = 0 }).Add(weight * operand.Offset, Scale);

    /// <summary>A point of the scaled problem in the lifted model's columns.</summary>
    public double[] ToLifted(double[] point) =>
        [.. Enumerable.Range(0, Scale).Select(column => lifted.IsInteger[column] ? point[switchColumns[column]] : point[column] / point[Scale])];

    /// <summary>A point of the lifted model in the scaled problem's columns.</summary>
    public double[] FromLifted(double[] point, double t) => [.. point.Select(value => t * value), t, .. Binaries.Select(binary => point[binary])];

    /// <summary>The multipliers of the lifted model's rows, as the cost's change for each unit of their right sides.</summary>
    public double[] LiftedDuals(NodeLp lp)
    {
        var duals = new double[lifted.Rows.Length];
        foreach (var (index, row) in lp.Rows.Index())
        {
            if (origins.TryGetValue(row, out var known))
                duals[known.Source] += lp.Duals[index] * (known.IsScaled ? lp.Point[Scale] : 1);
        }

        return duals;
    }

    /// <summary>A bound of 0 stays a bound of the column.</summary>
    private static double NoneAtZero(double bound, int direction) => bound == 0 ? direction * double.PositiveInfinity : bound;

    private void Keep(List<Row> rows, Row row, int source, bool isScaled)
    {
        rows.Add(row);
        if (source >= 0)
            origins[row] = (source, isScaled);
    }

    private void AddRow(Row row, int source)
    {
        if (!Array.TrueForAll(row.Columns, column => lifted.IsInteger[column]))
        {
            AddScaled(row, source, row.Columns.Length <= 2 && !row.IsEquality ? LazyRows : Rows);
            return;
        }

        Keep(Rows, new Row(Array.ConvertAll(row.Columns, ColumnOf), row.Values, row.Lower, row.Upper), source, isScaled: false);
        AddChoice(row, 1, row.Upper);
        AddChoice(row, -1, -row.Lower);
    }

    private void AddScaled(Row row, int source, List<Row> rows)
    {
        Affine Less(double side) => new AffineBuilder().Add(1, row.Body).Add(-side, Scale).Build();
        if (double.IsFinite(row.Lower))
            Keep(rows, Less(row.Lower).Within(0, row.IsEquality ? 0 : double.PositiveInfinity), source, isScaled: true);
        if (double.IsFinite(row.Upper) && !row.IsEquality)
            Keep(rows, Less(row.Upper).AtMost(0), source, isScaled: true);
    }

    /// <summary>ℓ·y ≤ t·y ≤ u·y, for a literal and for its complement.</summary>
    private void AddProduct(Literal on)
    {
        foreach (var literal in (ReadOnlySpan<Literal>)[on, on.Negated])
        {
            Affine Less(double end) => Add(new AffineBuilder(), 1, literal.AsOperand).Add(-end, Unscaled(literal)).Build();
            LazyRows.Add(Less(Range.Lower).AtLeast(0));
            LazyRows.Add(Less(Range.Upper).AtMost(0));
        }
    }

    /// <summary>In sign·row ≤ limit, the heaviest literals of which no two fit together.</summary>
    private void AddChoice(Row row, int sign, double limit)
    {
        var terms = row.Columns.Zip(row.Values, (column, value) => (Literal: new Literal(column, sign * value > 0), Weight: Math.Abs(value)))
            .OrderByDescending(term => term.Weight).ToList();
        var room = limit + terms.Sum(term => term.Literal.IsOn ? 0 : term.Weight);
        var count = 1;
        while (count < terms.Count && terms[count - 1].Weight + terms[count].Weight > room + 1e-7 * terms[0].Weight)
            count++;
        if (count > 1)
            Choices.Add([.. terms.Take(count).Select(term => term.Literal)]);
    }
}
