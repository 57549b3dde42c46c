using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Tests.Oracle;
using PerspectiveApi.Templates.Generation;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>The knapsack, flow and facility engines against the general one.</summary>
public sealed class StructuredEngineTests
{
    private const int Count = 150;

    private static readonly Overrides General = new(EngineLabel.BranchAndCut);

    [Theory]
    [InlineData("knapsack", 0), InlineData("flow", 0), InlineData("facility", 0)]
    [InlineData("knapsack", 1), InlineData("flow", 1), InlineData("facility", 1)]
    [InlineData("knapsack", 3), InlineData("flow", 3), InlineData("facility", 3)]
    public void Optimum_and_relaxation_agree_with_the_general_engine(string engine, int extraRows)
    {
        var (taken, count) = (0, extraRows == 0 ? Count : Count / 2);
        for (var seed = 0; seed < count; seed++)
        {
            var (model, options) = (new SeparableDraw(engine, seed, extraRows).Model, new SolveOptions { Gap = 1e-7, Seed = seed % 2 });
            var ours = model.Solve(options);
            taken += ours.Statistics.Engine == engine ? 1 : 0;
            AssertSame(model.Solve(options, General), ours, seed);
            Assert.True(ours.Status != Status.Optimal || ours is { Duals: { Fixed: not null, Relaxation: not null } }, $"Seed {seed} lacks duals.");
            if (ours.Status == Status.Optimal && ours.Statistics.Engine == engine
                && RelaxOnStatedSwitches(model) is { Status: Status.Optimal } relaxed
                && model.Variables.Upper.Zip(model.Variables.Indicators).All(variable => variable.Second < 0 || double.IsFinite(variable.First)))
            {
                AssertSame(relaxed, model.Solve(options with { Relax = true }), seed);
            }
        }

        Assert.True(taken > (extraRows == 0 ? 0.85 : 0.4) * count, $"It took only {taken}.");
    }

    /// <summary>Both values are convex in a row's side, so a dual is right when its line stays below them in both directions.</summary>
    [Theory]
    [InlineData("knapsack", 0), InlineData("flow", 0), InlineData("facility", 0)]
    [InlineData("knapsack", 2), InlineData("flow", 2), InlineData("facility", 2)]
    public void Duals_support_the_value_as_a_side_moves(string engine, int extraRows)
    {
        var tested = 0;
        foreach (var seed in Enumerable.Range(0, Count / 10))
        {
            var model = new SeparableDraw(engine, seed, extraRows).Model;
            if (model.Solve() is not { Status: Status.Optimal, Duals: { } duals } result)
                continue;
            foreach (var (row, name) in model.Constraints.Names.Index().Where(row => !model.Constraints.NonlinearParts.ContainsKey(row.Index)))
            {
                var terms = model.Constraints.Linear.VariablesOf(row).ToArray();
                if (terms.Any(variable => model.Variables.Names[variable][0] is 's' or 't'))
                    continue;
                Assert.False(terms.All(model.Variables.IsBinary) && duals.Fixed!.ContainsKey(name), $"Seed {seed}: row {row} has a fixed dual.");
                if (duals.Fixed!.TryGetValue(name, out var dual))
                    AssertSupports(Fixed(model, result.Values!), row, dual, $"Seed {seed}, fixed");
                if (terms.Length > 2 || (!terms.Any(model.Variables.IsBinary) && terms.Length > 1))
                    AssertSupports(model, row, duals.Relaxation![name], $"Seed {seed}, relaxed");
                tested++;
            }
        }

        Assert.True(tested > 50);
    }

