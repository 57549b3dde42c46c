using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Search;
using PerspectiveApi.Solving.Tests.Oracle;
using PerspectiveApi.Templates;
using PerspectiveApi.Templates.Generation;
using static PerspectiveApi.Solving.Tests.Problems;

namespace PerspectiveApi.Solving.Tests;

/// <summary>Each solve is cut into short ones, which see only the boxes that those before them have left.</summary>
public sealed class ContinuationTests
{
    private const int MostSolves = 100;

    /// <summary>The method and the order change from one solve to the next, and with them the engine and what presolve removes.</summary>
    [Fact]
    public void Random_models_that_change_engine_between_solves_agree_with_enumeration()
    {
        Method[] methods = [Method.Plain, Method.Cuts, Method.Auto, Method.Ap2r];
        var continued = 0;
        for (var seed = 0; seed < 120; seed++)
        {
            var model = RandomModel.Draw(seed, maxBlocks: 9);
            if (Enumeration.Solve(model) is var cost && !double.IsFinite(cost))
                continue;
            var solves = AssertReaches(model.ToModel(Units.Same), cost, step =>
                new SolveOptions { Method = methods[step % methods.Length], Seed = step, Gap = 1e-7, NodeLimit = 1 + step });
            continued += solves > 1 ? 1 : 0;
        }

        Assert.True(continued > 20, $"Only {continued} were continued.");
    }

    [Theory]
    [InlineData("mean-variance", 80, null, Method.Auto, 1, 25)]
    [InlineData("mean-variance", 80, null, Method.Auto, 2, 25)]
    [InlineData("mean-variance", 25, null, Method.Cuts, 2, 5)]
    [InlineData("mean-variance", 20, null, Method.Conic, 1, 5)]
    [InlineData("factor-model", 200, null, Method.Auto, 1, 1)]
    [InlineData("network", 60, "h-l", Method.Auto, 1, 1)]
    [InlineData("sensor", 500, "h", Method.Auto, 1, 1)]
    [InlineData("facility", 15, null, Method.Auto, 1, 2)]
    [InlineData("unit-commitment", 5, "thermal", Method.Auto, 1, 3)]
    [InlineData("ofdma", 24, "0.9", Method.Auto, 1, 2)]
    public void A_family_that_is_solved_in_parts_has_the_same_optimum(string family, int size, string? kind, Method method, int threads, int nodes)
    {
        var solves = Enumerable.Range(1, 2).Sum(seed =>
        {
            var shape = family == "network" ? "nodes" : null;
            var model = Json(Generate(family, new GeneratorOptions { Size = size, Class = kind, Shape = shape, Seed = seed }).ToJsonString());
            var options = new SolveOptions { Method = method, Gap = family is "factor-model" or "network" ? 1e-7 : 1e-4, Threads = threads };
            return AssertReaches(model, model.Sign * model.Solve(options).Objective!.Value, step => options with { NodeLimit = nodes + step * step });
        });
        Assert.True(solves > 2);
    }

    [Theory, InlineData(1), InlineData(2)]
    public void Priced_chains_whose_nodes_are_given_away_and_taken_back_agree_with_enumeration(int threads)
    {
        var lender = new Lender();
        foreach (var fleet in Enumerable.Range(0, 6).Select(seed => new SmallFleet(seed)))
        {
            var result = Continue(fleet.Model, new SolveOptions { Gap = 1e-7, NodeLimit = 1_000_000, Threads = threads }, lender);
            Assert.Equal((Status.Optimal, "branch-and-price"), (result.Status, result.Statistics.Engine));
            AssertClose(fleet.Costs().Min(), result.Objective, 1e-6);
        }

        Assert.True(lender.Loans > 0);
    }

