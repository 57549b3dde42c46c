using System.Diagnostics;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>
/// The least risk at each of a range of returns, under every rule but those that pick one point of it. It is traced from the greatest return
/// down, so that each point starts from a portfolio that is feasible for it. Where time is short, a pass takes evenly spaced points, as many
/// as seem to fit, and the next pass goes between them.
/// </summary>
internal sealed class Frontier
{
    /// <summary>A point may take this many times its even share of the time that is left.</summary>
    private const double Shares = 3;

    /// <summary>A pass plans for this many points, however slow they are.</summary>
    private const double FewestPlanned = 20;

    private readonly PortfolioInput input;
    private readonly SolveOptions options;
    private readonly Func<Model, SolveOptions, Result> solve;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly List<Point> points = [];
    private int solves;
    private bool isCancelled;

    private Frontier(PortfolioInput input, SolveOptions options, Func<Model, SolveOptions, Result> solve) =>
        (this.input, this.options, this.solve) = (input, options, solve);

    public List<Warning> Warnings { get; } = [];

    private double SecondsLeft => isCancelled ? 0 : (options.TimeLimit ?? double.PositiveInfinity) - clock.Elapsed.TotalSeconds;

    /// <param name="options">With the time limit of the whole frontier.</param>
    public static Frontier Trace(PortfolioInput input, SolveOptions options, Func<Model, SolveOptions, Result> solve)
    {
        input = input with { MinReturn = null };
        input = input.Objective == PortfolioObjective.MinTailLoss ? input with { MaxTailLoss = null }
            : input.RiskMeasure == RiskMeasure.Active ? input with { Objective = PortfolioObjective.MinRisk, MaxTrackingError = null }
            : input with { Objective = PortfolioObjective.MinRisk, MaxVolatility = null };
        var frontier = new Frontier(input, options with { Multipliers = null, SkipsConflict = true }, solve);
        frontier.Trace(input.Frontier!);
        return frontier;
    }

    /// <summary>The model of least risk at a least return.</summary>
    private static Model AtReturn(Model model, double least)
    {
        var rows = model.Constraints;
        return model with { Constraints = rows with { Lower = rows.Lower.SetItem(rows.Names.IndexOf(PortfolioFormulation.ReturnRow), least) } };
    }

    public void AddTo(JsonObject report)
    {
        report["frontier"] = PortfolioReport.Table(points.Select((point, index) =>
        {
            var row = new JsonObject { ["point"] = index + 1, ["minReturn"] = point.MinReturn, ["status"] = PublicNames.Of(point.Status) };
            foreach (var (field, figure) in point.Portfolio?.Figures ?? [])
                row.With(field, figure);
            row.With("gap", point.Gap);
            if (point.Portfolio is { } portfolio)
                row["count"] = portfolio.Holdings.Count;
            return row;
        }));
        report["frontierWeights"] = PortfolioReport.Table(points.SelectMany((point, index) => (point.Portfolio?.Holdings ?? []).Select(
            holding => new JsonObject { ["point"] = index + 1, ["asset"] = holding.Asset, ["weight"] = holding.Weight })));
    }

    private void Trace(FrontierRequest request)
    {
        var model = PortfolioFormulation.BuildWhole(input with { MinReturn = 0 })!;
        var planned = Math.Min(request.Points, FewestPlanned);
        var safest = request.From is null ? Solve(AtReturn(model, double.NegativeInfinity), options.Start, planned) : null;
        var richest = request.To is null
            ? Solve(PortfolioFormulation.BuildWhole(input with { Objective = PortfolioObjective.MaxReturn })!, null, planned) : null;
        if ((request.From ?? ReturnOf(safest), request.To ?? ReturnOf(richest)) is not ({ } from, { } to))
        {
            Warnings.Add(new Warning("frontier-incomplete", "The frontier has no points, because no portfolio was found at one of its ends."));
            return;
        }

        if (request is { From: not null, To: null } && from > to)
            Warnings.Add(new Warning("frontier-incomplete", $"The frontier starts at {from:g6}, above the greatest return, {to:g6}."));

        // An end that was found, and not given, may lie beyond the other.
        (from, to) = request.From is null ? (Math.Min(from, to), to) : (from, Math.Max(from, to));
        points.AddRange(Enumerable.Range(0, request.Points).Select(index =>
            Describe(index == request.Points - 1 ? to : from + (to - from) * index / (request.Points - 1), index == 0 ? safest : null)));
        List<int> waiting = [.. Enumerable.Range(0, request.Points).Skip(safest is null ? 0 : 1).Reverse()];
        while (waiting.Count > 0 && SecondsLeft > 0)
            waiting = Pass(model, waiting, richest?.Values ?? options.Start);
        ShareAmongNeighbours();
        if (points.Count(point => point.Status is not (Status.Optimal or Status.Infeasible)) is > 0 and var open)
            Warnings.Add(
                new Warning("frontier-incomplete", $"{open} of the frontier's {points.Count} points are not proved: see each one's status."));
    }

