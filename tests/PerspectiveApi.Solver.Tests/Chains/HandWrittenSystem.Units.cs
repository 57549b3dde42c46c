namespace PerspectiveApi.Solving.Tests.Chains;

internal sealed partial class HandWrittenSystem
{
    /// <summary>By unit and period, the output as an expression.</summary>
    private readonly List<string[]> outputs = [];
    private readonly SortedSet<string> steam = [];

    private enum Logic
    {
        StatesAlone,
        Equation,
        ContinuousEquation,
        Inequalities,
        StartsAlone,
    }

    private enum Curve
    {
        Linear,
        Quadratic,
        Pieces,
        LoosePieces,
        SharedPiece,
        Epigraph,
        Weights,
    }

    private Style DrawStyle() => new(dice.Pick(Enum.GetValues<Logic>()), dice.Pick([.. Enum.GetValues<Curve>(), Curve.Quadratic, Curve.Pieces]),
        IsAboveLeast: dice.Chance(0.25), HasTiers: dice.Chance(0.4), HasBigMs: dice.Chance(0.3), HasBounds: dice.Chance(0.7));

    private void AddUnit(int index, Style style)
    {
        var most = dice.Whole(50, 200);
        var least = dice.Pick(0, 0.2, 0.3, 0.5) * most;
        var wasOn = dice.Whole(0, 1);
        string[] states = [.. Periods.Select(t => Binary($"u[{index},{t}]"))];
        var unit = new Unit(index, style, least, most, t => t < 0 ? N(wasOn) : states[t]);
        capacity += most;
        AddLogic(unit);
        AddStartUpCosts(unit);
        outputs.Add([.. Periods.Select(t => AddOutput(unit, t))]);
        var (slope, noLoad, ramp) = (dice.Whole(-4, 40), dice.Whole(-40, 400), dice.Pick(0, 0.25, 0.5) * most);
        foreach (var t in Periods)
        {
            var raised = AddReserves(unit, t);
            costs.Add($"{N(noLoad)}*{states[t]}");
            AddCurve(unit, t, slope + dice.Whole(0, 2));
            if (ramp > 0 && t > 0)
                AddRamps(unit, t, ramp, raised);
        }
    }

    private void AddLogic(Unit unit)
    {
        var (up, down, logic) = (dice.Whole(1, 3), dice.Whole(1, 3), unit.Style.Logic);
        var (type, isWindowed) = (logic == Logic.ContinuousEquation || dice.Chance(0.2) ? "continuous" : "binary", dice.Chance(0.6));
        foreach (var t in Periods)
        {
            var change = $"{unit.On(t)} - {unit.On(t - 1)}";
            if (logic != Logic.StatesAlone)
                Variable(unit.Start(t), 0, 1, type);
            if (logic is not (Logic.StatesAlone or Logic.StartsAlone))
                costs.Add($"{N(dice.Pick(0, 0, 40, -10))}*{Variable(unit.Stop(t), 0, 1, type)}");
            if (logic is Logic.Equation or Logic.ContinuousEquation)
                Row($"{change} == {unit.Start(t)} - {unit.Stop(t)}");
            if (logic is Logic.Inequalities or Logic.StartsAlone)
                Row($"{unit.Start(t)} >= {change}");
            if (logic is Logic.Inequalities)
                Row($"{unit.Stop(t)} >= -({change})");
            if (logic != Logic.StatesAlone && isWindowed)
            {
                Row($"{Sum(Periods.Where(at => at <= t && at > t - up).Select(unit.Start))} <= {unit.On(t)}");
                Row($"{Sum(Periods.Where(at => at <= t && at > t - down).Select(unit.Stop))} <= 1 - {unit.On(t)}");
                continue;
            }

            var (staysOn, staysOff) = (Periods.Skip(t + 1).Take(up - 1).ToList(), Periods.Skip(t + 1).Take(down - 1).ToList());
            if (staysOn.Count > 0)
                Row($"{Sum(staysOn.Select(unit.On))} >= {staysOn.Count}*({change})");
            staysOff.ForEach(later => Row($"{unit.On(later)} <= 1 + {change}"));
        }
    }