    [Theory, InlineData(Method.Plain), InlineData(Method.Cuts), InlineData(Method.Conic)]
    public void What_an_earlier_solve_has_proved_is_not_searched_again(Method method)
    {
        var model = Portfolio(Covariance(20, 60, seed: 1), maxAssets: 3);
        var first = model.Solve(new SolveOptions { Method = method });
        Result Again(double? bound, double gap) => Solver.Continue(
            model, new SolveOptions { Method = method, Gap = gap, Start = first.Values }, new SolveProgress(null, bound, null, 0, 0), null, null,
            TestContext.Current.CancellationToken);
        var again = Again(first.Bound, gap: 1e-4);

        Assert.Equal(Status.Optimal, again.Status);
        AssertClose(first.Duals!.Fixed!["budget"], again.Duals!.Fixed!["budget"], 1e-6);
        Assert.True(again.Statistics.Nodes <= 1 && first.Statistics.Nodes > 1);
        Assert.True(Again(0.999 * first.Bound, gap: 1e-4).Statistics.Nodes > 1);
        Assert.True(Again(2 * first.Bound, gap: 1e-4).Statistics.Nodes > 1);
    }

    [Fact]
    public void What_branch_and_cut_has_learnt_about_branching_goes_with_its_boxes()
    {
        var model = Portfolio(Covariance(25, 60, seed: 1), maxAssets: 5);
        var first = new Keeper(null);
        Continue(model, new SolveOptions { Method = Method.Cuts, NodeLimit = 20 }, first);
        var second = new Keeper(first.Left[0]);
        Continue(model, new SolveOptions { Method = Method.Cuts, NodeLimit = 1 }, second);
        double Observations(Keeper keeper) => keeper.Left[0].Branchings.Sum(record => record.Count);

        Assert.InRange(Observations(first), 20, Observations(second));
    }

    [Fact]
    public void Chains_that_are_solved_in_parts_have_the_same_optimum()
    {
        var solves = Chains.HandWrittenTests.Priced(count: 6).Sum(known => AssertReaches(known.Model, known.Model.Sign * known.Best.Objective!.Value,
            step => new SolveOptions { Gap = 1e-5, NodeLimit = 1 + 2 * step * step }));
        Assert.True(solves > 6);
    }

    [Fact]
    public void A_nonconvex_model_that_is_solved_in_parts_has_the_same_optimum()
    {
        var model = ProblemReader.ReadFile(Repository.PathOf("examples/ac-power-flow.json")).Model;
        var options = new SolveOptions { Gap = 1e-5 };
        Assert.True(AssertReaches(model, model.Sign * model.Solve(options).Objective!.Value, step => options with { NodeLimit = 5 + 3 * step }) > 1);
    }

    [Fact]
    public void A_smooth_loss_that_is_solved_in_parts_has_the_same_optimum()
    {
        var model = LossTests.Regression("log(1 + exp(U))", ridge: 0.1, hasIntercept: true, sign: 1);
        Assert.True(AssertReaches(model, model.Solve().Objective!.Value, step => new SolveOptions { Gap = 1e-6, NodeLimit = 1 + step }) > 1);
    }

    [Fact]
    public void Saving_the_open_nodes_leaves_the_search_as_it_is()
    {
        var model = Portfolio(Covariance(40, 60, seed: 1), maxAssets: 6);
        var keeper = new Keeper(null);
        var (alone, kept) = (model.Solve(new SolveOptions()), Continue(model, new SolveOptions(), keeper));

        Assert.True(keeper.Visits > 1);
        Assert.Equal((alone.Statistics.Nodes, alone.Bound), (kept.Statistics.Nodes, kept.Bound));
    }

    /// <summary>
    /// Eight of 16 independent assets that are nearly alike. No bound prunes early, so lost boxes would show in the count of nodes. It may
    /// rise, since a node that comes back teaches the branching rule nothing.
    /// </summary>
    [Theory, InlineData(1), InlineData(2)]
    public void A_tree_that_gives_its_nodes_away_and_takes_them_back_searches_them_all(int threads)
    {
        var assets = Enumerable.Range(0, 16).ToList();
        var model = Portfolio([.. assets.Select(i => assets.Select(j => i == j ? 1 + 0.01 * i : 0).ToArray())], maxAssets: 8, buyIn: 0);
        var options = new SolveOptions { Method = Method.Plain, NodeLimit = 1_000_000, Threads = threads };
        var (alone, lent) = (model.Solve(options), Continue(model, options, new Lender()));

        AssertClose(alone.Objective!.Value, lent.Objective, 1e-4);
        Assert.InRange((double)lent.Statistics.Nodes / alone.Statistics.Nodes, 0.8, 2);
    }

