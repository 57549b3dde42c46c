using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Commitment.Formulation;
using PerspectiveApi.Templates.Commitment.Input;

namespace PerspectiveApi.Templates.Commitment.Reporting;

/// <summary>What each line carries in one case, what it would after an outage, and what its limits cost.</summary>
/// <param name="duals">With the commitment fixed.</param>
/// <param name="reducedCosts">Of the flows, under those duals.</param>
internal sealed class LineReport(
    CommitmentInput input, Readings values, IReadOnlyDictionary<string, double>? duals, IReadOnlyDictionary<string, double>? reducedCosts)
{
    /// <summary>A flow within this share of a limit is at that limit.</summary>
    private const double Full = 1e-5;

    private readonly double[][] flows =
        [.. input.Lines.Select(line => Enumerable.Range(0, input.Horizon.Periods).Select(t => values.At(Names.Flow, line.Name, t)).ToArray())];

    /// <summary>A limit is a bound of its flow, so its price is no dual. It comes from every row with that flow, the problem's own too.</summary>
    public static Dictionary<string, double>? ReducedCosts(Model model, Result result) => result is { Values: { } point, Duals.Fixed: { } known }
        ? model.Variables.Names.Zip(model.ReducedCosts(known, [.. model.Variables.Names.Select(name => point[name])])).ToDictionary()
        : null;

    public IEnumerable<JsonObject> Rows() =>
        input.Lines.SelectMany((_, line) => Enumerable.Range(0, input.Horizon.Periods).Select(t => Row(line, t)));

    /// <summary>The outages that hold a line at its emergency limit, each with the price of that limit.</summary>
    public IEnumerable<(Line Lost, double Price)> Binding(int line, int t) =>
        from outage in input.Outages
        where duals is not null && outage.Line != line && IsFull(After(outage, line, t), input.Lines[line].EmergencyLimit[t])
        let lost = input.Lines[outage.Line]
        select (lost, Math.Abs(Readings.Prices(input, duals!).At(Names.Outage, Names.Pair(lost, input.Lines[line]), t)));

    private static bool IsFull(double flow, double limit) => Math.Abs(flow) >= (1 - Full) * limit;

    private JsonObject Row(int position, int t)
    {
        var (line, flow) = (input.Lines[position], flows[position][t]);
        JsonObject row = new() { ["line"] = line.Name, ["period"] = t + 1, ["flow"] = flow };
        if (reducedCosts is not null && Readings.Prices(input, reducedCosts).At(Names.Flow, line.Name, t) is var price && double.IsFinite(price))
            row["congestionPrice"] = IsFull(flow, line.Limit[t]) ? Math.Abs(price) : 0;
        if (input.Outages.Where(outage => outage.Line != position).MaxBy(outage => Math.Abs(After(outage, position, t))) is not { } worst)
            return row;
        row["worstOutage"] = input.Lines[worst.Line].Name;
        row["outageFlow"] = After(worst, position, t);
        if (duals is not null)
            row["outagePrice"] = Binding(position, t).Sum(outage => outage.Price);
        return row;
    }

    private double After(Outage outage, int line, int t) => flows[line][t] + outage.Shares[line] * flows[outage.Line][t] + 0.0;
}
