using System.Globalization;
using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Tests.Verdicts;

namespace PerspectiveApi.Solving.Tests.Chains;

/// <summary>Branch-and-price against branch-and-cut, on rows that no template has written. PERSPECTIVE_CHAINS multiplies the draws.</summary>
public sealed class HandWrittenTests
{
    private const string Engine = "branch-and-price";

    private static readonly int Scale = int.Parse(Environment.GetEnvironmentVariable("PERSPECTIVE_CHAINS") ?? "1", CultureInfo.InvariantCulture);
    private static readonly SolveOptions Tight = new() { Gap = 1e-6, SkipsConflict = true };
    private static readonly SolveOptions Cuts = Tight with { Method = Method.Cuts };

    [Fact]
    public void No_way_of_writing_a_system_loses_its_optimum()
    {
        var engines = Enumerable.Range(0, 30 * Scale).Select(seed => AssertKept(Problems.Json(new HandWrittenSystem(seed).Text))).ToList();
        Assert.InRange(engines.Count(engine => engine == Engine), engines.Count / 5, engines.Count);
    }

    [Fact]
    public void Limits_starts_and_held_values_keep_the_answer()
    {
        foreach (var (seed, (model, best)) in Priced(3 * Scale).Index())
        {
            var dice = new Dice(seed);
            var states = best.Values!.Keys.Where(name => name.StartsWith("u[", StringComparison.Ordinal)).ToList();
            Dictionary<string, double> Guess(int count) => dice.Some(states, count).ToDictionary(name => name, _ => (double)dice.Whole(0, 1));
            AssertAgrees(model, best, model.Solve(Tight with { Gap = 0 }));
            AssertBounds(model, best, model.Solve(Tight with { NodeLimit = dice.Whole(0, 3) }));
            foreach (var start in new[] { best.Values, Guess(states.Count), Guess(states.Count / 3) })
                AssertAgrees(model, best, model.Solve(Tight with { Start = start }));
            var held = Guess(2);
            AssertAgrees(model, model.Solve(Cuts with { Fix = held }), model.Solve(Tight with { Fix = held }));
        }
    }

    [Fact]
    public void Both_searches_find_the_same_second_best()
    {
        foreach (var (model, _) in Priced(2 * Scale))
        {
            double? Second(SolveOptions options) => model.Solve(options with { Solutions = 2 }).Alternatives![0].Objective;
            Problems.AssertClose(Second(Cuts)!.Value, Second(Tight), 1e-5);
        }
    }

    [Fact]
    public void A_piece_that_two_units_share_loses_no_cost_of_the_others() =>
        AssertPricedAndKept(Pieces(3, (unit, t) => unit < 2 ? $"steam[{t}]" : "0", "steam[0] <= 9"));

    [Fact]
    public void A_limit_on_a_sum_of_pieces_is_kept() =>
        AssertPricedAndKept(Pieces(3, (_, _) => "0", "account == piece[0,0] + piece[1,1] + piece[2,2] - 100"));

    [Theory, InlineData(3, true), InlineData(24, false)]
    public void A_model_with_many_columns_that_no_chain_reads_is_left_to_the_general_search(int periods, bool isPriced) =>
        Assert.Equal(isPriced, IsPriced(Pieces(periods, (unit, t) => $"0.5*boost[{unit},{t}]", "steam[0] <= 9")));

    /// <summary>The first systems that branch-and-price solves by itself, each with what branch-and-cut finds.</summary>
    internal static IEnumerable<(Model Model, Result Best)> Priced(int count) => Enumerable.Range(0, 20 * count)
        .Select(seed => Problems.Json(new HandWrittenSystem(seed).Text))
        .Where(model => model.Solve(Tight) is { Status: Status.Optimal, Statistics.Engine: Engine })
        .Take(count).Select(model => (model, model.Solve(Cuts)));

    /// <summary>Six units, whose outputs are a least, a piece that earns a subsidy, and some more.</summary>
    private static Model Pieces(int periods, Func<int, int, string> more, string rule)
    {
        List<object> variables = [new { name = "account", lower = -5, upper = 100 }];
        List<string> rows = [rule], costs = [];
        void Add(string name, double upper, double cost, string type = "continuous")
        {
            variables.Add(new { name, type, lower = 0, upper });
            costs.Add(FormattableString.Invariant($"({cost})*{name}"));
        }

        for (var t = 0; t < periods; t++)
        {
            for (var unit = 0; unit < 6; unit++)
            {
                var at = $"[{unit},{t}]";
                Add($"u{at}", 1, 100 + 30 * unit, "binary");
                Add($"p{at}", 80, 10 + unit);
                Add($"piece{at}", 50, unit == 1 ? -30 : -1);
                Add($"boost{at}", 10, 1);
                rows.AddRange($"p{at} <= 80*u{at}", $"p{at} == 20*u{at} + piece{at} + {more(unit, t)}");
                if (t > 0)
                    rows.Add($"p{at} - p[{unit},{t - 1}] <= 80*u{at} - 20*u[{unit},{t - 1}]");
            }

            Add($"steam[{t}]", 10, 2);
            rows.Add($"{string.Join(" + ", Enumerable.Range(0, 6).Select(unit => $"p[{unit},{t}]"))} == {150 + 35 * (t % 3)}");
        }

        var (objective, constraints) = (new { expression = string.Join(" + ", costs) }, rows.Select(expression => new { expression }));
        return Problems.Json(JsonSerializer.Serialize(new { variables, objective, constraints }));
    }

    private static bool IsPriced(Model model) =>
        model.SolveAloud(Tight with { NodeLimit = 0 }).Log.Exists(line => line.StartsWith($"Engine: {Engine}", StringComparison.Ordinal));

    private static void AssertPricedAndKept(Model model)
    {
        Assert.True(IsPriced(model));
        AssertKept(model);
    }

    /// <returns>The engine that ended the solve.</returns>
    private static string AssertKept(Model model)
    {
        var known = model.Solve(Cuts);
        var result = model.Solve(Tight, new Overrides(Optimum: known.Values?.Values.ToArray()));
        AssertAgrees(model, known, result);
        return result.Statistics.Engine;
    }

    private static void AssertAgrees(Model model, Result known, Result result)
    {
        Assert.True(known.Status is Status.Optimal or Status.Infeasible);
        Assert.Equal(known.Status, result.Status);
        AssertBounds(model, known, result);
    }

    private static void AssertBounds(Model model, Result known, Result result)
    {
        bool Passes(double? bound, double? objective) => model.Sign * (bound - objective) > 1e-6 * Math.Abs(objective ?? 0);
        Assert.False(Passes(result.Bound, known.Objective) || Passes(result.Statistics.RootBound, known.Objective)
            || Passes(known.Bound, result.Objective), $"{result.Objective}, with the bound {result.Bound}, against {known.Objective}");
    }
}
