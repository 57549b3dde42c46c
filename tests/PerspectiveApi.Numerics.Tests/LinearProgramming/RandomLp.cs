using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Numerics.Tests.LinearProgramming;

public enum LpKind
{
    /// <summary>Real entries, and room around a known point.</summary>
    Plain,

    /// <summary>Small whole entries, mostly no cost, repeated rows, and many rows through the known point.</summary>
    Degenerate,

    /// <summary>A plain LP with each column and each row in its own unit, from 1e-3 to 1e3.</summary>
    BadlyScaled,

    /// <summary>Sides that take no notice of the known point, so that many are infeasible.</summary>
    Clashing,

    /// <summary>Few bounds, so that many are unbounded.</summary>
    Open,
}

/// <summary>A seeded LP that a test can change, beside the <see cref="Simplex"/> that is told of each change.</summary>
internal sealed class RandomLp : IDisposable
{
    private const double Infinity = double.PositiveInfinity;

    private readonly LpKind kind;
    private readonly double[] known;
    private readonly double[] units;

    public RandomLp(LpKind kind, int seed, int mostColumns)
    {
        this.kind = kind;
        Random = new Random(seed);
        var count = Random.Next(1, mostColumns + 1);
        units = Draw(count, _ => Unit());
        known = Draw(count, _ => Number());
        Cost = DrawCost();
        Lower = Draw(count, column => (known[column] - BoundRoom()) * units[column]);
        Upper = Draw(count, column => (known[column] + BoundRoom()) * units[column]);
        Simplex = new Simplex(Cost, Lower, Upper, () => false);
        AddRows(Random.Next(kind == LpKind.Open ? count : 2 * count));
    }

    public Random Random { get; }

    public Simplex Simplex { get; }

    public double[] Cost { get; private set; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public List<LinearRow> Rows { get; } = [];

    public void AddRows(int count)
    {
        for (var added = 0; added < count; added++)
        {
            Rows.Add(kind == LpKind.Degenerate && Rows.Count > 0 && Random.Next(8) == 0 ? Rows[Random.Next(Rows.Count)] : DrawRow());
            Simplex.AddRows<LinearRow>([Rows[^1]]);
        }
    }

    /// <summary>Deletes about a fifth of the rows, tight or not.</summary>
    public void DeleteRows()
    {
        int[] mask = [.. Rows.Select(_ => Random.Next(5) == 0 ? 1 : 0)];
        List<LinearRow> kept = [.. Rows.Where((_, row) => mask[row] == 0)];
        Rows.Clear();
        Rows.AddRange(kept);
        Simplex.DeleteRows(mask);
    }

    /// <summary>Fixes, narrows or widens a column, at times so that the known point is lost.</summary>
    public void ChangeBounds()
    {
        var column = Random.Next(Cost.Length);
        var centre = known[column] + (Random.Next(6) == 0 ? Number() : 0);
        SetBounds(column, (centre - BoundRoom()) * units[column], (centre + BoundRoom()) * units[column]);
    }

    public void SetBounds(int column, double lower, double upper)
    {
        Lower[column] = lower;
        Upper[column] = upper;
        Simplex.SetBounds([column], [lower], [upper]);
    }

    public void ChangeCost() => Simplex.SetCost(Cost = DrawCost());

    public (BasisStatus[] Columns, BasisStatus[] Rows) ReadBasis()
    {
        var basis = (Columns: new BasisStatus[Cost.Length], Rows: new BasisStatus[Rows.Count]);
        Simplex.ReadBasis(basis.Columns, basis.Rows);
        return basis;
    }

    public ColdSolution SolveWithHighs() => HighsSimplex.Solve(Cost, 1, (Lower, Upper), [.. Rows], () => false);

    public bool IsFeasible() => HighsSimplex.Solve(new double[Cost.Length], 1, (Lower, Upper), [.. Rows], () => false).Status == LpStatus.Optimal;

    public void Dispose() => Simplex.Dispose();

    private static double[] Draw(int count, Func<int, double> entry) => [.. Enumerable.Range(0, count).Select(entry)];

    private double[] DrawCost() => Draw(known.Length, column => kind == LpKind.Degenerate && Random.Next(4) > 0 ? 0 : Number() / units[column]);

    private LinearRow DrawRow()
    {
        int[] columns = [.. Enumerable.Range(0, Random.Next(1, 8)).Select(_ => Random.Next(known.Length)).Distinct()];
        var values = Array.ConvertAll(columns, _ => Number());
        var clashes = kind == LpKind.Clashing && Random.Next(4) == 0;
        var activity = clashes ? 3 * Number() : columns.Zip(values).Sum(term => known[term.First] * term.Second);
        var unit = Unit();
        var (below, above) = Random.Next(8) switch
        {
            0 => (0, 0),
            1 => (Room(), Room()),
            < 5 => (Infinity, Room()),
            _ => (Room(), Infinity),
        };
        return new LinearRow(
            columns, Draw(columns.Length, k => values[k] * unit / units[columns[k]]), (activity - below) * unit, (activity + above) * unit);
    }

    private double Unit() => kind == LpKind.BadlyScaled ? Math.Pow(10, 6 * Random.NextDouble() - 3) : 1;

    private double Number() => kind == LpKind.Degenerate ? Random.Next(-2, 3) : (0.1 + 2 * Random.NextDouble()) * (2 * Random.Next(2) - 1);

    private double Room() => kind == LpKind.Degenerate ? Random.Next(3) / 2 : 3 * Random.NextDouble();

    private double BoundRoom() => Random.Next(kind == LpKind.Open ? 2 : 12) == 0 ? Infinity : Random.Next(6) == 0 ? 0 : Room();
}
