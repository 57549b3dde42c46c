using PerspectiveApi.Formats;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Tests.Oracle;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Solving.Tests;

public sealed class OrderedSetTests
{
    /// <summary>Without its sets it would reach 0. The best neighbours are c and S1, which exclude each other, so S1 is alone: 9 + 1 + 4.</summary>
    private const string Overlapping = """
        {"variables": [{"name": "a"}, {"name": "b"}, {"name": "c"}, {"name": "S1"}],
         "objective": {"expression": "(a - 3)^2 + (b + 1)^2 + (c - 2)^2 + (S1 + 4)^2"},
         "sos": [{"name": "x y", "type": 2, "variables": ["S1", "a", "c", "b"], "weights": [4, 1, 3, 2]}, {"type": 1, "variables": ["c", "S1"]}]}
        """;

    [Fact]
    public void The_optimum_is_the_best_over_every_choice_of_members()
    {
        var seen = new HashSet<Status>();

        // In the last two, open bounds defeat the tree's LPs: one is infeasible and the other unbounded.
        foreach (var seed in Enumerable.Range(0, 120).Concat([427, 586]))
        {
            var model = Draw(new Random(seed));
            var pieces = Pieces(model).Select(piece => piece.Solve(new SolveOptions { Gap = 1e-8 }, new Overrides())).ToList();
            var best = pieces.Min(piece => piece.Objective);
            var expected = pieces.Exists(piece => piece.Status == Status.Unbounded) ? Status.Unbounded
                : best is null ? Status.Infeasible : Status.Optimal;

            var result = model.Solve(new SolveOptions { Gap = 1e-8, Seed = seed % 2 }, new Overrides());

            Assert.True(expected == result.Status, $"Seed {seed}: {result.Status}, not {expected}.");
            Assert.True(
                expected != Status.Optimal || Math.Abs(best!.Value - result.Objective!.Value) < 1e-5,
                $"Seed {seed}: {result.Objective}, not {best}.");
            Assert.Equal(model.Variables.Names, result.Values?.Keys ?? model.Variables.Names);
            seen.Add(expected);
        }

        Assert.Equal(3, seen.Count);
    }

    [Theory]
    [InlineData(Method.Auto)]
    [InlineData(Method.Plain)]
    [InlineData(Method.Cuts)]
    [InlineData(Method.Conic)]
    [InlineData(Method.Ap2r)]
    [InlineData(Method.Ap2rPlus)]
    [InlineData(Method.Scip)]
    public void Every_method_honours_the_sets(Method method)
    {
        var result = Problems.Json(Overlapping).Solve(new SolveOptions { Method = method });

        Problems.AssertClose(14, result.Objective, 1e-4);
        Assert.Equal([0, 0, 0], result.Values!.Values.Take(3));
    }

    [Fact]
    public void A_set_bounds_a_model_whose_relaxation_is_unbounded()
    {
        var result = Problems.Lp("Maximize\n x + y\nSubject To\n -3 <= x - y <= 2\nSOS\n s: S1:: x:1 y:2\nEnd").Solve();

        Assert.Equal((Status.Optimal, 3), (result.Status, result.Objective));
    }

    [Fact]
    public void The_checker_takes_only_exact_zeros_outside_the_neighbours()
    {
        var model = Problems.Json(Overlapping);

        Assert.Equal(0, SolutionChecker.MaxViolation(model, [0, 5, -5, 0]));
        Assert.Equal(double.PositiveInfinity, SolutionChecker.MaxViolation(model, [1e-12, 5, -5, 0]));
        Assert.Equal(double.PositiveInfinity, SolutionChecker.MaxViolation(model, [1, 0, 1, 0]));
        Assert.Equal(double.PositiveInfinity, SolutionChecker.MaxViolation(model, [0, 0, 1, 1]));
    }

    [Theory]
    [InlineData("json")]
    [InlineData("lp")]
    [InlineData("mps")]
    [InlineData("nl")]
    public void An_export_keeps_the_sets(string format)
    {
        foreach (var (text, optimum) in Exports(format))
            Problems.AssertClose(optimum, ProblemReader.Read(text, format).Model.Solve().Objective, 1e-6);
    }

