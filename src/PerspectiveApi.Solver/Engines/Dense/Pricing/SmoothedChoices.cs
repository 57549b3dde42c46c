using System.Numerics;
using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// What each choice does at given prices. With δ the worth of each of its options, and 0 that of resting, its shares y solve
/// <code>
///   min  δ'y + ε·|y − ȳ|²/2     over  y ≥ 0,  Σ y = 1.
/// </code>
/// The smoothing ε lets options that are nearly as good share the choice, so that y does not jump. A choice that rests, and whose centre ȳ
/// does, is asleep: it costs only its part of one vector pass, which shows when to wake it.
/// </summary>
internal sealed class SmoothedChoices(Iterate iterate, Lagrangian lagrangian, PriceMove move)
{
    /// <summary>The state of a choice that rests, and of one that several options share.</summary>
    public const int Resting = 0;
    public const int Tied = -1;

    private readonly int[] awake = new int[iterate.Remainder.Length];
    private readonly double[] centres = new double[iterate.Remainder.Length];
    private readonly double[] worth = new double[iterate.Remainder.Length];
    private readonly int[] blockStates = new int[iterate.Remainder.Length];
    private readonly double[] trialSlopes = new double[iterate.Point.Length];
    private readonly double[] trialRatios = new double[iterate.Remainder.Length];
    private readonly double[] trialWorth = new double[iterate.Remainder.Length];

    /// <summary>By block: a worth below this wakes it. It is 0 for one that sleeps, and otherwise −∞.</summary>
    private readonly double[] alarms = new double[iterate.Remainder.Length];
    private int awakeCount;

    public ChoiceSets Sets { get; } = new(iterate);

    public ColumnResponses Columns { get; } = new(iterate);

    public ReadOnlySpan<int> Awake => awake.AsSpan(0, awakeCount);

    public double Smoothing { get; private set; }

    /// <summary>y, by block.</summary>
    public double[] Shares { get; } = new double[iterate.Remainder.Length];

    /// <summary>By choice: the share of resting.</summary>
    public double[] Rests { get; } = new double[iterate.Remainder.Length];

    /// <summary>By choice: a number that stays the same while one option has it all, and each of its columns keeps to one piece.</summary>
    public int[] States { get; } = new int[iterate.Remainder.Length];

    /// <summary>Takes the iterate's point as the centre, and responds to the prices that the Lagrangian has just evaluated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start(double smoothing)
    {
        var problem = iterate.Problem;
        var (point, columns) = (iterate.Point, problem.ColumnCount);
        (Smoothing, awakeCount) = (smoothing, 0);
        alarms.AsSpan(0, problem.BlockCount).Fill(double.NegativeInfinity);
        for (var choice = 0; choice < Sets.Count; choice++)
        {
            var (blocks, total) = (Sets.MembersOf(choice).Length, 0.0);
            foreach (var block in Sets.MembersOf(choice))
                total += point[columns + block];
            if (total == 0 && Sets.MayRest[choice] && Sets.Least[choice] == 0)
            {
                SetAlarms(choice, 0);
                continue;
            }

            foreach (var block in Sets.MembersOf(choice))
            {
                var y = point[columns + block];
                centres[block] = total > 1 ? y / total : Sets.MayRest[choice] ? y : y + (1 - total) / blocks;
                for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
                    Columns.Centre(problem, column, y > 0 ? point[column] / y : lagrangian.BestRatios[column], smoothing);
            }

            awake[awakeCount++] = choice;
        }

        Respond(Awake, 0);
    }

    /// <summary>Wakes each choice that may not rest after a full step. Worth is concave, so the others rest all the way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WakeForStep()
    {
        var problem = iterate.Problem;
        var (squareWeight, costWeight) = move.WeightsAt(1);
        Array.Copy(lagrangian.Slopes, trialSlopes, problem.VariableCount);
        Vectors.AddScaled(1, move.Slopes.AsSpan(0, problem.VariableCount), trialSlopes);
        Parabolae.Minimise(iterate, squareWeight, trialSlopes, trialRatios, trialWorth);
        for (var column = 0; column < problem.Costs.Length; column++)
            trialWorth[column] += costWeight * problem.Costs[column]?.Floor ?? 0;
        Parabolae.SumByBlock(problem, trialSlopes, trialWorth);

        var (width, blocks) = (Vector<double>.Count, problem.BlockCount);
        for (var first = 0; first < blocks; first += width)
        {
            if (first + width <= blocks && !Vector.LessThanAny(new Vector<double>(trialWorth, first), new Vector<double>(alarms, first)))
                continue;
            for (var block = first; block < Math.Min(first + width, blocks); block++)
            {
                if (trialWorth[block] < alarms[block] && Sets.ChoiceOf[block] >= 0)
                    Wake(problem, Sets.ChoiceOf[block]);
            }
        }
    }

    /// <summary>Puts to sleep the choices that rest, and whose centres do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Retire()
    {
        var count = 0;
        foreach (var choice in Awake)
        {
            var isIdle = States[choice] == Resting;
            for (var member = 0; isIdle && member < Sets.MembersOf(choice).Length; member++)
                isIdle = centres[Sets.MembersOf(choice)[member]] == 0;
            if (isIdle)
                SetAlarms(choice, 0);
            else
                awake[count++] = choice;
        }

        awakeCount = count;
    }