    /// <summary>Every facility has a capacity, and most of them bind, so the multipliers are found by quasi-Newton steps.</summary>
    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Capacities_on_every_facility_give_the_general_engines_optimum_and_duals(int seed)
    {
        var problem = Generate("facility", new GeneratorOptions { Size = 8, Customers = 20, Seed = seed });
        foreach (var (site, facility) in problem["facilities"]!.AsObject().Index())
            facility.Value!["capacity"] = 2.6 + 0.1 * site;
        var model = Json(problem.ToJsonString());
        var (ours, theirs) = (model.Solve(), model.Solve(new SolveOptions { Gap = 1e-8 }, General));
        Assert.Equal("facility", ours.Statistics.Engine);
        AssertSame(theirs, ours, seed);
        var ofOpen = theirs.Duals!.Fixed!.Where(row => ours.Values!.GetValueOrDefault(row.Key.Replace("capacity", "open")) == 1).ToList();
        Assert.True(ofOpen.Count(row => row.Value < 0) >= 3);
        Assert.All(ofOpen, row => Assert.Equal(row.Value, ours.Duals!.Fixed![row.Key], 1e-5));
        foreach (var (row, name) in model.Constraints.Names.Index().TakeLast(8))
            AssertSupports(model, row, ours.Duals!.Relaxation![name], $"Seed {seed}, relaxed");
    }

    /// <summary>Ten products share a machine for 16 weeks. Set-ups cost far more than the squares, so the relaxation is weak.</summary>
    [Fact]
    public void Lot_sizing_is_handed_to_an_engine_with_cuts()
    {
        var (random, builder, cost) = (new Random(1), new ModelBuilder(), new FunctionBuilder());
        var loads = Enumerable.Range(0, 16).Select(_ => new FunctionBuilder()).ToList();
        for (var product = 0; product < 10; product++)
        {
            int? stock = null;
            foreach (var (week, load) in loads.Index())
            {
                var made = builder.AddVariable($"x{product}_{week}", lower: 0, upper: 900);
                var setUp = builder.AddVariable($"y{product}_{week}", VariableType.Binary);
                builder.SetIndicator(made, setUp);
                var balance = stock is { } before ? new FunctionBuilder().AddLinear(before, 1) : new FunctionBuilder();
                stock = builder.AddVariable($"s{product}_{week}", lower: 0, upper: 2000);
                var demand = random.Next(20, 120);
                builder.AddConstraint(null, balance.AddLinear(made, 1).AddLinear(stock.Value, -1).Build(), demand, demand);
                cost.AddLinear(setUp, 600).AddProduct(made, made, 0.002).AddLinear(stock.Value, 1);
                load.AddLinear(made, 1).AddLinear(setUp, 20);
            }
        }

        loads.ForEach(load => builder.AddConstraint(null, load.Build(), double.NegativeInfinity, 1100));
        builder.SetObjective(Sense.Minimize, cost.Build());
        var (result, log) = builder.Build().SolveAloud(new SolveOptions { NodeLimit = 200 });
        Assert.Contains("The gap is too wide to close without cuts. The next engine takes over.", log);
        Assert.True(result.Statistics.Engine != "flow" && result.Objective is not null);
    }

    /// <summary>Each block's least average cost is 2·√(d·c) when no bound cuts it short; with no square it tends to the linear cost.</summary>
    [Theory]
    [InlineData("x^2", "null", 20)]
    [InlineData("x^2", "1e30", 20)]
    [InlineData("3*x", "1e8", 3.000001)]
    public void An_absent_or_huge_bound_takes_no_share_of_a_relaxation_dual(string cost, string upper, double dual)
    {
        var result = Json($$"""
            {"variables": [{"name": "x", "lower": 0, "upper": {{upper}}, "indicator": "y"}, {"name": "y", "type": "binary"},
                           {"name": "z", "lower": 0, "upper": {{upper}}, "indicator": "w"}, {"name": "w", "type": "binary"}],
             "objective": {"expression": "{{cost}} + z^2 + 100*y + 200*w"}, "constraints": [{"name": "sum", "expression": "x + z == 1"}]}
            """).Solve();
        Assert.Equal("knapsack", result.Statistics.Engine);
        AssertClose(dual, result.Duals!.Relaxation!["sum"], 1e-5);
    }