    [Theory, InlineData(Method.Plain), InlineData(Method.Cuts), InlineData(Method.Auto), InlineData(Method.Conic)]
    public void Random_models_whose_nodes_are_given_away_and_taken_back_agree_with_enumeration(Method method)
    {
        for (var seed = 200; seed < 280; seed++)
        {
            var model = RandomModel.Draw(seed, maxBlocks: 9);
            if (Enumeration.Solve(model) is var cost && !double.IsFinite(cost))
                continue;
            var result = Continue(model.ToModel(Units.Same), new SolveOptions { Method = method, Gap = 1e-7, NodeLimit = 1_000_000 }, new Lender());
            Assert.Equal(Status.Optimal, result.Status);
            Assert.Equal(cost, (model.Maximises ? -1 : 1) * result.Objective!.Value, 1e-5 * (1 + Math.Abs(cost)));
        }
    }

    [Fact]
    public void A_leaf_that_is_being_solved_when_the_search_is_stopped_stays_open()
    {
        using var stop = new CancellationTokenSource();
        var (keeper, leaf) = (new Keeper(null), new InterruptedLeaf(stop));
        var model = Portfolio(Covariance(3, 9, seed: 1), maxAssets: 1);
        var run = new SolveRun(model, new SolveOptions(), new Budget(null, stop.Token), null) { Keeper = keeper };
        var tree = new BranchAndBound(run) { Boxes = () => new BoxMap([], values => values) };

        var findings = tree.Run(new Node(leaf), new SearchKit(leaf, new PseudoCostBranching(0)));

        Assert.Equal((Limit.Cancelled, leaf.Bound), (findings.Limit, findings.Bound));
        Assert.Equal((1, double.PositiveInfinity), (keeper.Left[0].Count, keeper.Left[0].ClosedBound));
    }

    [Fact]
    public void A_tree_that_is_cut_down_to_size_keeps_its_bound_and_its_optimum()
    {
        var model = Portfolio(Covariance(40, 60, seed: 1), maxAssets: 6);
        var keeper = new Keeper(null);
        Continue(model, new SolveOptions { NodeLimit = 30 }, keeper);
        foreach (var bytes in new[] { keeper.Left[0].Pack().Length / 3, 0 })
        {
            var small = keeper.Left[0].Within(bytes);
            Assert.Equal(keeper.Left[0].Bound, small.Bound);
            Assert.True(bytes > 0 || small.Count == 1);
            AssertClose(model.Solve().Objective!.Value, Continue(model, new SolveOptions { Gap = 1e-8 }, new Keeper(small)).Objective, 1e-4);
        }
    }

    [Fact]
    public void An_engine_with_no_tree_to_keep_still_has_the_earlier_bound_nodes_and_seconds()
    {
        var model = Portfolio(Covariance(20, 60, seed: 1), maxAssets: 3);
        var bound = 0.999 * model.Solve().Objective;
        var result = Solver.Continue(
            model, new SolveOptions { Method = Method.Scip, NodeLimit = 1 }, new SolveProgress(null, bound, null, 1000, 50), new Keeper(null), null,
            TestContext.Current.CancellationToken);

        Assert.Equal(bound, result.Bound);
        Assert.True(result.Statistics is { Nodes: >= 1000, Seconds: > 50 });
    }

    private static Result Continue(Model model, SolveOptions options, ITreeKeeper keeper) =>
        Solver.Continue(model, options with { SkipsConflict = true }, null, keeper, null, TestContext.Current.CancellationToken);