    /// <summary>Solves for some choices, at the prices that lie a step of this length ahead.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Respond(ReadOnlySpan<int> choices, double length)
    {
        var problem = iterate.Problem;
        var (slopes, moves, next, columns) = (lagrangian.Slopes, move.Slopes, problem.NextColumn, problem.ColumnCount);
        var (squareWeight, costWeight) = move.WeightsAt(length);
        foreach (var choice in choices)
        {
            var blocks = Sets.MembersOf(choice);
            foreach (var block in blocks)
            {
                var (sum, state) = (slopes[columns + block] + length * moves[columns + block], block + 1);
                for (var column = block; column != DenseProblem.NoColumn; column = next[column])
                    sum += Columns.Respond(problem, column, slopes[column] + length * moves[column], squareWeight, costWeight, ref state);
                worth[block] = sum;
                blockStates[block] = (state & int.MaxValue) | (1 << 30);
                if (sum == 0 && length == 0)
                    centres[block] = 0; // It does nothing while on, so nothing else would ever move it off.
            }

            if (blocks is [var only])
            {
                var y = Shares[only] = Sets.MayRest[choice] ? double.ClampNative(centres[only] - worth[only] / (2 * Smoothing), 0, 1) : 1;
                Rests[choice] = 1 - y;
                States[choice] = y == 1 ? blockStates[only] : y == 0 ? Resting : Tied;
            }
            else
            {
                Share(choice, blocks);
            }
        }
    }

    /// <summary>How fast a choice's least value rises along the step, at its last response.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RateOf(int choice)
    {
        if (States[choice] == Resting)
            return 0;
        var (problem, moves, total) = (iterate.Problem, move.Slopes, 0.0);
        foreach (var block in Sets.MembersOf(choice))
        {
            if (Shares[block] == 0)
                continue;
            var rate = moves[problem.ColumnCount + block];
            for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
            {
                ref var response = ref Columns.Of[column];
                rate += moves[column] * response.Ratio + move.SquareWeight * response.Square;
                rate += problem.CostOf(column) is null ? 0 : move.CostWeight * response.Cost;
            }

            total += Shares[block] * rate;
        }

        return total;
    }

    /// <summary>The sum over the choices of the least δ at their last responses, which is near to their part of the bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LeastWorth()
    {
        var sum = 0.0;
        foreach (var choice in Awake)
        {
            var least = Sets.MayRest[choice] ? 0 : double.PositiveInfinity;
            foreach (var block in Sets.MembersOf(choice))
                least = double.MinNative(least, worth[block]);
            sum += least;
        }

        return sum;
    }

    /// <summary>Projects ȳ − δ/ε onto the simplex: options that fall below the common level are dropped until none does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Share(int choice, ReadOnlySpan<int> blocks)
    {
        var (shares, inverse, rest) = (Shares, 1 / Smoothing, 1.0);
        foreach (var block in blocks)
            rest -= centres[block];
        rest = Sets.MayRest[choice] ? rest : double.NegativeInfinity;
        var (winner, top, second) = (ChoiceSets.None, rest, double.NegativeInfinity);
        foreach (var block in blocks)
        {
            var score = shares[block] = centres[block] - worth[block] * inverse;
            second = double.MaxNative(second, double.MinNative(top, score));
            if (score > top)
                (winner, top) = (block, score);
        }

        if (!(top - second < 1))
        {
            foreach (var block in blocks)
                shares[block] = block == winner ? 1 : 0;
            Rests[choice] = winner == ChoiceSets.None ? 1 : 0;
            States[choice] = winner == ChoiceSets.None ? Resting : blockStates[winner];
            return;
        }

        var level = -1.0;
        for (var before = int.MaxValue; ;)
        {
            var (sum, count) = rest - top > level ? (rest - top, 1) : (0, 0);
            foreach (var block in blocks)
            {
                if (shares[block] - top > level)
                    (sum, count) = (sum + (shares[block] - top), count + 1);
            }

            if (count >= before)
                break;
            (level, before) = ((sum - 1) / count, count);
        }

        foreach (var block in blocks)
            shares[block] = double.MaxNative(shares[block] - top - level, 0);
        Rests[choice] = double.MaxNative(rest - top - level, 0);
        States[choice] = Tied;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Wake(DenseProblem problem, int choice)
    {
        SetAlarms(choice, double.NegativeInfinity);
        foreach (var block in Sets.MembersOf(choice))
        {
            centres[block] = Shares[block] = 0;
            for (var column = block; column != DenseProblem.NoColumn; column = problem.NextColumn[column])
            {
                Columns.Centre(problem, column, 0, Smoothing);
                if (Columns.Of[column].Stiffness > 0)
                    Columns.Of[column].Centre = Columns.Minimise(problem, column, lagrangian.Slopes[column]).Ratio;
            }
        }

        States[choice] = Resting;
        awake[awakeCount++] = choice;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetAlarms(int choice, double level)
    {
        foreach (var block in Sets.MembersOf(choice))
            alarms[block] = level;
    }
}