    [Fact]
    public void A_shifted_cone_gets_the_general_engines_duals()
    {
        var model = Json("""
            {"variables": [{"name": "x", "lower": 0}, {"name": "y", "type": "binary"}, {"name": "z", "lower": 0}, {"name": "s"}, {"name": "t", "lower": 0},
                           {"name": "w", "lower": 0, "upper": 9}],
             "objective": {"expression": "2*z + y + 4*w^2"},
             "constraints": [{"name": "cone", "expression": "3*x^2 + s^2 - t^2 <= 0"}, {"name": "s", "expression": "2*s - z + y == 0"},
                             {"name": "t", "expression": "z + y - 2*t == 0"}, {"name": "link", "expression": "x <= 1.5*y"}, {"name": "sum", "expression": "x + w == 5"}]}
            """);
        var (ours, theirs) = (model.Solve(), model.Solve(new SolveOptions(), General));
        Assert.Equal("knapsack", ours.Statistics.Engine);
        Assert.Equal(theirs.Duals!.Fixed!.Keys, ours.Duals!.Fixed!.Keys);
        foreach (var (row, dual) in theirs.Duals.Fixed)
            AssertClose(dual, ours.Duals.Fixed[row], 1e-6);
    }

    [Theory]
    [InlineData("3", "facility")]
    [InlineData("2", "dense")]
    public void A_sum_switches_its_variables_only_when_it_is_no_capacity(string limit, string engine)
    {
        var customers = Enumerable.Range(0, 3).ToList();
        var model = Lp($"""
            min
             cost: 5 a + 20 b + {string.Join(" + ", customers.Select(j => $"p{j} + 2 q{j}"))} + [ 2 p0^2 ] / 2
            st
             {string.Concat(customers.Select(j => $" c{j}: p{j} + q{j} = 1\n"))}
             first: p0 + p1 + p2 - {limit} a <= 0
             second: q0 + q1 + q2 - 100 b <= 0
            bin
             a b
            end
            """);
        var result = model.Solve();
        Assert.Equal((engine, engine == "facility" ? 9 : 26), (result.Statistics.Engine, Math.Round(result.Objective!.Value, 9)));
    }

    /// <summary>The general engine's relaxation without the further switches that probing finds, which make it a different one.</summary>
    private static Result RelaxOnStatedSwitches(Model model)
    {
        var run = new SolveRun(model, new SolveOptions { Relax = true }, new Budget(null, TestContext.Current.CancellationToken), null);
        var prepared = new Planner(run).Lifted;
        var stated = prepared.Lifted.WithStatedSwitches(new Switches(prepared.Lifted.Formulation));
        return ResultBuilder.Build(model, run, new RootRelaxation(prepared, stated, _ => null).AsFindings());
    }

    private static void AssertSame(Result expected, Result actual, int seed) => Assert.True(
        expected.Status == actual.Status && !(Math.Abs(expected.Objective - actual.Objective ?? 0) > 2e-6 * (1 + Math.Abs(expected.Objective ?? 0))),
        $"Seed {seed}{(actual.Relaxed ? ", relaxed" : "")}: {actual.Status} {actual.Objective}, "
        + $"but the general engine gives {expected.Status} {expected.Objective}.");

    private static void AssertSupports(Model model, int row, double dual, string label)
    {
        var (rows, sign) = (model.Constraints, model.Sense == Sense.Maximize ? -1 : 1);
        var step = 0.01 * Math.Abs(rows.Linear.CoefficientsOf(row)[0]);
        double? ValueAt(double shift) => (model with
        {
            Constraints = rows with
            {
                Lower = rows.Lower.SetItem(row, rows.Lower[row] + shift),
                Upper = rows.Upper.SetItem(row, rows.Upper[row] + shift),
            },
        }).Solve(new SolveOptions { Relax = true }).Objective;
        foreach (var shift in new[] { -step, step })
            Assert.False(sign * (ValueAt(shift) - ValueAt(0) - dual * shift) < -1e-5, $"{label}: the dual {dual} of row {row}.");
    }

    private static Model Fixed(Model model, IReadOnlyDictionary<string, double> values)
    {
        var variables = model.Variables;
        double Bound(int variable, double bound) => values[variables.Names[variable]] is var value
            && (variables.IsBinary(variable) || (variables.IsSemi(variable) && value == 0)) ? value : bound;
        return model with
        {
            Variables = variables with
            {
                Lower = [.. variables.Lower.Select((bound, variable) => Bound(variable, bound))],
                Upper = [.. variables.Upper.Select((bound, variable) => Bound(variable, bound))],
                Types = [.. variables.Types.Select(type => type == VariableType.Semicontinuous ? VariableType.Continuous : type)],
            },
        };
    }
}
