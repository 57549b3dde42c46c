using PerspectiveApi.Numerics.LinearProgramming.Factoring;

namespace PerspectiveApi.Numerics.LinearProgramming.Pivoting;

/// <summary>A basic variable's row of the tableau, x + Σ αⱼxⱼ = 0 over the nonbasic variables, where α = ρ'[A, −I] and ρ is its row of B⁻¹.</summary>
internal sealed class PivotRow(Vertex vertex)
{
    /// <summary>A vector scan passes over about so many zeros in the time that it takes to list one product.</summary>
    private const long ZerosForProduct = 16;

    /// <summary>All 0 between calls.</summary>
    private readonly double[] sums = new double[vertex.Matrix.ColumnCount];
    private readonly int[] nonzeros = new int[vertex.Matrix.ColumnCount + 1];

    /// <summary>ρ, by row.</summary>
    public Buffer<Entry> Multipliers { get; } = new();

    /// <summary>α, by nonbasic variable.</summary>
    public Buffer<Entry> Entries { get; } = new();

    /// <summary>Finds ρ, and returns its squared length.</summary>
    public double Solve(int basic) => vertex.Basis.SolveRow(basic, Multipliers);

    /// <summary>Finds α from ρ.</summary>
    public void Expand()
    {
        var all = vertex.Variables;
        var rows = vertex.Matrix.Rows;
        var dense = sums;
        var entries = Entries.Reserve(vertex.Matrix.VariableCount + 1);
        var count = 0;
        var products = 0;
        foreach (var multiplier in Multipliers.Span)
        {
            var row = rows[multiplier.Index];
            foreach (ref var entry in row)
                dense.At(entry.Index) += multiplier.Value * entry.Value;
            products += row.Length;
            entries.At(count) = new Entry(dense.Length + multiplier.Index, -multiplier.Value);
            count += all.At(dense.Length + multiplier.Index).IsBasic ? 0 : 1;
        }

        var isSparse = ZerosForProduct * products < dense.Length;
        var found = isSparse ? ListProducts() : Vectors.FindNonzeros(dense, nonzeros);
        foreach (var column in nonzeros.AsSpan(0, found))
        {
            var value = dense.At(column);
            dense.At(column) = 0;
            entries.At(count) = new Entry(column, value);
            count += (all.At(column).IsBasic ? 0 : 1) & (Math.Abs(value) > LuFactors.Negligible ? 1 : 0);
        }

        Entries.Count = count;
        vertex.Work += 12 * Multipliers.Count + 2 * products + 4 * found + (isSparse ? 0 : dense.Length / 4);
    }

    /// <summary>Reduced costs −= step·α.</summary>
    public void UpdateReducedCosts(double step)
    {
        if (step == 0)
            return;
        var all = vertex.Variables;
        foreach (ref var entry in Entries.Span)
            all.At(entry.Index).ReducedCost -= step * entry.Value;
        vertex.Work += 2 * Entries.Count;
    }

    /// <summary>Lists the column of each product. One that comes again finds its sum cleared.</summary>
    private int ListProducts()
    {
        var count = 0;
        foreach (var multiplier in Multipliers.Span)
        {
            foreach (ref var entry in vertex.Matrix.Rows[multiplier.Index])
                nonzeros[count++] = entry.Index;
        }

        return count;
    }
}
