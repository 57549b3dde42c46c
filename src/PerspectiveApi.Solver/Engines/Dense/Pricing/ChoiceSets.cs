using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The choices that a node leaves open. Each is among some blocks, of which at most one is on: a ring of rivals, or a block by itself. A choice
/// may rest, with none of them on, unless one is fixed on or the ring must choose. Slacks are no part of any.
/// </summary>
internal sealed class ChoiceSets(Iterate iterate)
{
    public const int None = -1;

    private const int Slack = -2;

    private readonly int[] starts = new int[iterate.Remainder.Length + 1];
    private readonly int[] members = new int[iterate.Remainder.Length];

    public int Count { get; private set; }

    public bool[] MayRest { get; } = new bool[iterate.Remainder.Length];

    /// <summary>By block: its choice, or a negative number.</summary>
    public int[] ChoiceOf { get; } = new int[iterate.Remainder.Length];

    /// <summary>By choice: the least worth that it can have, as <see cref="Compete"/> found it.</summary>
    public double[] Least { get; } = new double[iterate.Remainder.Length];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> MembersOf(int choice) => members.AsSpan(starts[choice], starts[choice + 1] - starts[choice]);

    /// <summary>False when the node's bounds leave some choice no option.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryLoad()
    {
        var problem = iterate.Problem;
        var rivals = problem.NextRival;
        var lower = iterate.Lower.AsSpan(problem.ColumnCount, problem.BlockCount);
        var upper = iterate.Upper.AsSpan(problem.ColumnCount, problem.BlockCount);
        ChoiceOf.AsSpan(0, lower.Length).Fill(None);
        foreach (var slack in problem.SlackOf)
        {
            if (slack != DenseProblem.NoColumn)
                ChoiceOf[slack] = Slack;
        }

        var (count, end) = (0, 0);
        for (var last = 0; last < lower.Length; last++)
        {
            if (ChoiceOf[last] == Slack || (rivals.Length > 0 && rivals[last] > last))
                continue;
            var (start, held, block) = (end, None, last);
            do
            {
                block = rivals.Length > 0 ? rivals[block] : block;
                if (lower[block] > 0 && held != None)
                    return false;
                held = lower[block] > 0 ? block : held;
                if (upper[block] > 0)
                    members[end++] = block;
            }
            while (block != last);

            var mustChoose = problem.MustChoose.Length > 0 && problem.MustChoose[last];
            if (held != None)
                (members[start], end) = (held, start + 1);
            if (end == start && mustChoose)
                return false;
            if (end == start)
                continue;
            for (var member = start; member < end; member++)
                ChoiceOf[members[member]] = count;
            MayRest[count] = held == None && !mustChoose;
            starts[++count] = end;
        }

        Count = count;
        return true;
    }

    /// <summary>
    /// Measures each free block's worth against the best other option of its choice, so that forcing it against its sign raises the bound by
    /// its size. Returns what that has taken out of the sum of the least worths.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Compete(Span<double> worth)
    {
        var (problem, taken) = (iterate.Problem, 0.0);
        for (var choice = 0; choice < Count; choice++)
        {
            var blocks = MembersOf(choice);
            var (winner, best, second) = (None, MayRest[choice] ? 0 : double.PositiveInfinity, double.PositiveInfinity);
            foreach (var block in blocks)
            {
                second = double.MinNative(second, double.MaxNative(best, worth[block]));
                if (worth[block] < best)
                    (winner, best) = (block, worth[block]);
            }

            Least[choice] = best;
            if (winner == None || iterate.Lower[problem.ColumnCount + winner] > 0)
                continue;
            second = double.IsFinite(second) ? second : best;
            taken += second;
            foreach (var block in blocks)
                worth[block] -= block == winner ? second : best;
        }

        // A block whose rival is fixed on gains nothing, even where its own bounds still leave it free.
        for (var block = 0; block < problem.NextRival.Length; block++)
        {
            if (ChoiceOf[block] == None && iterate.Upper[problem.ColumnCount + block] > 0)
                worth[block] = double.MaxNative(worth[block], 0);
        }

        return taken;
    }
}
