using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Numerics.LinearProgramming.Factoring;
using PerspectiveApi.Numerics.LinearProgramming.Pivoting;

namespace PerspectiveApi.Numerics.Tests.LinearProgramming;

public sealed class BasisTests
{
    [Theory]
    [InlineData(1, 1.0)]
    [InlineData(40, 0.9)]
    [InlineData(150, 0.03)]
    public void Solves_with_its_matrix_through_exchanges_new_rows_and_a_rewind(int size, double density)
    {
        var random = new Random(size);
        var matrix = new RowMatrix(size);
        var basis = new Basis(matrix);
        for (var row = 0; row < size; row++)
            AddRow(matrix, random, density);

        // Statuses at random are seldom a basis, so the factorisation has to repair them.
        var variables = new Variable[matrix.VariableCount];
        foreach (ref var variable in variables.AsSpan())
            variable.Status = random.Next(2) == 0 ? BasisStatus.Basic : BasisStatus.AtLower;
        basis.Factorise(variables);
        HashSet<int> first = [.. Enumerable.Range(0, variables.Length).Where(index => variables[index].IsBasic)];
        HashSet<int> basics = [.. first];
        for (var step = 0; step < 60; step++)
        {
            AssertSolves(basis, matrix, basics, random);
            Exchange(basis, matrix, basics, random);
            if (step % 10 != 0)
                continue;
            AddRow(matrix, random, density);
            basis.CoverNewRows();
            basics.Add(matrix.VariableCount - 1);
            first.Add(matrix.VariableCount - 1);
        }

        basis.Rewind(0);
        AssertSolves(basis, matrix, first, random);
    }

    [Fact]
    public void A_column_that_depends_on_the_others_leaves()
    {
        var matrix = new RowMatrix(3);
        matrix.AddRow([new(0, 1), new(1, 2), new(2, 3)]);
        matrix.AddRow([new(0, 2), new(1, 1), new(2, 3)]);
        matrix.AddRow([new(0, 1), new(1, -2), new(2, -1)]);
        var variables = new Variable[6];
        foreach (ref var column in variables.AsSpan(0, 3))
            column.Status = BasisStatus.Basic;

        Assert.False(new Basis(matrix).Factorise(variables));
        Assert.Equal(2, variables[..3].Count(column => column.IsBasic));
        Assert.Equal(1, variables[3..].Count(activity => activity.IsBasic));
    }

    private static void AddRow(RowMatrix matrix, Random random, double density) => matrix.AddRow(
        [.. Enumerable.Range(0, matrix.ColumnCount).Where(column => column == matrix.RowCount % matrix.ColumnCount || random.NextDouble() < density)
            .Select(column => new Entry(column, (0.5 + random.NextDouble()) * (2 * random.Next(2) - 1)))]);

    /// <summary>A variable at random enters, on the largest entry of its column.</summary>
    private static void Exchange(Basis basis, RowMatrix matrix, HashSet<int> basics, Random random)
    {
        int[] outside = [.. Enumerable.Range(0, matrix.VariableCount).Except(basics)];
        var entering = outside[random.Next(outside.Length)];
        var column = new Buffer<Entry>();
        basis.SolveColumn(entering, column);
        var pivot = column.Span.ToArray().MaxBy(entry => Math.Abs(entry.Value));
        basis.SolveRow(pivot.Index, new Buffer<Entry>());
        basis.Exchange(pivot.Index, entering, pivot.Value);
        basics.Remove(pivot.Index);
        basics.Add(entering);
    }

    /// <summary>Multiplies the solutions of Bx = b and B'y = c out again.</summary>
    private static void AssertSolves(Basis basis, RowMatrix matrix, HashSet<int> basics, Random random)
    {
        Assert.Equal(matrix.RowCount, basics.Count);
        double[] side = [.. Enumerable.Range(0, matrix.RowCount).Select(_ => random.NextDouble())];
        var solution = new Buffer<Entry>();
        basis.Solve([.. side.Select((value, row) => new Entry(row, value))], solution);
        foreach (var entry in solution.Span)
        {
            Assert.Contains(entry.Index, basics);
            Vectors.AddScaled(-entry.Value, ColumnOf(matrix, entry.Index), side);
        }

        Assert.InRange(Vectors.MaxMagnitude(side), 0, 1e-9);

        Entry[] costs = [.. basics.Select(basic => new Entry(basic, random.NextDouble()))];
        var multipliers = new Buffer<Entry>();
        basis.SolveTransposed(costs, multipliers);
        var dense = ToDense(multipliers.Span, matrix.RowCount);
        Assert.All(costs, cost => Assert.Equal(cost.Value, Vectors.Dot(ColumnOf(matrix, cost.Index), dense), 1e-9));
    }

    private static double[] ColumnOf(RowMatrix matrix, int variable)
    {
        var entries = new Buffer<Entry>();
        matrix.AppendColumn(variable, 1, entries);
        return ToDense(entries.Span, matrix.RowCount);
    }

    private static double[] ToDense(ReadOnlySpan<Entry> entries, int length)
    {
        var dense = new double[length];
        foreach (var entry in entries)
            dense[entry.Index] += entry.Value;
        return dense;
    }
}