    /// <summary>Each solve ends with two parts, which are solved apart and share only the best solution so far.</summary>
    /// <returns>The number of solves.</returns>
    private static int AssertReaches(Model model, double optimum, Func<int, SolveOptions> optionsOf)
    {
        var tolerance = 2 * optionsOf(0).Gap * Math.Abs(optimum) + 1e-6 * Math.Max(Math.Abs(optimum), Solver.GapFloor(model));
        var (parts, best, closed, step) = (new Queue<OpenTree?>([null]), double.PositiveInfinity, double.PositiveInfinity, 0);
        Dictionary<string, double>? solution = null;
        while (parts.TryDequeue(out var part))
        {
            Assert.True(step < MostSolves, "The search does not end.");
            var keeper = new Keeper(part is null ? null : part with { Solution = solution });
            var result = Continue(model, optionsOf(step++), keeper);
            if (model.Sign * result.Objective is { } cost && cost < best)
                (best, solution) = (cost, result.Values!.ToDictionary());
            if (result.Limit is null)
                closed = Math.Min(closed, model.Sign * result.Bound ?? (result.Status == Status.Infeasible ? closed : double.NegativeInfinity));
            else if (keeper.Left.Count == 0)
                parts.Enqueue(part);
            closed = keeper.Left.Select(tree => tree.ClosedBound).Append(closed).Min();
            keeper.Left.FindAll(tree => tree.Count > 0 && result.Limit is not null).ForEach(parts.Enqueue);
            Assert.True(parts.Select(tree => tree?.Bound ?? optimum).Append(closed).Min() <= optimum + tolerance, "The parts have lost the optimum.");
        }

        Assert.Equal(optimum, best, tolerance);
        Assert.Equal(optimum, closed, tolerance);
        return step;
    }

    /// <summary>Has nothing to split, and is stopped before it has its solution.</summary>
    private sealed class InterruptedLeaf(CancellationTokenSource stop) : IRelaxation, ISubproblem
    {
        public double Bound => 1;

        public ReadOnlySpan<Candidate> Candidates => [];

        public long Work => 0;

        public long Bytes => 0;

        public RelaxationStatus Solve(Node node, double cutoff) => RelaxationStatus.Bounded;

        public Solution? Complete()
        {
            stop.Cancel();
            return null;
        }

        public double Tighten(Node node, double cutoff) => double.PositiveInfinity;

        public bool TryNarrow(Node node, double cutoff) => false;

        public void SaveWarmStart(Node node)
        {
        }

        public Candidate? FindAnySplit() => null;
    }

    /// <summary>Takes half of the nodes at every chance, and brings them back when the tree has run dry.</summary>
    private sealed class Lender : ITreeKeeper
    {
        private readonly Stack<OpenTree> lent = new();

        public int Loans { get; private set; }

        public string? FallBack => null;

        public bool IsDue => true;

        public bool TryResume(IOpenNodes nodes)
        {
            lent.Clear();
            return false;
        }

        public void Visit(IOpenNodes nodes)
        {
            if (nodes.Count > 1)
                lent.Push(nodes.Split());
        }

        public bool TryWait(IOpenNodes nodes)
        {
            if (!lent.TryPop(out var tree))
                return false;
            Loans++;
            nodes.Add(tree);
            nodes.SetBoundElsewhere(lent.Select(other => other.Bound).Append(double.PositiveInfinity).Min());
            return true;
        }

        public void End(IOpenNodes nodes)
        {
        }
    }

    private sealed class Keeper(OpenTree? saved) : ITreeKeeper
    {
        private bool hasBegun;

        public List<OpenTree> Left { get; private set; } = [];

        public int Visits { get; private set; }

        public bool GoesOn => saved is not null && !hasBegun;

        public string? FallBack => null;

        public bool IsDue => true;

        public bool TryResume(IOpenNodes nodes)
        {
            var resumes = GoesOn;
            hasBegun = true;
            if (resumes)
                nodes.Add(saved!);
            return resumes;
        }

        public void Visit(IOpenNodes nodes)
        {
            Visits++;
            nodes.Read();
        }

        public bool TryWait(IOpenNodes nodes) => false;

        public void End(IOpenNodes nodes)
        {
            var given = nodes.Split();
            Left = [.. new[] { nodes.Read(), given }.Select(tree => OpenTree.Unpack(tree.Pack())!)];
            nodes.Add(given);
        }
    }
}
