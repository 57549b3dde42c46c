using System.Numerics;
using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// Goes through every subset of a <see cref="GramForm"/> that could cost less than the cut-off, with one step of Cholesky's elimination for
/// each. It needs no diagonal. With a subset eliminated, G less the factors FF' is left, and on any m further blocks Gershgorin's theorem puts
/// <code>  dⱼ = pivotⱼ − (the sum of j's m − 1 largest |Gⱼₗ|) − (m − 1)·|Fⱼ|·max |Fₗ|  </code>
/// under it. So each gains at most pullⱼ²/dⱼ, and only the few blocks for which that is an m-th of what is needed have to be tried.
/// </summary>
internal sealed class SubsetTree
{
    /// <summary>The share of the terms of a cost that is allowed for its rounding.</summary>
    private const double Rounding = 1e-8;

    /// <summary>What a subset costs besides its passes over the later blocks.</summary>
    private const int VisitWork = 100;

    /// <summary>A block with a smaller pivot is always tried. That keeps max |Fₗ|, which is √(1 − pivot), small among the others.</summary>
    private const double SoundPivot = 0.85;

    /// <summary>Where more than one in so many blocks must be tried, all are, in their order, so that each leaves fewer to come.</summary>
    private const int SuspectShare = 3;

    /// <summary>The pivot of a block that is chosen, or has had its turn. It gains nothing.</summary>
    private const double Used = double.PositiveInfinity;

    private readonly GramForm form;
    private readonly Func<double> cutoff;
    private readonly Func<int[], bool> settle;
    private readonly Func<bool> isStopped;

    /// <summary>For m − 1 further blocks, each block's sum of its largest correlations.</summary>
    private readonly double[][] overlaps;

    /// <summary>By depth. Only the entries of the blocks that may still be added have meaning.</summary>
    private readonly double[][] factors;
    private readonly double[][] pivots;
    private readonly double[][] pulls;
    private readonly int[][] suspects;
    private readonly int[] chosen;
    private double threshold;

    /// <param name="settle">Solves a subset of the problem's blocks exactly, and says whether it is now known not to pass the cut-off.</param>
    public SubsetTree(GramForm form, Func<double> cutoff, Func<int[], bool> settle, Func<bool> isStopped)
    {
        (this.form, this.cutoff, this.settle, this.isStopped) = (form, cutoff, settle, isStopped);
        double[][] Levels() => [.. Enumerable.Range(0, form.Limit + 1).Select(_ => new double[form.Blocks.Length])];
        (factors, pivots, pulls, overlaps) = (Levels(), Levels(), Levels(), Levels());
        suspects = Array.ConvertAll(pivots, level => new int[level.Length + 1]);
        chosen = new int[form.Limit];
        Array.Fill(pivots[0], 1);
        form.Pulls.CopyTo(pulls[0], 0);
        foreach (var (block, line) in form.Gram.Index())
        {
            var most = new double[form.Limit + 1];
            for (var other = 0; other < line.Length; other++)
                Largest.Offer(most, other == block ? 0 : Math.Abs(line[other]));
            for (var count = 1; count <= form.Limit; count++)
                overlaps[count][block] = overlaps[count - 1][block] + most[count - 1];
        }
    }

    public long Work { get; private set; }

    /// <summary>The most levels above the leaves at which the bound can be expected to close a subtree.</summary>
    public int Reach(double leastDiagonal) => 1 + overlaps[1..form.Limit].Count(overlap => 1 - overlap.Max() >= leastDiagonal);

    /// <summary>False when it was stopped, or met a subset that it could not judge.</summary>
    public bool TrySearch()
    {
        ReadCutoff();
        return (form.Constant >= threshold || Settle(0)) && (form.Limit == 0 || TryExtend(0, 0, form.Constant));
    }

    private void ReadCutoff() => threshold = cutoff() + Rounding * (form.Size + Math.Abs(cutoff()));

    private bool Settle(int count)
    {
        var isSettled = settle(Array.ConvertAll(chosen[..count], position => form.Blocks[position]));
        ReadCutoff();
        return isSettled;
    }