    /// <summary>Solves some of the points, which come by falling return, and gives back those that it has passed over.</summary>
    private List<int> Pass(Model model, List<int> waiting, IReadOnlyDictionary<string, double>? start)
    {
        List<int> passedOver = [];
        for (var position = 0; position < waiting.Count && SecondsLeft > 0;)
        {
            var remaining = waiting.Count - position;
            var fitting = solves == 0 ? 0 : SecondsLeft * solves / clock.Elapsed.TotalSeconds;
            var planned = Math.Clamp(Math.Max(fitting, FewestPlanned * remaining / waiting.Count), 1, remaining);
            var least = points[waiting[position]].MinReturn;
            var result = Solve(AtReturn(model, least), start, planned);
            points[waiting[position]] = Describe(least, result);
            start = result?.Values ?? start;

            var step = (int)Math.Ceiling(remaining / planned - 1e-9);
            passedOver.AddRange(waiting.Skip(position + 1).Take(step - 1));
            position += step;
        }

        return passedOver;
    }

    /// <summary>A portfolio serves every lower point, and a proof holds for each higher point whose return its portfolio reaches.</summary>
    private void ShareAmongNeighbours()
    {
        Point? proved = null;
        foreach (var (index, point) in points.ToArray().Index())
        {
            if (point.Status == Status.Optimal)
                proved = point;
            else if (proved?.Portfolio?.NetReturn >= point.MinReturn)
                points[index] = proved with { MinReturn = point.MinReturn };
        }

        Candidate? safest = null;
        foreach (var (index, point) in points.ToArray().Index().Reverse())
        {
            if (safest?.Risk < point.Portfolio?.Risk)
                points[index] = point with { Portfolio = safest };
            else
                safest = point.Portfolio ?? safest;
        }
    }

    /// <summary>Null when no time is left.</summary>
    /// <param name="planned">The points that are to share the time that is left, this one included.</param>
    private Result? Solve(Model model, IReadOnlyDictionary<string, double>? start, double planned)
    {
        var left = SecondsLeft;
        if (left <= 0)
            return null;
        var result = solve(model, options with { Start = start, TimeLimit = double.IsFinite(left) ? left * Shares / (Shares + planned - 1) : null });
        solves++;
        isCancelled = result.Limit == Limit.Cancelled;
        return result;
    }

    private double? ReturnOf(Result? result) => result?.Values is { } values ? new Allocation(input, values).NetReturn : null;

    private Point Describe(double least, Result? result)
    {
        if (result?.Values is not { } values)
            return new Point(least, result?.Status ?? Status.NoSolution, null, null);
        var allocation = new Allocation(input, values);
        var variance = allocation.Variance;
        (string, double?)[] figures =
        [
            ("expectedReturn", allocation.ExpectedReturn), ("netReturn", input.HasCosts ? allocation.NetReturn : null), ("variance", variance),
            ("volatility", Math.Sqrt(variance)), ("trackingError", allocation.TrackingError),
            ("tailLoss", input.Objective == PortfolioObjective.MinTailLoss ? allocation.TailLoss?.Mean : null),
        ];
        return new Point(least, result.Status, result.Gap, new Candidate(allocation.NetReturn, result.Objective, figures, allocation.Holdings));
    }

    private sealed record Point(double MinReturn, Status Status, double? Gap, Candidate? Portfolio);

    /// <param name="Risk">The objective, which is the same function at every point.</param>
    private sealed record Candidate(double? NetReturn, double? Risk, (string Field, double? Figure)[] Figures, List<Holding> Holdings);
}
