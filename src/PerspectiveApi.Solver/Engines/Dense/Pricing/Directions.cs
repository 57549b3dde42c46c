using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The ways in which the responses move when the prices do: a column that nothing holds, and a shift of share between tied options. Each is
/// a sparse vector c over the variables, scaled so that the point moves by −Σ c·c'·(the change of the slopes).
/// </summary>
internal sealed class Directions(Iterate iterate, SmoothedChoices choices)
{
    private Direction[] directions = new Direction[16];
    private (int Variable, double Weight)[] terms = new (int, double)[64];
    private int termCount;

    public int Count { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<(int Variable, double Weight)> TermsOf(int direction) =>
        terms.AsSpan(directions[direction].Start, directions[direction].Length);

    /// <summary>What a direction adds to a curved row, through x'Qx and the columns' costs.</summary>
    public double CurvedEntry(int direction, CurvedRow row) => row.Square * directions[direction].Square + row.Cost * directions[direction].Cost;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find()
    {
        var problem = iterate.Problem;
        (Count, termCount) = (0, 0);
        foreach (var choice in choices.Awake)
        {
            if (choices.States[choice] == SmoothedChoices.Resting)
                continue;
            foreach (var block in choices.Sets.MembersOf(choice))
            {
                for (var column = block; column != DenseProblem.NoColumn && choices.Shares[block] > 0; column = problem.NextColumn[column])
                {
                    ref var response = ref choices.Columns.Of[column];
                    if (!(response.Give > 0))
                        continue;
                    var weight = Math.Sqrt(choices.Shares[block] * response.Give);
                    ref var direction = ref Open();
                    Add(ref direction, column, weight);
                    direction.Square = weight * (2 * iterate.Remainder[column] + response.SquareSlope);
                    direction.Cost = problem.CostOf(column) is null ? 0 : weight * response.CostSlope;
                }
            }

            if (choices.States[choice] == SmoothedChoices.Tied)
                AddTies(problem, choice);
        }
    }

    /// <summary>Keeps an even sample of at most so many, each scaled to stand for those that were passed over.</summary>
    public void Thin(int most)
    {
        if (Count <= most)
            return;
        var scale = Math.Sqrt((double)Count / most);
        for (var kept = 0; kept < most; kept++)
        {
            var direction = directions[(int)((long)kept * Count / most)];
            foreach (ref var term in terms.AsSpan(direction.Start, direction.Length))
                term.Weight *= scale;
            directions[kept] = direction with { Square = scale * direction.Square, Cost = scale * direction.Cost };
        }

        Count = most;
    }

    /// <summary>Each option after the first is set against the mean of those before it. These contrasts are orthogonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTies(DenseProblem problem, int choice)
    {
        var blocks = choices.Sets.MembersOf(choice);
        var earlier = choices.Rests[choice] > 0 ? 1 : 0;
        for (var member = 0; member < blocks.Length; member++)
        {
            if (choices.Shares[blocks[member]] == 0 || earlier++ == 0)
                continue;
            var weight = 1 / Math.Sqrt(choices.Smoothing * earlier * (earlier - 1));
            ref var direction = ref Open();
            AddOption(problem, ref direction, blocks[member], (earlier - 1) * weight);
            foreach (var other in blocks[..member])
            {
                if (choices.Shares[other] > 0)
                    AddOption(problem, ref direction, other, -weight);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddOption(DenseProblem problem, ref Direction direction, int block, double weight)
    {
        Add(ref direction, problem.ColumnCount + block, weight);
        for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
        {
            ref var response = ref choices.Columns.Of[column];
            Add(ref direction, column, weight * response.Ratio);
            direction.Square += weight * (2 * iterate.Remainder[column] * response.Ratio + response.Square);
            direction.Cost += problem.CostOf(column) is null ? 0 : weight * response.Cost;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Direction Open()
    {
        if (Count == directions.Length)
            Array.Resize(ref directions, 2 * Count);
        directions[Count] = new Direction { Start = termCount };
        return ref directions[Count++];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(ref Direction direction, int variable, double weight)
    {
        if (termCount == terms.Length)
            Array.Resize(ref terms, 2 * termCount);
        terms[termCount++] = (variable, weight);
        direction.Length++;
    }

    private struct Direction
    {
        public int Start;
        public int Length;
        public double Square;
        public double Cost;
    }
}
