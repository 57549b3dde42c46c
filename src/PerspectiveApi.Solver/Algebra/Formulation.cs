namespace PerspectiveApi.Solving.Algebra;

/// <summary>
/// The extended formulation that every sparse engine works on: min Constant + Cost'x over bounds, integers, linear rows and atoms.
/// It is never changed once built.
/// </summary>
internal sealed record Formulation(double[] Lower, double[] Upper, bool[] IsInteger, double[] Cost, double Constant, Row[] Rows, Atom[] Atoms)
{
    private const int ManyIntegers = 400;
    private const int MasterIntegers = 2500;

    public int ColumnCount => Cost.Length;

    public bool IsConvex => Array.TrueForAll(Atoms, atom => atom.IsConvex);

    public long Entries => Rows.Sum(row => (long)row.Columns.Length);

    public IEnumerable<int> Integers => Enumerable.Range(0, ColumnCount).Where(column => IsInteger[column]);

    /// <summary>With fewer integers, a tree finds solutions as fast as searches of a master's parts do.</summary>
    public bool HasManyIntegers => Integers.Count() >= ManyIntegers;

    /// <summary>Whether it is large, with many rows that join integers to each other, as least up and down times do.</summary>
    public bool IsLogical => HasManyIntegers
        && 2 * Rows.Count(row => row.Columns.Length > 1 && row.Columns.All(column => IsInteger[column])) >= Integers.Count();

    /// <summary>With fewer integers, our own tree closes a nonlinear model before a MILP master has been solved often enough.</summary>
    public bool SuitsMaster => Integers.Count() >= MasterIntegers && IsLogical;

    public bool IsBinary(int column) => IsInteger[column] && Lower[column] == 0 && Upper[column] == 1;

    public Interval RangeOf(int column) => new(Lower[column], Upper[column]);

    /// <summary>The same formulation with some columns fixed, each as near to a value as its bounds allow.</summary>
    public Formulation Holding(IEnumerable<(int Column, double Value)> held)
    {
        var part = this with { Lower = [.. Lower], Upper = [.. Upper] };
        foreach (var (column, value) in held)
            part.Lower[column] = part.Upper[column] = RangeOf(column).Clamp(value) + 0.0;
        return part;
    }

    public double CostAt(ReadOnlySpan<double> point) => Constant + Numerics.Vectors.Dot(Cost, point);

    public double[] ReducedCosts(double[] duals)
    {
        double[] reducedCosts = [.. Cost];
        foreach (var (row, dual) in Rows.Zip(duals))
            row.Price(dual, reducedCosts);
        return reducedCosts;
    }
}
