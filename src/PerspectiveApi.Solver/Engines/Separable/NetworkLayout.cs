using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>Scales a separable model's rows and columns so that each column is an arc, with a 1 in one row and a −1 in another.</summary>
internal sealed class NetworkLayout(SeparableModel source)
{
    /// <summary>A bound this many times any flow would drown the flows in rounding.</summary>
    private const double Huge = 1e4;

    private readonly int ground = source.Rows.Count;

    // Each variable's two entries, in the order of the rows. The ground stands for one that is absent.
    private readonly (int Row, double Value)[] firsts = [.. Enumerable.Repeat((source.Rows.Count, 0.0), source.Linear.Length)];
    private readonly (int Row, double Value)[] seconds = [.. Enumerable.Repeat((source.Rows.Count, 0.0), source.Linear.Length)];
    private readonly double[] rowScales = new double[source.Rows.Count + 1];
    private string? obstacle;

    /// <returns>Null when the rows are no knapsack, network or set of customers.</returns>
    public static SeparableForm? TryBuild(SeparableModel source, out string obstacle)
    {
        var layout = new NetworkLayout(source);
        layout.obstacle = layout.ReadEntries() ?? layout.ScaleRows();
        var form = layout.obstacle is null ? layout.Build() : null;
        obstacle = layout.obstacle ?? "";
        return form;
    }

    /// <summary>Names a variable with the rows that hold it.</summary>
    private string PlacesOf(int variable)
    {
        var rows = source.Model.Constraints;
        var names = source.Rows.Where(row => rows.Linear.VariablesOf(row).Contains(variable)).Take(3).Select(row => $"'{rows.Names[row]}'");
        return $"'{source.Model.Variables.Names[variable]}' stands in the constraints {string.Join(" and ", names)}";
    }

    /// <returns>What stands in the way, or null.</returns>
    private string? ReadEntries()
    {
        var linear = source.Model.Constraints.Linear;
        foreach (var (row, modelRow) in source.Rows.Index())
        {
            for (var entry = linear.Starts[modelRow]; entry < linear.Starts[modelRow + 1]; entry++)
            {
                var variable = linear.Variables[entry];
                if (seconds[variable].Row != ground)
                    return $"{PlacesOf(variable)}, but a flow may stand in two at most.";
                (firsts[variable].Row == ground ? firsts : seconds)[variable] = (row, linear.Coefficients[entry]);
            }
        }

        return null;
    }

    /// <summary>A column in two rows fixes the ratio of their scales. That must come out the same around every cycle.</summary>
    /// <returns>What stands in the way, or null.</returns>
    private string? ScaleRows()
    {
        var (linear, pending) = (source.Model.Constraints.Linear, new Queue<int>());
        for (var start = 0; start < ground; start++)
        {
            if (rowScales[start] != 0)
                continue;
            rowScales[start] = 1;
            for (pending.Enqueue(start); pending.TryDequeue(out var row);)
            {
                foreach (var variable in linear.VariablesOf(source.Rows[row]))
                {
                    var (own, other) = firsts[variable].Row == row ? (firsts[variable], seconds[variable]) : (seconds[variable], firsts[variable]);
                    var scale = -rowScales[row] * own.Value / other.Value;
                    if (other.Row != ground && rowScales[other.Row] == 0)
                    {
                        rowScales[other.Row] = scale;
                        pending.Enqueue(other.Row);
                    }
                    else if (other.Row != ground && Math.Abs(rowScales[other.Row] - scale) > 1e-13 * Math.Abs(scale))
                    {
                        return $"{PlacesOf(variable)}, with coefficients that are not those of a flow from one node to another.";
                    }
                }
            }
        }

        rowScales[ground] = 1;
        return null;
    }

    private SeparableForm? Build()
    {
        var (variables, starts, binaries) = GroupByBlock();
        var (arcs, scales, demands) = (new List<Arc>(variables.Count + ground), new List<double>(variables.Count + ground), new double[ground]);
        var hasVectors = variables.Count > binaries.Count;
        if (hasVectors && variables.FindIndex(variable => seconds[variable].Row != ground) is >= 0 and var shared)
        {
            obstacle = $"{PlacesOf(variables[shared])}, but where a switch opens several variables, each may stand in only one.";
            return null;
        }

        foreach (var variable in variables)
        {
            var scale = firsts[variable].Row == ground ? 1 : rowScales[firsts[variable].Row] * firsts[variable].Value;
            var (lower, upper) = source.Structure.Ranges[variable] is { IsEmpty: false } range ? range.Times(scale) : default;
            arcs.Add(new Arc(source.Squares[variable] / (scale * scale), source.Linear[variable] / scale,
                lower, upper, firsts[variable].Row, seconds[variable].Row));
            scales.Add(scale);
        }

        foreach (var (row, modelRow) in source.Rows.Index())
        {
            var sides = source.Model.Constraints.SidesOf(modelRow).Times(rowScales[row]);
            demands[row] = double.IsFinite(sides.Lower) && !(Math.Abs(sides.Upper) < Math.Abs(sides.Lower))
                ? sides.Lower : double.IsFinite(sides.Upper) ? sides.Upper : 0;
            if (sides.Width == 0)
                continue;
            arcs.Add(new Arc(0, 0, demands[row] - sides.Upper, demands[row] - sides.Lower, row, ground));
            variables.Add(-1);
            scales.Add(1);
            binaries.Add(OnOffStructure.NoSwitch);
            starts.Add(arcs.Count);
        }

        var engine = hasVectors ? EngineLabel.Facility
            : ground == 1 && arcs.TrueForAll(arc => arc.Head == 0) ? EngineLabel.Knapsack : EngineLabel.Flow;
        return Bound(engine, [.. arcs], [.. starts], [.. binaries], demands) is var (problem, madeUp)
            ? new SeparableForm(engine, source, problem with { States = StatesOf(problem, binaries, variables) },
                [.. variables], [.. scales], [.. binaries], rowScales)
            {
                MadeUpBound = madeUp,
            }
            : null;
    }