    private void AddStartUpCosts(Unit unit)
    {
        var (hot, cold, tierType) = (dice.Whole(0, 300), dice.Whole(200, 700), dice.Pick("binary", "continuous"));
        foreach (var t in Periods)
        {
            if (unit.Style.Logic == Logic.StatesAlone)
            {
                var fee = Variable($"startCost[{unit.Index},{t}]", 0, unit.Style.HasBounds ? 1000 : null);
                costs.Add(fee);
                expenses.Add($"0.002*{fee}");
                Row($"{fee} >= {hot}*({unit.On(t)} - {unit.On(t - 1)})");
                if (unit.Style.HasTiers)
                    Row($"{fee} >= {cold}*({unit.On(t)} - {unit.On(t - 1)} - {unit.On(t - 2)})");
            }
            else if (unit.Style.HasTiers)
            {
                var (warm, late) = (Variable($"hot[{unit.Index},{t}]", 0, 1, tierType), Variable($"cold[{unit.Index},{t}]", 0, 1, tierType));
                costs.Add($"{hot}*{warm} + {cold}*{late}");
                expenses.Add(late);
                Row($"{warm} + {late} == {unit.Start(t)}");
                Row($"{warm} <= {Sum(Periods.Where(at => at < t && at >= t - 2).Select(unit.Stop))}");
            }
            else
            {
                costs.Add($"{hot}*{unit.Start(t)}");
            }
        }
    }

    private string AddOutput(Unit unit, int t)
    {
        var floor = unit.Style.IsAboveLeast ? unit.Least : 0;
        var own = Variable($"p[{unit.Index},{t}]", 0, unit.Style.HasBounds || unit.Style.HasBigMs ? (unit.Most - floor) * power : null);
        Row($"{own} <= {Power(unit.Style.HasBigMs ? 10_000 : unit.Most - floor)}*{unit.On(t)}");
        if (floor < unit.Least)
            Row($"{own} >= {Power(unit.Least)}*{unit.On(t)}");
        var output = floor > 0 ? $"({own} + {Power(floor)}*{unit.On(t)})" : own;
        supply[unit.Index % buses, t].Add(output);
        expenses.Add($"{Price(1 / unit.Most)}*{output}");
        return output;
    }

    /// <summary>The second product is a downward one.</summary>
    /// <returns>The output with the upward reserves.</returns>
    private string AddReserves(Unit unit, int t)
    {
        var output = outputs[unit.Index][t];
        var raised = output;
        for (var product = 0; product < held.GetLength(0); product++)
        {
            var reserve = Variable($"r[{product},{unit.Index},{t}]", 0, unit.Style.HasBounds ? unit.Most * power * (0.1 + 0.3 * product) : null);
            held[product, t].Add(reserve);
            costs.Add($"{Price(dice.Pick(0, 0, 2, -1))}*{reserve}");
            if (product == 1)
                Row($"{output} - {reserve} >= {Power(unit.Least)}*{unit.On(t)}");
            else
                raised += $" + {reserve}";
        }

        var cut = unit.Style.Logic == Logic.Equation ? $" - {Power(0.3 * unit.Most)}*{unit.Start(t)}" : "";
        Row($"{raised} <= {Power(unit.Most)}*{unit.On(t)}{cut}");
        return raised;
    }

