using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>Scales a separable model's rows and columns so that each column is an arc, with a 1 in one row and a −1 in another.</summary>
internal sealed class NetworkLayout(RowChoice rows)
{
    /// <summary>A bound this many times any flow would drown the flows in rounding.</summary>
    private const double Huge = 1e4;

    private readonly SeparableModel source = rows.Source;
    private readonly int ground = rows.Own.Count;

    // Each variable's two entries, in the order of the rows. The ground stands for one that is absent.
    private readonly (int Row, double Value)[] firsts = [.. Enumerable.Repeat((rows.Own.Count, 0.0), rows.Source.Linear.Length)];
    private readonly (int Row, double Value)[] seconds = [.. Enumerable.Repeat((rows.Own.Count, 0.0), rows.Source.Linear.Length)];
    private readonly double[] rowScales = new double[rows.Own.Count + 1];

    /// <returns>Null when the rows are no knapsack, network or set of customers, even without a few of them.</returns>
    public static SeparableForm? TryBuild(SeparableModel source, out string obstacle)
    {
        var rows = RowChoice.Of(source, mostEntries: source.HasSharedSwitch ? 1 : 2);
        for (var misfits = 0; (obstacle = rows.Obstacle ?? "") == ""; misfits++)
        {
            var layout = new NetworkLayout(rows);
            layout.ReadEntries();
            if (layout.ScaleRows() is not { } variable)
            {
                obstacle = "Nothing limits the flow on some arc. Give every variable a lower and an upper bound.";
                return layout.Build();
            }

            var (first, second) = (rows.Own[layout.firsts[variable].Row], rows.Own[layout.seconds[variable].Row]);
            var names = source.Model.Constraints.Names;
            obstacle = $"'{source.Model.Variables.Names[variable]}' stands in the constraints '{names[first]}' and '{names[second]}', "
                + "with coefficients that are not those of a flow from one node to another.";
            if (misfits == RowChoice.FewRows)
                break;
            rows = rows.Parting(first, second);
        }

        return null;
    }

    private void ReadEntries()
    {
        var linear = source.Model.Constraints.Linear;
        foreach (var (row, modelRow) in rows.Own.Index())
        {
            for (var entry = linear.Starts[modelRow]; entry < linear.Starts[modelRow + 1]; entry++)
                (firsts[linear.Variables[entry]].Row == ground ? firsts : seconds)[linear.Variables[entry]] = (row, linear.Coefficients[entry]);
        }
    }