    /// <summary>The columns in the order of their blocks. A variable with no binary is a block of its own.</summary>
    private (List<int> Variables, List<int> Starts, List<int> Binaries) GroupByBlock()
    {
        var (counts, starts, binaries) = (new int[source.Switches.Length], new List<int> { 0 }, new List<int>());
        int OwnerOf(int variable) => source.Switches[variable] >= 0 ? source.Switches[variable] : variable;
        var columns = Enumerable.Range(0, counts.Length).Where(source.IsColumn).ToList();
        columns.ForEach(variable => counts[OwnerOf(variable)]++);
        for (var owner = 0; owner < counts.Length; owner++)
        {
            if (counts[owner] == 0)
                continue;
            starts.Add(starts[^1] + counts[owner]);
            binaries.Add(source.IsColumn(owner) ? source.Switches[owner] : owner);
            counts[owner] = starts[^2];
        }

        var ordered = new int[columns.Count];
        columns.ForEach(variable => ordered[counts[OwnerOf(variable)]++] = variable);
        return ([.. ordered], starts, binaries);
    }

    /// <summary>Puts a bound that no optimum reaches in the place of each absent or huge one.</summary>
    private (SeparableProblem, double)? Bound(EngineLabel engine, Arc[] arcs, int[] starts, int[] binaries, double[] demands)
    {
        var (far, madeUp) = (2 * SeparableProblem.Reach(arcs, demands) is not 0 and var reach ? reach : 1, double.PositiveInfinity);
        for (var block = 0; block < binaries.Length; block++)
        {
            foreach (ref var arc in arcs.AsSpan(starts[block]..starts[block + 1]))
            {
                // Past the breakpoint of a lone arc, a bound leaves the relaxation as it is.
                var cost = binaries[block] >= 0 ? Math.Max(source.Linear[binaries[block]], 0) : 0;
                var end = arc.Square > 0 && engine != EngineLabel.Facility ? Math.Max(far, 2 * Math.Sqrt(cost / arc.Square)) : far;
                if (!double.IsFinite(end) && !double.IsFinite(arc.Upper - arc.Lower))
                {
                    obstacle = "Nothing limits the flow on some arc. Give every variable a lower and an upper bound.";
                    return null;
                }

                var (isLow, isHigh) = (arc.Lower < -Huge * end, arc.Upper > Huge * end);
                if (!isLow && !isHigh)
                    continue;
                if (engine == EngineLabel.Facility ? binaries[block] != OnOffStructure.NoSwitch : cost > 0 && arc.Square == 0)
                    madeUp = far;
                arc = arc with { Lower = isLow ? -end : arc.Lower, Upper = isHigh ? end : arc.Upper };
            }
        }

        var (fixedCosts, constant) = (Array.ConvertAll(binaries, binary => binary >= 0 ? source.Linear[binary] : 0), source.Constant);
        var isUsed = new bool[source.Linear.Length];
        Array.ForEach(binaries, binary => isUsed[Math.Max(binary, 0)] |= binary >= 0);
        for (var variable = 0; variable < isUsed.Length; variable++)
            constant += source.Model.Variables.IsBinary(variable) && !isUsed[variable] ? source.Linear[variable] * source.BestValueOf(variable) : 0;
        return (new SeparableProblem(arcs, starts, fixedCosts, [], [.. Enumerable.Range(0, binaries.Length)], demands, constant), madeUp);
    }

    private BlockState[] StatesOf(SeparableProblem problem, List<int> binaries, List<int> variables) => [.. binaries.Select((binary, block) =>
    {
        var allowed = binary >= 0 ? source.Structure.Ranges[binary] : new Interval(binary == OnOffStructure.OwnSwitch ? 0 : 1, 1);
        var (isPossible, mayRest) = (allowed.Upper == 1, true);
        for (var arc = problem.Starts[block]; arc < problem.Starts[block + 1] && variables[arc] >= 0; arc++)
            (isPossible, mayRest) = (isPossible && !source.Structure.Ranges[variables[arc]].IsEmpty,
                mayRest && source.Structure.Ranges[variables[arc]].HasZero);
        return !isPossible ? BlockState.Off : allowed.Lower == 1 || (mayRest && problem.FixedCosts[block] <= 0) ? BlockState.On : BlockState.Free;
    })];
}
