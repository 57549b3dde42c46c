using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>
/// What one thread has learnt from the nodes that it closed. An LP's multipliers y give, for every solution of the problem,
/// <code>   cost ≥ y'side + (c − A'y)'x,   or with a ray,   0 ≥ y'side − (A'y)'x.   </code>
/// The least of the right side over another node's bounds may close that node too, or fix its integers, with no LP.
/// </summary>
internal sealed class DualProofs(LinearRelaxation node)
{
    /// <summary>The most proofs. The one that has gone longest without use makes room.</summary>
    private const int Capacity = 200;

    /// <summary>A proof with more terms than so many and this share of the columns seldom applies again.</summary>
    private const int FewTerms = 30;
    private const double LongShare = 0.2;

    /// <summary>A proof gives away this share of the size of its terms, for their rounding.</summary>
    private const double Rounding = 1e-14;

    /// <summary>A column with no nearer bound counts as this large.</summary>
    private const double Far = 1e6;

    /// <summary>A term that can move a proof by less than this share of its largest is replaced by its least value.</summary>
    private const double Negligible = 1e-7;

    /// <summary>Each proof counts this much more in an integer's share than the one before, until the counts are scaled down at this size.</summary>
    private const double Recency = 1.002;
    private const double LargestWeight = 1e100;

    private readonly Formulation formulation = node.Problem.Formulation;

    /// <summary>How far from 0 each column may lie.</summary>
    private readonly double[] sizes =
        [.. node.Problem.Formulation.Lower.Zip(node.Problem.Formulation.Upper, (lower, upper) => Math.Min(Math.Max(-lower, upper), Far))];

    private readonly List<Proof> proofs = [];
    private readonly double[] mentions = new double[node.Problem.Formulation.ColumnCount];
    private readonly ConcurrentQueue<Lesson> inbox = new();
    private double allMentions;
    private double weight = 1;
    private long clock;

    public long Work { get; private set; }

    /// <summary>Those of the other threads, which learn all that this one does.</summary>
    public DualProofs[] Peers { get; set; } = [];

    /// <summary>How often the bounds of an integer have helped to close a node of late. The mean over the integers is 1.</summary>
    public double ShareOf(int column) => allMentions == 0 ? 0 : mentions[column] * node.Problem.Integers.Length / allMentions;

    /// <summary>Keeps the proof of the LP last solved, if it rests only on rows that hold in every node.</summary>
    /// <param name="isLasting">For the root's, which fixes more with each better solution.</param>
    public void Learn(bool isRay, bool isLasting = false)
    {
        var lp = node.Lp;
        var constant = isRay ? 0 : formulation.Constant;
        var size = Math.Abs(constant);
        for (var index = 0; index < lp.Rows.Count; index++)
        {
            var (row, dual) = (lp.Rows[index], lp.Duals[index]);
            var side = dual > 0 ? row.Lower : row.Upper;
            if (dual == 0 || double.IsInfinity(side))
                continue;
            if (row is not (Cut or Row { When: null }))
                return;
            constant += dual * side;
            size += Math.Abs(dual * side);
            for (var k = 0; k < row.Columns.Length; k++)
                size += Math.Abs(dual * row.Values[k]) * sizes[row.Columns[k]];
        }

        var columns = new List<int>();
        var largest = Vectors.MaxMagnitude(lp.ReducedCosts);
        for (var column = 0; column < formulation.ColumnCount; column++)
        {
            var slope = lp.ReducedCosts[column];
            if (slope == 0)
                continue;
            var range = formulation.RangeOf(column);
            var end = slope > 0 ? range.Lower : range.Upper;
            if (!(Math.Abs(end) <= Far))
                return;
            size += Math.Abs(slope) * sizes[column];
            var isUnmoved = !isLasting && !formulation.IsInteger[column] && end == (slope > 0 ? node.Domain.Lower : node.Domain.Upper)[column];
            if (isUnmoved || Math.Abs(slope) * range.Width < Negligible * largest)
                constant += slope * end;
            else
                columns.Add(column);
        }

        Work += 10L * (lp.Rows.Count + formulation.ColumnCount);
        var isKept = isLasting || columns.Count <= FewTerms + LongShare * formulation.ColumnCount;
        var proof = isKept ? new Proof([.. columns], [.. columns.Select(column => lp.ReducedCosts[column])], constant - Rounding * size, isRay) : null;
        var lesson = new Lesson(proof, isLasting, isLasting ? [] : columns.FindAll(IsRestrictedInteger));
        Take(lesson);
        foreach (var peer in Peers)
            peer.inbox.Enqueue(lesson with { Proof = proof is null ? null : proof with { } });
    }