    /// <summary>A column in two rows fixes the ratio of their scales. That must come out the same around every cycle.</summary>
    /// <returns>A variable for which it does not, or null.</returns>
    private int? ScaleRows()
    {
        var (linear, pending) = (source.Model.Constraints.Linear, new Queue<int>());
        for (var start = 0; start < ground; start++)
        {
            if (rowScales[start] != 0)
                continue;
            rowScales[start] = 1;
            for (pending.Enqueue(start); pending.TryDequeue(out var row);)
            {
                foreach (var variable in linear.VariablesOf(rows.Own[row]))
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
                        return variable;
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
        void AddBlock(Arc arc, int binary)
        {
            arcs.Add(arc);
            variables.Add(-1);
            scales.Add(1);
            binaries.Add(binary);
            starts.Add(arcs.Count);
        }

        foreach (var variable in variables)
        {
            var scale = firsts[variable].Row == ground ? 1 : rowScales[firsts[variable].Row] * firsts[variable].Value;
            var (lower, upper) = source.Structure.Ranges[variable] is { IsEmpty: false } range ? range.Times(scale) : default;
            arcs.Add(new Arc(source.Squares[variable] / (scale * scale), source.Linear[variable] / scale,
                lower, upper, firsts[variable].Row, seconds[variable].Row));
            scales.Add(scale);
        }

        foreach (var (row, modelRow) in rows.Own.Index())
        {
            var sides = source.Model.Constraints.SidesOf(modelRow).Times(rowScales[row]);
            demands[row] = double.IsFinite(sides.Lower) && !(Math.Abs(sides.Upper) < Math.Abs(sides.Lower))
                ? sides.Lower : double.IsFinite(sides.Upper) ? sides.Upper : 0;
            if (sides.Width != 0)
                AddBlock(new Arc(0, 0, demands[row] - sides.Upper, demands[row] - sides.Lower, row, ground), OnOffStructure.NoSwitch);
        }

        var inExtraRows = rows.Extra.SelectMany(row => source.Model.Constraints.Linear.VariablesOf(row).ToArray());
        foreach (var binary in rows.Extra.Count == 0 ? [] : inExtraRows.Where(source.Model.Variables.IsBinary).Except(binaries).ToList())
            AddBlock(new Arc(0, 0, 0, 0, 0, ground), binary);

        var engine = source.HasSharedSwitch ? EngineLabel.Facility
            : ground == 1 && arcs.TrueForAll(arc => arc.Head == 0) ? EngineLabel.Knapsack : EngineLabel.Flow;
        var problem = new SeparableProblem([.. arcs], [.. starts], [.. binaries.Select(binary => binary >= 0 ? source.Linear[binary] : 0)], [],
            [.. Enumerable.Range(0, binaries.Count)], demands, ConstantOf(binaries))
        {
            ExtraRows = rows.Extra.Count == 0 ? [] : ExtraRowReader.Read(rows, variables, starts, binaries, scales),
        };
        if (BoundArcs(engine, problem, binaries) is not { } madeUp)
            return null;
        problem = problem with
        {
            States = StatesOf(problem, binaries, variables),
            ExtraRows = Array.ConvertAll(problem.ExtraRows, row => row.Over(problem.Arcs)),
        };
        return new SeparableForm(engine, rows, problem, [.. variables], [.. scales], [.. binaries], rowScales) { MadeUpBound = madeUp };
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
    /// <returns>The <see cref="SeparableForm.MadeUpBound"/>, or null when there is no such bound for some arc.</returns>
    private static double? BoundArcs(EngineLabel engine, SeparableProblem problem, List<int> binaries)
    {
        var far = 2 * SeparableProblem.Reach(problem.Arcs, problem.Demands, problem.ExtraRows) is not 0 and var reach ? reach : 1;
        var madeUp = double.PositiveInfinity;
        for (var block = 0; block < binaries.Count; block++)
        {
            foreach (ref var arc in problem.Arcs.AsSpan(problem.Starts[block]..problem.Starts[block + 1]))
            {
                // Past the breakpoint of a lone arc, a bound leaves the relaxation as it is. A price on the switch moves the breakpoint.
                var cost = Math.Max(problem.FixedCosts[block], 0);
                var isPriced = problem.ExtraRows.Length > 0 && problem.HasPricedSwitch(block);
                var end = arc.Square > 0 && engine != EngineLabel.Facility && !isPriced ? Math.Max(far, 2 * Math.Sqrt(cost / arc.Square)) : far;
                if (!double.IsFinite(end) && !double.IsFinite(arc.Upper - arc.Lower))
                    return null;
                var (isLow, isHigh) = (arc.Lower < -Huge * end, arc.Upper > Huge * end);
                if (!isLow && !isHigh)
                    continue;
                if (engine == EngineLabel.Facility ? binaries[block] != OnOffStructure.NoSwitch : isPriced || (cost > 0 && arc.Square == 0))
                    madeUp = far;
                arc = arc with { Lower = isLow ? -end : arc.Lower, Upper = isHigh ? end : arc.Upper };
            }
        }

        return madeUp;
    }

    /// <summary>With the binaries that are in no block, each at its cheaper value.</summary>
    private double ConstantOf(List<int> binaries)
    {
        var (constant, isUsed) = (source.Constant, new bool[source.Linear.Length]);
        binaries.ForEach(binary => isUsed[Math.Max(binary, 0)] |= binary >= 0);
        for (var variable = 0; variable < isUsed.Length; variable++)
            constant += source.Model.Variables.IsBinary(variable) && !isUsed[variable] ? source.Linear[variable] * source.BestValueOf(variable) : 0;
        return constant;
    }

    private BlockState[] StatesOf(SeparableProblem problem, List<int> binaries, List<int> variables) => [.. binaries.Select((binary, block) =>
    {
        var allowed = binary >= 0 ? source.Structure.Ranges[binary] : new Interval(binary == OnOffStructure.OwnSwitch ? 0 : 1, 1);
        var (isPossible, mayRest) = (allowed.Upper == 1, true);
        for (var arc = problem.Starts[block]; arc < problem.Starts[block + 1] && variables[arc] >= 0; arc++)
            (isPossible, mayRest) = (isPossible && !source.Structure.Ranges[variables[arc]].IsEmpty,
                mayRest && source.Structure.Ranges[variables[arc]].HasZero);
        var isHarmless = mayRest && problem.FixedCosts[block] <= 0 && !problem.HasPricedSwitch(block);
        return !isPossible ? BlockState.Off : allowed.Lower == 1 || isHarmless ? BlockState.On : BlockState.Free;
    })];
}
