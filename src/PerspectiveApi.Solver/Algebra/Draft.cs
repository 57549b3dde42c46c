namespace PerspectiveApi.Solving.Algebra;

/// <summary>A formulation that is being rewritten. Its columns, rows and atoms keep their numbers, and new ones come after them.</summary>
internal sealed class Draft(Formulation original)
{
    public List<bool> IsInteger { get; } = [.. original.IsInteger];

    public List<Interval> Bounds { get; } = [.. original.Lower.Zip(original.Upper, (lower, upper) => new Interval(lower, upper))];

    public List<double> Cost { get; } = [.. original.Cost];

    public double Constant { get; set; } = original.Constant;

    public List<Row> Rows { get; } = [.. original.Rows];

    public List<Atom> Atoms { get; } = [.. original.Atoms];

    /// <summary>For each column that only stands for a sum of others, the row that says so.</summary>
    public Dictionary<int, int> DefiningRows { get; init; } = [];

    /// <summary>For a new column or row that is measured like one of the original's columns, that column.</summary>
    public Dictionary<int, int> ColumnPeers { get; } = [];

    /// <inheritdoc cref="ColumnPeers"/>
    public Dictionary<int, int> RowPeers { get; } = [];

    /// <summary>Adds the row that ties a new column to the original column whose unit it shares.</summary>
    public void AddTie(Row row, int added, int peer)
    {
        ColumnPeers[added] = RowPeers[Rows.Count] = peer;
        Rows.Add(row);
    }

    public int AddColumn(Interval range, bool integer = false)
    {
        Bounds.Add(range);
        Cost.Add(0);
        IsInteger.Add(integer);
        return Cost.Count - 1;
    }

    public void AddCost(double weight, Affine sum)
    {
        Constant += weight * sum.Constant;
        foreach (var (column, value) in sum.Columns.Zip(sum.Values))
            Cost[column] += weight * value;
    }

    /// <summary>Makes an operand's column stand for whatever makes the operand equal the sum.</summary>
    public Operand Define(Operand operand, Affine sum)
    {
        DefiningRows[operand.Column] = Rows.Count;
        Rows.Add(new AffineBuilder().Add(1 / Math.Abs(operand.Scale), sum).Add(-1 / Math.Abs(operand.Scale), operand).Build().Within(0, 0));
        return operand;
    }

    /// <summary>The sum as one operand, with a new column of this unit if it has several.</summary>
    public Operand ToOperand(Affine sum, double unit) => sum.AsOperand ?? Define(new Operand(AddColumn(Interval.All), unit), sum);

    public Formulation Build() => new(
        [.. Bounds.Select(range => range.Lower)], [.. Bounds.Select(range => range.Upper)], [.. IsInteger],
            [.. Cost], Constant, [.. Rows], [.. Atoms]);
}
