using System.Runtime.InteropServices;
using System.Security.Cryptography;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// A diagonal for all models with one Q: max Σ dⱼ s.t. 0 ⪯ D ⪯ Q, in the user's units and order. It is kept under the hash of Q's bits, and
/// units are powers of two, so the factorisation that proved Q − D ⪰ 0 holds for each model that finds it. It depends on nothing else in the
/// model, so a solve goes the same way whether it found the diagonal or computed it.
/// </summary>
internal sealed class SharedDiagonal(DenseForm form, RecentCache<double[]> kept, Budget budget)
{
    /// <summary>Where typical values are further apart than this, equal weights would neglect some of the columns.</summary>
    private const double WidestSpread = 1e3;

    /// <summary>On fewer columns a model's own diagonal takes no time worth saving.</summary>
    private const int FewColumns = 50;

    private readonly Curvature curvature = form.Problem.Curvature;
    private readonly double[] units = form.Units.Variables;
    private readonly List<BlockLayout.Column> columns =
        [.. form.Layout.Columns.Where(column => form.Problem.Curvature.Squares[column.Index] != 0)
            .OrderBy(column => column.ModelVariable)];

    /// <summary>Null for a model that a diagonal of its own would serve much better.</summary>
    public Diagonal? Find(DiagonalSplitter splitter, double accuracy, Action<string> log)
    {
        var sizes = columns.ConvertAll(column => form.Units.Typical[column.Index]);
        if (columns.Count < FewColumns || 2 * columns.Count(column => column.Block.IsFree) < columns.Count
            || sizes.Max() > WidestSpread * sizes.Min())
            return null;

        double[] Compute()
        {
            var matrix = new double[columns.Count * columns.Count];
            for (var row = 0; row < columns.Count; row++)
                WriteRow(row, matrix.AsSpan(row * columns.Count, columns.Count));
            return splitter.BySmallSdp(new DenseCurvature(matrix, columns.Count), [.. columns.Select(_ => 1.0)], accuracy).Values;
        }

        var key = kept.IsSeries ? $"diagonal {kept.NameOf(form.Model.Objective)}" : Hash(columns.Count, WriteRow);
        var shared = FindOrCompute(kept, key, budget, Compute, log);
        var values = new double[curvature.Squares.Length];
        foreach (var (column, entry) in columns.Zip(shared))
            values[column.Index] = entry * units[column.Index] * units[column.Index] / form.Units.Cost;
        return new Diagonal(values);
    }

    /// <param name="key">Names the matrix, and the way in which its diagonal is chosen.</param>
    public static double[] FindOrCompute(RecentCache<double[]> kept, string key, Budget budget, Func<double[]> compute, Action<string> log)
    {
        // The time limit decides how many steps a split may take. In a series, the first solve's limit decides for all.
        key = kept.IsSeries ? key : $"{key} {budget.Work}";
        if (kept.Find(key) is { } known)
        {
            log("Took the diagonal that was split off this matrix before.");
            return known;
        }

        var diagonal = compute();
        if (!budget.IsSpent)
            kept.Keep(key, diagonal, sizeof(double) * diagonal.Length);
        return diagonal;
    }

    public static string Hash(int order, Action<int, Span<double>> writeRow)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var entries = new double[order];
        for (var row = 0; row < order; row++)
        {
            writeRow(row, entries);
            hash.AppendData(MemoryMarshal.AsBytes(entries.AsSpan(0, row + 1)));
        }

        return Convert.ToHexString(hash.GetCurrentHash());
    }

    private void WriteRow(int row, Span<double> entries)
    {
        var source = curvature.Column(columns[row].Index);
        var factor = form.Units.Cost / units[columns[row].Index];
        for (var position = 0; position < entries.Length; position++)
            entries[position] = source[columns[position].Index] * factor / units[columns[position].Index];
    }
}
