using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>
/// The study of Bestuzheva, Gleixner and Vigerske with this solver: each setting of the perspective cuts on 30 convex and 30 nonconvex
/// instances with switched nonlinear variables, drawn by seed. One that every setting solves quickly is run in three permutations too.
/// </summary>
internal sealed class StudyFamily : IFamily
{
    private const int Drawn = 30;
    private const int Permutations = 3;
    private const double Quick = 2;
    private const string Detection = "detection";

    /// <summary>On a convex model, all but the first are the same.</summary>
    private static readonly (string Name, SolveOptions Options)[] Settings =
    [
        ("Off", new() { PerspectiveCuts = PerspectiveCuts.Off }),
        ("Convex", new() { PerspectiveCuts = PerspectiveCuts.Convex }),
        ("All", new() { Tightening = true, BoxCuts = false }),
        ("All, no tightening", new() { Tightening = false, BoxCuts = false }),
        ("All, with boxes", new() { Tightening = true, BoxCuts = true }),
    ];

    public double TimeLimit => 10;

    public IEnumerable<Run> Runs(Settings settings)
    {
        var instances = MinlpInstance.ReadIndex(settings.PathOf("minlplib"));
        var shuffled = instances.Where(instance => instance.Switched > 0).ToArray();
        new Random(1).Shuffle(shuffled);
        return shuffled.GroupBy(instance => instance.IsInConvexSet).OrderBy(kind => !kind.Key).SelectMany(kind => kind.Take(Drawn))
            .Select(instance => new Run(instance.Name, instance.IsInConvexSet ? "Convex" : "Nonconvex", () => Measure(instance, settings)))
            .Prepend(new Run(Detection, Detection, () => Detect(instances)));
    }

    public string Tabulate(IReadOnlyList<Row> rows) =>
        Table.Markdown(["Switched terms", "Instances"], rows.Where(row => row.Group == Detection).SelectMany(row => row.Measured.Figures)
            .Select(figure => new[] { figure.Key, $"{figure.Value}" }))
        + "\n" + Table.Markdown(["Models", "Perspective cuts", "Solved", "Mean s", "Mean nodes", "Root gap, mean", "Root better, worse than off"],
            rows.Where(row => row.Group != Detection).GroupBy(row => row.Group, row => row.Measured.Figures).SelectMany(Lines));

    /// <summary>Time and nodes are over the runs that some setting solves. A root is better when its gap is 5% smaller.</summary>
    private static IEnumerable<string[]> Lines(IGrouping<string, Dictionary<string, double>> group)
    {
        var names = Settings.Select(setting => setting.Name).Where(name => group.First().ContainsKey($"{name}/0/solved")).ToList();
        var runs = group.SelectMany(figures => Enumerable.Range(0, 1 + Permutations).Where(seed => figures.ContainsKey($"Off/{seed}/solved"))
            .Select(Func<string, string, double> (seed) => (name, figure) => figures[$"{name}/{seed}/{figure}"])).ToList();
        var solved = runs.FindAll(run => names.Exists(name => run(name, "solved") > 0));
        string Mean(string name, string figure, double shift, string format) =>
            solved.Count == 0 ? "" : Table.ShiftedMean(solved.Select(run => run(name, figure)), shift).ToString(format, null);
        int Beats(string one, string other) => runs.Count(run => run(one, "root") < 0.95 * run(other, "root") - 1e-4);
        return names.Select(name => new[]
        {
            group.Key, name, $"{runs.Count(run => run(name, "solved") > 0)} of {runs.Count}", Mean(name, "seconds", 1, "0.00"),
            Mean(name, "nodes", 100, "0"), $"{runs.Average(run => run(name, "root")):0.0%}", $"{Beats(name, "Off")}, {Beats("Off", name)}",
        });
    }

    private static Measurement Measure(MinlpInstance instance, Settings settings)
    {
        var (model, figures, fault) = (ProblemReader.ReadFile(instance.Path).Model, new Dictionary<string, double>(), (string?)null);
        var results = new List<Result>();
        for (var seed = 0; seed == 0 || (seed <= Permutations && results.TrueForAll(IsQuick)); seed++)
        {
            foreach (var (name, options) in Settings.Take(instance.IsInConvexSet ? 2 : Settings.Length))
            {
                var result = settings.Solve(model, options with { Seed = seed });
                var (best, root) = (instance.BestValue, result.Statistics.RootBound);
                figures[$"{name}/{seed}/solved"] = result.Status == Status.Optimal ? 1 : 0;
                figures[$"{name}/{seed}/seconds"] = result.Statistics.Seconds;
                figures[$"{name}/{seed}/nodes"] = result.Statistics.Nodes;
                figures[$"{name}/{seed}/root"] = Math.Abs(best - root ?? double.NaN) / Math.Max(Math.Abs(best), 1e-6) is < 1 and var gap ? gap : 1;
                fault ??= instance.Contradiction(model.Sense, result) is { } wrong ? $"{name}, seed {seed}: {wrong}" : null;
                results.AddRange(seed == 0 ? [result] : []);
            }
        }

        return Measurement.Of(results[^1]) with { Figures = figures, Fault = fault };
    }

    private static bool IsQuick(Result result) => result is { Status: Status.Optimal, Statistics.Seconds: < Quick };

    private static Measurement Detect(List<MinlpInstance> instances)
    {
        var counts = instances.CountBy(instance =>
        {
            var model = ProblemReader.ReadFile(instance.Path).Model;
            var prepared = new Planner(new SolveRun(model, new SolveOptions(), new Budget(null, CancellationToken.None), null)).Lifted;
            var formulation = prepared.Lifted.Formulation;
            var switched = formulation.Atoms
                .Where(atom => prepared.Switches.Of(atom).Length > 0
                    || (atom is { Curve: not null, S.IsConstant: false } && formulation.IsBinary(atom.S.Column)))
                .ToList();
            return switched.Count == 0 ? "None" : switched.TrueForAll(atom => atom.IsConvex) ? "Convex only"
                : switched.Exists(atom => atom.IsConvex) ? "Both kinds" : "Nonconvex only";
        });
        var figures = counts.OrderBy(count => count.Key).ToDictionary(count => count.Key, count => (double)count.Value);
        return new Measurement(true, null, null, 0, 0) { Figures = figures };
    }
}