    [Fact]
    public void Scip_reads_the_exported_sets_as_we_do()
    {
        ScipExecutable.Require();
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            var files = ((string[])["lp", "mps", "nl"])
                .SelectMany(format => Exports(format).Select((export, index) => (Name: $"{index}.{format}", export))).ToList();
            files.ForEach(file => File.WriteAllBytes(Path.Combine(folder.FullName, file.Name), file.export.Text));
            foreach (var (file, answer) in files.Zip(ScipExecutable.Solve(folder.FullName, files.ConvertAll(file => file.Name))))
                Assert.True(Math.Abs(answer.Objective - file.export.Optimum) < 1e-3, answer.Log);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Sets that overlap, one set alone, and a reformulation.</summary>
    private static IEnumerable<(byte[] Text, double Optimum)> Exports(string format)
    {
        var both = Problems.Json(Overlapping.Replace("\"}", "\", \"lower\": -9, \"upper\": 9}").Replace("^2\", \"lower\": -9, \"upper\": 9", "^2\""));
        foreach (var (model, method, optimum) in new[]
            { (both, Method.Plain, 14.0), (both with { OrderedSets = [both.OrderedSets[0]] }, Method.Plain, 10), (both, Method.Cuts, 14) })
        {
            using var file = new MemoryStream();
            ModelWriter.Write(Solver.Reformulate(model, new SolveOptions { Method = method }, TestContext.Current.CancellationToken), format, file);
            yield return (file.ToArray(), optimum);
        }
    }

    /// <summary>The model without its sets, once for each way to choose the members that may leave 0.</summary>
    private static IEnumerable<Model> Pieces(Model model)
    {
        IEnumerable<IEnumerable<int>> choices = [[]];
        foreach (var set in model.OrderedSets)
        {
            choices = choices.SelectMany(zeros => Enumerable.Range(0, set.Variables.Length - set.Type + 1)
                .Select(start => zeros.Concat(set.Variables.RemoveRange(start, set.Type)))).ToList();
        }

        foreach (var zeros in choices)
        {
            var piece = new ModelDraft(model with { OrderedSets = [] });
            foreach (var variable in zeros)
                piece.Add(new DraftRow("zero", new FunctionBuilder().AddLinear(variable, 1).Build(), 0, 0));
            yield return piece.Build();
        }
    }

    /// <summary>Five members of every kind, most with an open side, under a linear or a convex cost.</summary>
    private static Model Draw(Random random)
    {
        const double Open = double.PositiveInfinity;
        var (model, cost, isCurved) = (new ModelBuilder(), new FunctionBuilder(), random.Next(2) == 0);
        var on = model.AddVariable("on", VariableType.Binary);
        cost.AddLinear(on, 1);
        var members = new int[5];
        for (var index = 0; index < members.Length; index++)
        {
            (VariableType Type, double Lower, double Upper)[] kinds =
            [
                (VariableType.Continuous, -Open, Open), (VariableType.Continuous, 0, Open), (VariableType.Continuous, 0, Open),
                (VariableType.Continuous, -Open, 2), (VariableType.Continuous, -2, 3), (VariableType.Semicontinuous, 1, 4),
                (VariableType.Integer, -1, 3), (VariableType.Binary, 0, 1), (VariableType.Continuous, 1, Open),
            ];
            var (type, lower, upper) = kinds[random.Next(kinds.Length)];
            members[index] = model.AddVariable($"x{index}", type, lower, upper);
            if (random.Next(5) == 0)
                model.SetIndicator(members[index], on);
            cost.AddLinear(members[index], random.Next(-5, 6)).AddProduct(members[index], members[index], isCurved ? random.Next(1, 3) : 0);
        }

        model.SetObjective(Sense.Minimize, cost.AddProduct(members[0], members[1], isCurved ? 1 : 0).Build());
        for (var row = random.Next(3); row < 3; row++)
        {
            var body = members.Aggregate(new FunctionBuilder(), (sum, member) => sum.AddLinear(member, random.Next(-2, 4))).Build();
            model.AddConstraint(null, body, random.Next(3) == 0 ? -Open : random.Next(-4, 3), random.Next(3, 8));
        }

        for (var set = random.Next(2); set < 2; set++)
        {
            random.Shuffle(members);
            model.AddOrderedSet(null, random.Next(1, 3), members[..(set == 0 ? 3 : random.Next(3, 6))]);
        }

        return model.Build();
    }
}
