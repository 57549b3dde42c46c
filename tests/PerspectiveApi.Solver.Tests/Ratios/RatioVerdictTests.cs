using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Tests.Verdicts;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests.Ratios;

/// <summary>
/// Seeded ratios against enumeration, with the known optimum as a hook. They have the long mode of <see cref="VerdictRunner"/>.
/// </summary>
public sealed class RatioVerdictTests(ITestOutputHelper output)
{
    /// <summary>What the rows' tolerance and the oracle's own error can explain.</summary>
    private const double Tolerance = 2e-6;

    private const double MostUnsettled = 0.005;

    private static readonly SolveOptions Usual = new() { TimeLimit = 20 };

    [Theory]
    [InlineData("plain", 12), InlineData("shorts", 8), InlineData("neutral", 12), InlineData("cash", 16), InlineData("losing", 6)]
    public void A_Sharpe_ratio_agrees_with_enumeration(string kind, int count) => Run(count, seed => SharpeCase(kind, seed));

    /// <summary>All in cash is best, and the search for the greatest return ends with weights of 1e-9 that the rows tolerate.</summary>
    [Fact]
    public void Noise_around_cash_is_no_solution() => Assert.Equal(Outcome.Right, SharpeCase("losing", 10440).Judge(Usual, null).Outcome);

    [Fact]
    public void A_ratio_in_mixed_units_agrees_with_enumeration() => Run(24, seed =>
    {
        var quotient = new Quotient(seed);
        var best = quotient.Optimum();
        return new Case(quotient.Text, best?.Objective, best?.Values);
    });

    [Fact]
    public void A_station_in_hertz_and_watts_agrees_with_enumeration() => Run(20, seed =>
    {
        var station = Station.DrawLifelike(seed);
        var best = station.Best();
        return new Case(station.Text, best?.Objective, best?.Values);
    });

    private static Case SharpeCase(string kind, int seed)
    {
        var fund = Fund.Draw(kind, seed);
        var best = new FundFaces(fund);
        var text = seed % 2 == 0 ? fund.Template() : fund.General();
        var values = double.IsFinite(best.Ratio) ? fund.ValuesAt(Json(text), best.Weights!) : null;
        return best.Weights is null ? new Case(text, null, null) : new Case(text, best.Ratio, values) { HasRelaxation = best.Ratio > 0 };
    }

    /// <summary>Every seed is solved by auto, and by one of these in turn.</summary>
    private static (string Name, SolveOptions Options, EngineLabel? Engine) OtherWay(int seed) => (seed / 2 % 7) switch
    {
        0 => ("cuts", Usual with { Method = Method.Cuts }, null),
        1 => ("plain", Usual with { Method = Method.Plain }, null),
        2 => ("dinkelbach", Usual, EngineLabel.Dinkelbach),
        3 => ("relax", Usual with { Relax = true }, null),
        4 => ("relax cuts", Usual with { Relax = true, Method = Method.Cuts }, null),
        5 => ("tight", Usual with { Gap = 1e-6 }, null),
        _ => ("permuted", Usual with { Seed = seed }, null),
    };

    private void Run(int usualCount, Func<int, Case> draw)
    {
        var (firstSeed, count) = VerdictRunner.Seeds(usualCount);
        var faults = new List<string>();
        var unsettled = new List<string>();
        foreach (var seed in Enumerable.Range(firstSeed, count))
        {
            var known = draw(seed);
            var other = known.HasRelaxation || !OtherWay(seed).Options.Relax ? OtherWay(seed) : OtherWay(0);
            foreach (var (name, options, engine) in new[] { ("auto", Usual, null), other })
            {
                var (outcome, story) = known.Judge(options, engine);
                (outcome == Outcome.False ? faults : outcome == Outcome.Unsettled ? unsettled : null)?.Add($"{outcome} {seed} {name}: {story}");
            }
        }

        faults.Concat(unsettled).ToList().ForEach(output.WriteLine);
        output.WriteLine($"Solves: {2 * count}. False: {faults.Count}. Unsettled: {unsettled.Count}.");
        Assert.Empty(faults);
        Assert.InRange(unsettled.Count, 0, Math.Ceiling(MostUnsettled * 2 * count));
    }

    /// <param name="Optimum">Null when there is no solution, and infinite when there is no best.</param>
    private sealed record Case(string Text, double? Optimum, double[]? Values)
    {
        /// <summary>False where the relaxation is not convex, so that it need not give a bound.</summary>
        public bool HasRelaxation { get; init; } = true;

        public (Outcome Outcome, string Story) Judge(SolveOptions options, EngineLabel? engine)
        {
            var model = Json(Text);
            try
            {
                var result = model.Solve(options, new Overrides(engine, options.Seed == 0 ? Values : null));
                var outcome = !Holds(result, model.Sense == Sense.Maximize ? 1 : -1) ? Outcome.False
                    : result.Status is Status.Optimal or Status.Infeasible or Status.Unbounded ? Outcome.Right : Outcome.Unsettled;
                return (outcome, $"{result.Status} {result.Limit} {result.Objective}, bound {result.Bound}, for {Optimum}");
            }
            catch (Modeling.Input.UnsupportedException refusal)
            {
                return (Outcome.Unsettled, refusal.Message);
            }
            catch (InvalidOperationException fault)
            {
                return (Outcome.False, fault.Message);
            }
        }

        /// <summary>A relaxation may be better than the optimum, or have solutions where the model has none.</summary>
        private bool Holds(Result result, int sign)
        {
            if (Optimum is not { } optimum)
                return result.Relaxed || (result.Status != Status.Unbounded && result.Objective is null);
            if (double.IsInfinity(optimum))
                return result.Status != Status.Infeasible && result.Bound is null;
            var slack = Tolerance * Math.Abs(optimum);
            bool IsShort(double? value, double by) => sign * (optimum - value) > by;
            return result.Status != Status.Infeasible && !IsShort(result.Bound, slack) && !IsShort(result.Statistics.RootBound, slack)
                && !(result.Status == Status.Optimal && IsShort(result.Objective, 1e-4 * Math.Abs(optimum) + slack))
                && (result.Relaxed || (result.Status != Status.Unbounded && !(sign * (result.Objective - optimum) > slack)));
        }
    }
}
