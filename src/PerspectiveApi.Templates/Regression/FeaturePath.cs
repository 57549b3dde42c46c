using System.Diagnostics;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates.Regression;

/// <summary>
/// The best fit of at most 1, 2, ... features, up to the problem's own limit. It is traced upwards, so that each size starts from a fit that is
/// feasible for it.
/// </summary>
internal sealed class FeaturePath
{
    /// <summary>A size may take this many times its even share of the time that is left.</summary>
    private const double Shares = 3;

    private static readonly string[] Figures = ["count", "intercept", "residualSumOfSquares", "rSquared"];

    private readonly List<Point> points = [];

    /// <summary>The sizes that have neither a proved fit nor a proof that there is none.</summary>
    public int Unproved => points.Count(point => point.Status is not (Status.Optimal or Status.Infeasible));

    /// <param name="own">The problem's own solution, which is that of the last size.</param>
    /// <param name="options">With the time limit of the whole path.</param>
    public static FeaturePath Trace(RegressionProblem problem, int sizes, Result own, SolveOptions options, Func<Model, SolveOptions, Result> solve)
    {
        var (path, clock, isCancelled) = (new FeaturePath(), Stopwatch.StartNew(), false);
        var (rows, last) = (problem.Model.Constraints, Describe(problem, own));
        var row = rows.Names.IndexOf(RegressionProblem.Count);
        var chosen = rows.Linear.Evaluate(row, [.. own.Values!.Values]);
        IReadOnlyDictionary<string, double>? start = null;
        options = options with { Multipliers = null, Proof = false, Solutions = 1, SkipsConflict = true };
        for (var size = 1; size <= sizes; size++)
        {
            var left = options.TimeLimit - clock.Elapsed.TotalSeconds;
            var point = new Point(Status.NoSolution, null, null, null);
            if (size == sizes || (size >= chosen && own.Status == Status.Optimal))
            {
                point = last;
            }
            else if (!isCancelled && !(left <= 0))
            {
                var model = problem.Model with { Constraints = rows with { Upper = rows.Upper.SetItem(row, size) } };
                var result = solve(model, options with { Start = start, TimeLimit = left * Shares / (Shares + sizes - size - 1) });
                point = Describe(problem, result);
                start = result.Values ?? start;
                isCancelled = result.Limit == Limit.Cancelled;
            }

            path.Add(point);
        }

        return path;
    }

    public void AddTo(JsonObject report)
    {
        var (sizes, coefficients) = (new JsonArray(), new JsonArray());
        foreach (var (index, point) in points.Index())
        {
            var row = new JsonObject { ["maxFeatures"] = index + 1, ["status"] = PublicNames.Of(point.Status) };
            JsonNode?[] figures = [point.Objective, point.Gap, .. Figures.Select(field => point.Report?[field]?.DeepClone())];
            foreach (var (field, figure) in ((string[])["objective", "gap", .. Figures]).Zip(figures).Where(pair => pair.Second is not null))
                row[field] = figure;
            sizes.Add(row);
            foreach (var chosen in point.Report?["coefficients"]!.AsArray() ?? [])
            {
                var entry = chosen!.DeepClone().AsObject();
                entry.Insert(0, "maxFeatures", index + 1);
                coefficients.Add(entry);
            }
        }

        report["path"] = sizes;
        report["pathCoefficients"] = coefficients;
    }

    private static Point Describe(RegressionProblem problem, Result result) =>
        new(result.Status, result.Objective, result.Gap, problem.Report(result));

    /// <summary>A fit serves every larger size, so it takes the place of a worse one that was not proved.</summary>
    private void Add(Point point) => points.Add(
        point.Status != Status.Optimal && points is [.., { Objective: { } before } smaller] && !(point.Objective <= before)
            ? smaller with { Status = Status.Feasible, Gap = null }
            : point);

    private sealed record Point(Status Status, double? Objective, double? Gap, JsonObject? Report);
}