    /// <summary>Goes through the subsets that add blocks from the first on to those that are chosen, which have this cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryExtend(int depth, int first, double cost)
    {
        var (room, pivot, pull, penalties) = (form.Limit - depth, pivots[depth], pulls[depth], form.Penalties);
        var count = FindSuspects(depth, first, (cost - threshold) / room);
        var takesAll = room > 1 && SuspectShare * count > pivot.Length - first;
        for (var turn = 0; turn < (takesAll ? pivot.Length - first : count); turn++)
        {
            var block = takesAll ? first + turn : suspects[depth][turn];
            if (pivot[block] == Used)
                continue;
            if (!(pivot[block] > GramForm.LeastPivot) || (room > 2 && isStopped()))
                return false;
            chosen[depth] = block;
            var next = cost - pull[block] * pull[block] / pivot[block] + penalties[block];
            if (next < threshold && !Settle(depth + 1))
                return false;
            if (room == 1)
                continue;
            var rest = takesAll ? block + 1 : first;
            Eliminate(depth, block, rest);
            pivot[block] = pivots[depth + 1][block] = Used;
            if (!TryExtend(depth + 1, rest, next))
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int depth, int block, int first)
    {
        var order = form.Blocks.Length;
        var (factor, pivot, pull, nextPivot, nextPull) = (factors[depth], pivots[depth], pulls[depth], pivots[depth + 1], pulls[depth + 1]);
        form.Gram[block].AsSpan(first).CopyTo(factor.AsSpan(first));
        for (var earlier = 0; earlier < depth; earlier++)
            Vectors.AddScaled(-factors[earlier][block], factors[earlier].AsSpan(first), factor.AsSpan(first));
        var scale = 1 / Math.Sqrt(pivot[block]);
        var (step, other) = (pull[block] * scale, first);
        for (; other + Vector<double>.Count <= order; other += Vector<double>.Count)
        {
            var entry = new Vector<double>(factor, other) * scale;
            entry.CopyTo(factor, other);
            (new Vector<double>(pivot, other) - entry * entry).CopyTo(nextPivot, other);
            (new Vector<double>(pull, other) - entry * step).CopyTo(nextPull, other);
        }

        for (; other < order; other++)
        {
            var entry = factor[other] *= scale;
            nextPivot[other] = pivot[other] - entry * entry;
            nextPull[other] = pull[other] - entry * step;
        }

        Work += VisitWork + (order - first) * (depth + 6) / 3;
    }

    /// <summary>Lists the blocks from the first on that may gain more than their share. Any subset that gains enough has one of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int FindSuspects(int depth, int first, double share)
    {
        var (pivot, pull, penalties, found) = (pivots[depth], pulls[depth], form.Penalties, suspects[depth]);
        var others = form.Limit - depth - 1;
        var (overlap, spread, least) = (overlaps[others], others * Math.Sqrt(1 - SoundPivot), others > 0 ? SoundPivot : 0);
        var count = 0;
        for (var start = first; start < pivot.Length; start += Vector<double>.Count)
        {
            var at = Math.Min(start, pivot.Length - Vector<double>.Count);
            var (own, slope) = (new Vector<double>(pivot, at), new Vector<double>(pull, at));
            var diagonal = others == 0 ? own
                : own - new Vector<double>(overlap, at) - spread * Vector.SquareRoot(Vector.MaxNative(Vector<double>.One - own, default));
            var isCleared = Vector.LessThanOrEqual(slope * slope, (new Vector<double>(share) + new Vector<double>(penalties, at)) * diagonal)
                & Vector.GreaterThan(diagonal, new Vector<double>(GramForm.LeastPivot)) & Vector.GreaterThanOrEqual(own, new Vector<double>(least));
            if (share >= 0 && isCleared == Vector<long>.AllBitsSet)
                continue;
            for (var lane = start - at; lane < Vector<double>.Count; lane++)
            {
                found[count] = at + lane;
                count += share >= 0 && isCleared[lane] != 0 ? 0 : 1;
            }
        }

        Work += (pivot.Length - first) * (others > 0 ? 2 : 1);
        return count;
    }
}