    private void AddRamps(Unit unit, int t, double ramp, string raised)
    {
        var (now, before, jump) = (outputs[unit.Index][t], outputs[unit.Index][t - 1], Power(Math.Max(unit.Least, ramp)));
        if (unit.Style.HasBigMs)
        {
            Row($"{raised} - {before} <= {Power(ramp)} + {Power(10_000)}*(1 - {unit.On(t - 1)})");
            Row($"{before} - {now} <= {Power(ramp)} + {Power(10_000)}*(1 - {unit.On(t)})");
        }
        else if (unit.Style.Logic == Logic.StatesAlone)
        {
            Row($"{raised} - {before} <= {Power(ramp)}*{unit.On(t - 1)} + {jump}*(1 - {unit.On(t - 1)})");
            Row($"{before} - {now} <= {jump}");
        }
        else
        {
            Row($"{raised} - {before} <= {Power(ramp)}*{unit.On(t - 1)} + {jump}*{unit.Start(t)}");
            Row($"{before} - {now} <= {Power(ramp)}*{unit.On(t)} + {jump}*{unit.Stop(t)}");
        }
    }

    private void AddCurve(Unit unit, int t, double slope)
    {
        var (output, on, at) = (outputs[unit.Index][t], unit.On(t), $"{unit.Index},{t}");
        var width = (unit.Most - unit.Least) / 2;
        switch (unit.Style.Curve)
        {
            case Curve.Linear:
                costs.Add($"{Price(slope)}*{output}");
                break;
            case Curve.Quadratic:
                costs.Add($"{Price(slope)}*{output} + {N(5 / unit.Most / power / power)}*p[{at}]^2");
                break;
            case Curve.Epigraph:
                costs.Add(Variable($"cost[{at}]", unit.Style.HasBounds ? -2000 : null, unit.Style.HasBounds ? 20_000 : null));
                Row($"cost[{at}] >= {Price(slope)}*{output}");
                Row($"cost[{at}] >= {Price(slope + 6)}*{output} - {N(6 * (unit.Least + width))}*{on}");
                break;
            case Curve.Weights:
                string[] weights = [.. Enumerable.Range(0, 3).Select(k => Variable($"weight[{at},{k}]", 0, 1))];
                Row($"{Sum(weights)} == {on}");
                Row($"{output} == {Sum(weights.Select((weight, k) => $"{Power(unit.Least + k * width)}*{weight}"))}");
                costs.AddRange(weights.Select((weight, k) => $"{N(slope * (unit.Least + k * width) + 3 * k * k * width)}*{weight}"));
                break;
            default:
                AddPieces(unit, t, slope, width);
                break;
        }
    }

    /// <summary>A shared piece is steam from one boiler, which raises the outputs of two units alike.</summary>
    private void AddPieces(Unit unit, int t, double slope, double width)
    {
        List<string> pieces = [.. Enumerable.Range(0, 2).Select(k => Variable($"piece[{unit.Index},{t},{k}]", 0, width * power))];
        foreach (var (k, piece) in pieces.Index())
        {
            costs.Add($"{Price(slope + 7 * k - 10)}*{piece}");
            expenses.Add($"{Price(1 / width)}*{piece}");
            if (unit.Style.Curve == Curve.Pieces)
                Row($"{piece} <= {Power(width)}*{unit.On(t)}");
        }

        if (unit.Style.Curve == Curve.SharedPiece && unit.Index < 2)
        {
            pieces.Add($"steam[{t}]");
            steam.Add(pieces[^1]);
        }

        Row($"{outputs[unit.Index][t]} == {Power(unit.Least)}*{unit.On(t)} + {Sum(pieces)}");
    }

    /// <param name="IsAboveLeast">Whether the variable is the output above the least.</param>
    /// <param name="HasBounds">Whether variables have the upper bounds that their rows imply.</param>
    private sealed record Style(Logic Logic, Curve Curve, bool IsAboveLeast, bool HasTiers, bool HasBigMs, bool HasBounds);

    /// <param name="On">The state in a period, or before the first.</param>
    private sealed record Unit(int Index, Style Style, double Least, double Most, Func<int, string> On)
    {
        public string Start(int t) => $"v[{Index},{t}]";

        public string Stop(int t) => Style.Logic == Logic.StartsAlone ? $"({Start(t)} - {On(t)} + {On(t - 1)})" : $"w[{Index},{t}]";
    }
}