    /// <summary>Restricts the node's integers to what the proofs allow below the cut-off, in the LP's units.</summary>
    /// <param name="discarded">Falls to the least cost of what is cut off.</param>
    /// <returns>A bound that reaches the cut-off, or −∞.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Apply(Node current, double cutoff, ref double discarded)
    {
        var (lower, upper) = (node.Domain.Lower, node.Domain.Upper);
        clock++;
        while (Peers.Length > 0 && inbox.TryDequeue(out var lesson))
            Take(lesson);
        foreach (var proof in proofs)
        {
            var (columns, slopes) = (proof.Columns, proof.Slopes);
            var least = proof.Constant;
            for (var k = 0; k < columns.Length; k++)
                least += slopes[k] * (slopes[k] > 0 ? lower[columns[k]] : upper[columns[k]]);
            Work += 5 * columns.Length;
            var room = (proof.IsRay ? 0 : cutoff) - least;
            if (room < 0)
            {
                proof.LastUse = Math.Max(proof.LastUse, clock);
                return proof.IsRay ? double.PositiveInfinity : least;
            }

            for (var k = 0; k < columns.Length; k++)
            {
                var (column, slope) = (columns[k], Math.Abs(slopes[k]));
                if (!(room < slope * (upper[column] - lower[column])) || !formulation.IsInteger[column])
                    continue;
                var steps = Math.Floor(room / slope);
                current.Changes.Add(slopes[k] > 0
                    ? new BoundChange(column, double.NegativeInfinity, lower[column] + steps)
                    : new BoundChange(column, upper[column] - steps, double.PositiveInfinity));
                discarded = proof.IsRay ? discarded : Math.Min(discarded, least + (steps + 1) * slope);
                proof.LastUse = Math.Max(proof.LastUse, clock);
            }
        }

        return double.NegativeInfinity;
    }

    private bool IsRestrictedInteger(int column) => formulation.IsInteger[column] && (node.Lp.ReducedCosts[column] > 0
        ? node.Domain.Lower[column] > formulation.Lower[column]
        : node.Domain.Upper[column] < formulation.Upper[column]);

    private void Take(Lesson lesson)
    {
        if (lesson.IsLasting)
            proofs.RemoveAll(proof => proof.LastUse == long.MaxValue);
        else
            Mention(lesson.Causes);
        if (lesson.Proof is not { } learnt)
            return;

        if (proofs.Count == Capacity)
            proofs.Remove(proofs.MinBy(proof => proof.LastUse)!);
        learnt.LastUse = lesson.IsLasting ? long.MaxValue : clock;
        proofs.Add(learnt);
    }

    private void Mention(List<int> causes)
    {
        foreach (var column in causes)
        {
            mentions[column] += weight;
            allMentions += weight;
        }

        weight *= Recency;
        if (weight < LargestWeight)
            return;
        foreach (ref var mention in mentions.AsSpan())
            mention /= weight;
        allMentions /= weight;
        weight = 1;
    }

    /// <param name="Proof">Null when it is too long to keep.</param>
    /// <param name="Causes">The integers whose bounds helped to close the node.</param>
    private sealed record Lesson(Proof? Proof, bool IsLasting, List<int> Causes);

    private sealed record Proof(int[] Columns, double[] Slopes, double Constant, bool IsRay)
    {
        public long LastUse { get; set; }
    }
}
