namespace PerspectiveApi.Solving.Algebra;

/// <summary>
/// The extended formulation that every sparse engine works on: min Constant + Cost'x over bounds, integers, linear rows and atoms.
/// It is never changed once built.
/// </summary>
internal sealed record Formulation(double[] Lower, double[] Upper, bool[] IsInteger, double[] Cost, double Constant, Row[] Rows, Atom[] Atoms)
{
    public int ColumnCount => Cost.Length;

    public bool IsConvex => Array.TrueForAll(Atoms, atom => atom.IsConvex);

    public long Entries => Rows.Sum(row => (long)row.Columns.Length);

    public IEnumerable<int> Integers => Enumerable.Range(0, ColumnCount).Where(column => IsInteger[column]);

    public bool IsBinary(int column) => IsInteger[column] && Lower[column] == 0 && Upper[column] == 1;

    public Interval RangeOf(int column) => new(Lower[column], Upper[column]);

    public double CostAt(ReadOnlySpan<double> point) => Constant + Numerics.Vectors.Dot(Cost, point);
}
