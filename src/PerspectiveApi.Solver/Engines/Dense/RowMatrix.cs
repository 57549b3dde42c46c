using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The coefficients of a problem's rows, stored by variable. The forms by row are made when first asked for.</summary>
/// <param name="starts">Where each variable's entries begin, and then their number.</param>
internal sealed class RowMatrix(int rowCount, int[] starts, int[] rows, double[] entries)
{
    /// <summary>A row is full when it has an entry for one in so many variables.</summary>
    private const int FullShare = 12;

    public int RowCount => rowCount;

    public long Bytes => 40L * entries.Length;

    /// <summary>Each row with all its zeros.</summary>
    public double[][] Whole => field ??= [.. Enumerable.Range(0, rowCount).Select(row => ByRow.Full[row] ?? ByRow.Spread(row, VariableCount))];

    private int VariableCount => starts.Length - 1;

    private Transposed ByRow => field ??= Transpose();

    /// <param name="terms">Those of each row. A row holds a variable only once.</param>
    public static RowMatrix Of(List<(int Variable, double Entry)>[] terms, int variableCount)
    {
        var starts = new int[terms.Length + 1];
        for (var row = 0; row < terms.Length; row++)
            starts[row + 1] = starts[row] + terms[row].Count;
        var (variables, entries, next) = (new int[starts[^1]], new double[starts[^1]], 0);
        foreach (var row in terms)
        {
            foreach (var term in row)
                (variables[next], entries[next++]) = term;
        }

        var byVariable = Flip(starts, variables, entries, variableCount);
        return new RowMatrix(terms.Length, byVariable.Starts, byVariable.Indices, byVariable.Entries);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> RowsOf(int variable) => rows.AsSpan(starts[variable], starts[variable + 1] - starts[variable]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> EntriesOf(int variable) => entries.AsSpan(starts[variable], starts[variable + 1] - starts[variable]);

    public ReadOnlySpan<int> VariablesIn(int row) => ByRow.Variables.AsSpan(ByRow.Starts[row]..ByRow.Starts[row + 1]);

    public ReadOnlySpan<double> EntriesIn(int row) => ByRow.Entries.AsSpan(ByRow.Starts[row]..ByRow.Starts[row + 1]);

    public bool IsFull(int row) => ByRow.Full[row] is not null;

    /// <summary>sums += weight·(the variable's entries).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddVariable(int variable, double weight, Span<double> sums)
    {
        var own = EntriesOf(variable);
        var places = RowsOf(variable);
        for (var k = 0; k < own.Length; k++)
            sums[places[k]] += weight * own[k];
    }

    /// <summary>sums += Rows'·weights. A row whose weight is 0 costs nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRows(ReadOnlySpan<double> weights, Span<double> sums)
    {
        var (firsts, variables, values, full) = ByRow;
        for (var row = 0; row < full.Length; row++)
        {
            var weight = weights[row];
            if (weight == 0)
                continue;
            if (full[row] is { } whole)
            {
                var (first, end) = (variables[firsts[row]], variables[firsts[row + 1] - 1] + 1);
                Vectors.AddScaled(weight, whole.AsSpan(first, end - first), sums[first..]);
                continue;
            }

            for (var k = firsts[row]; k < firsts[row + 1]; k++)
                sums[variables[k]] += weight * values[k];
        }
    }

    /// <summary>A row's value at a point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Times(int row, ReadOnlySpan<double> point)
    {
        var (firsts, variables, values, full) = ByRow;
        if (full[row] is { } whole)
            return Vectors.Dot(whole, point);
        var sum = 0.0;
        for (var k = firsts[row]; k < firsts[row + 1]; k++)
            sum += values[k] * point[variables[k]];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RowMatrix Restrict(int[] variables)
    {
        var kept = new int[variables.Length + 1];
        for (var position = 0; position < variables.Length; position++)
            kept[position + 1] = kept[position] + RowsOf(variables[position]).Length;
        var (keptRows, keptEntries) = (new int[kept[^1]], new double[kept[^1]]);
        for (var position = 0; position < variables.Length; position++)
        {
            RowsOf(variables[position]).CopyTo(keptRows.AsSpan(kept[position]));
            EntriesOf(variables[position]).CopyTo(keptEntries.AsSpan(kept[position]));
        }

        return new RowMatrix(rowCount, kept, keptRows, keptEntries);
    }

    /// <summary>Turns sparse lines into the lines that cross them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int[] Starts, int[] Indices, double[] Entries) Flip(int[] starts, int[] indices, double[] entries, int count)
    {
        var firsts = new int[count + 1];
        foreach (var index in indices)
            firsts[index + 1]++;
        for (var index = 0; index < count; index++)
            firsts[index + 1] += firsts[index];
        var (next, lines, values) = (firsts[..count], new int[indices.Length], new double[indices.Length]);
        for (var line = 0; line + 1 < starts.Length; line++)
        {
            for (var k = starts[line]; k < starts[line + 1]; k++)
            {
                var place = next[indices[k]]++;
                lines[place] = line;
                values[place] = entries[k];
            }
        }

        return (firsts, lines, values);
    }

    private Transposed Transpose()
    {
        var (firsts, variables, values) = Flip(starts, rows, entries, rowCount);
        var byRow = new Transposed(firsts, variables, values, new double[]?[rowCount]);
        for (var row = 0; row < rowCount; row++)
        {
            if (firsts[row + 1] - firsts[row] is > 0 and var length && FullShare * length >= VariableCount)
                byRow.Full[row] = byRow.Spread(row, VariableCount);
        }

        return byRow;
    }

    private sealed record Transposed(int[] Starts, int[] Variables, double[] Entries, double[]?[] Full)
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public double[] Spread(int row, int length)
        {
            var whole = new double[length];
            for (var k = Starts[row]; k < Starts[row + 1]; k++)
                whole[Variables[k]] = Entries[k];
            return whole;
        }
    }
}
