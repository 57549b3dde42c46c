using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>The states that a stage may have in a node.</summary>
internal enum Allowed : byte
{
    Both,
    Off,
    On,
}

/// <summary>What the chains of one thread work in, one after the other.</summary>
internal sealed class ChainWorkspace(int stages)
{
    public Dispatcher Dispatcher { get; } = new(stages);

    /// <summary>At h·stages + k, the cost of the amounts in the run from h to k.</summary>
    public double[] RunCosts { get; } = new double[stages * stages];

    /// <summary>At 4·stage + transition, the cost of the state, the events and the fees.</summary>
    public double[] Steps { get; } = new double[Transitions.Count * stages];

    /// <summary>At 2·stage + state, the least cost up to a switch to that state, and where the run before it began.</summary>
    public (double Cost, int From)[] Before { get; } = new (double, int)[2 * stages + 2];

    /// <summary>At 2·stage + state, the least cost after that switch.</summary>
    public double[] After { get; } = new double[2 * stages + 2];

    /// <summary>For each last stage of a run, the cost from its switch to the next one.</summary>
    public double[] Arcs { get; } = new double[stages];
}

/// <summary>A chain's best schedule: the shortest path through its runs and its times off (Frangioni and Gentile, 2006).</summary>
internal sealed class ChainBlock(Chain chain, ChainWorkspace space) : Block(chain.Columns)
{
    /// <summary>The work for each amount, and for each run.</summary>
    private const long WorkOfAmount = 1500;
    private const long WorkOfRun = 12;

    private readonly int count = chain.Stages.Length;

    public Allowed[] Allowed { get; } = new Allowed[chain.Stages.Length];

    public override long Work => count * (WorkOfAmount * chain.Strands.Length + WorkOfRun * count);

    public override bool Allows(double[] values)
    {
        for (var stage = 0; stage < count; stage++)
        {
            if (Allowed[stage] == (values[stage] == 0 ? General.Allowed.On : General.Allowed.Off))
                return false;
        }

        return true;
    }

    public override double Answer(double[] prices, double[] values)
    {
        var (cost, state) = FindPaths(prices);
        for (var end = count; end > 0 && double.IsFinite(cost); state = 1 - state)
        {
            var from = space.Before[2 * end + 1 - state].From;
            Write(from, end - 1, state == 1, prices, values);
            end = from;
        }

        return cost;
    }

    /// <summary>Writes, at 2·stage + state, how much more the best schedule with that state costs than the best of all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindRegrets(double[] prices, Span<double> regrets)
    {
        var (least, _) = FindPaths(prices);
        var after = space.After;
        regrets[..(2 * count)].Fill(double.PositiveInfinity);
        after[2 * count] = after[2 * count + 1] = 0;
        for (var node = 2 * count - 1; node >= 0; node--)
        {
            var (from, state, best) = (node / 2, node % 2, double.PositiveInfinity);
            var before = space.Before[node].Cost - least;
            for (var to = before < double.PositiveInfinity ? CostArcs(from, state) : -1; to >= from; to--)
            {
                best = double.MinNative(best, space.Arcs[to] + after[2 * to + 3 - state]);
                regrets[2 * to + state] = double.MinNative(regrets[2 * to + state], before + best);
            }

            after[node] = best;
        }
    }

    /// <returns>The least cost, and the last state on that path.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Cost, int State) FindPaths(double[] prices)
    {
        for (var strand = 0; strand < chain.Strands.Length; strand++)
        {
            space.Dispatcher.Use(chain.Strands[strand], prices);
            space.Dispatcher.CostRuns(Allowed, space.RunCosts, adds: strand > 0);
        }

        CostSteps(prices);
        var before = space.Before;
        before.AsSpan(0, 2 * count + 2).Fill((double.PositiveInfinity, 0));
        before[0].Cost = space.Steps[(int)Transition.Stop];
        before[1].Cost = space.Steps[(int)Transition.Start] + chain.Stages[0].StartFees[0];
        for (var node = 0; node < 2 * count; node++)
        {
            var (from, state, cost) = (node / 2, node % 2, before[node].Cost);
            for (var to = cost < double.PositiveInfinity ? CostArcs(from, state) : -1; to >= from; to--)
            {
                if (cost + space.Arcs[to] < before[2 * to + 3 - state].Cost)
                    before[2 * to + 3 - state] = (cost + space.Arcs[to], from);
            }
        }

        return before[2 * count].Cost < before[2 * count + 1].Cost ? (before[2 * count].Cost, 1) : (before[2 * count + 1].Cost, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CostSteps(double[] prices)
    {
        for (var stage = 0; stage < count; stage++)
        {
            var own = chain.Stages[stage];
            for (var transition = 0; transition < Transitions.Count; transition++)
            {
                var isOn = ((Transition)transition).IsOn();
                var isBarred = Allowed[stage] == (isOn ? General.Allowed.Off : General.Allowed.On);
                var cost = isBarred ? double.PositiveInfinity : own.Fees[transition] + (isOn ? prices[stage] : 0);
                foreach (var (position, ranges) in isBarred ? [] : own.Events)
                    cost += prices[position] * (prices[position] < 0 ? ranges[transition].Upper : ranges[transition].Lower);
                space.Steps[Transitions.Count * stage + transition] = cost;
            }
        }
    }

    /// <summary>Costs each end of a state that begins in a stage, with the switch after it. Returns the last stage that it can reach.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CostArcs(int from, int state)
    {
        var (steps, arcs, stages) = (space.Steps, space.Arcs, chain.Stages);
        var (stay, leave) = state == 1 ? (Transition.StayOn, Transition.Stop) : (Transition.StayOff, Transition.Start);
        var earliest = state == 1 ? stages[from].EndOfOn : stages[from].EndOfOff;
        var cost = 0.0;
        for (var to = from; ; to++)
        {
            var amounts = state == 1 ? space.RunCosts[from * count + to] : 0;
            if (to + 1 == count)
            {
                arcs[to] = cost + amounts;
                return to;
            }

            var next = Transitions.Count * (to + 1);
            var fee = state == 1 ? 0 : stages[to + 1].StartFees is var fees ? fees[Math.Min(to + 1 - from, fees.Length - 1)] : 0;
            arcs[to] = to < earliest ? double.PositiveInfinity : cost + amounts + fee + steps[next + (int)leave];
            if ((cost += steps[next + (int)stay]) == double.PositiveInfinity)
                return to;
        }
    }

    private void Write(int from, int to, bool isOn, double[] prices, double[] values)
    {
        for (var stage = from; stage <= to; stage++)
        {
            var transition = (int)Transitions.Between(stage == from ? !isOn : isOn, isOn);
            values[stage] = isOn ? 1 : 0;
            foreach (var (position, ranges) in chain.Stages[stage].Events)
                values[position] = prices[position] < 0 ? ranges[transition].Upper : ranges[transition].Lower;
        }

        foreach (var strand in isOn ? chain.Strands : [])
        {
            if (chain.Strands.Length > 1)
                space.Dispatcher.Use(strand, prices);
            space.Dispatcher.Dispatch(from, to, values);
        }
    }
}
